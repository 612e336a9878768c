# SPDX-License-Identifier: GPL-2.0-only
"""Ready allowances for what many drivers do. Each function returns a list, with one reason.

Their order counts, as each sees what those before it expect: name the blanking first, then the
exposure's limit, its default, and last the registers that follow from them.
"""

from lib.v4l2 import GRABBED, MODIFY_LAYOUT

from ..recording import settings
from .kinds import Sequence, Value, during
from .terms import expected_frame, has_new_mode

RAW_COLORSPACE = 11
FLIPS = ("horizontal_flip", "vertical_flip")


def as_last_set(name, why, keep=True):
    """The control has the value last asked for, cut to each range since.

    Without `keep`, a new mode takes it back to its default.
    """
    def value(moment):
        low, high, step, default = (moment.expected[f"{name}.{key}"]
                                    for key in ("min", "max", "step", "default"))
        if moment.sets(name):
            wanted = settings(moment.call)[name]
        elif moment.call[0] == "probe" or (has_new_mode(moment) and not keep):
            wanted = default
        else:
            wanted = moment.before[f"{name}.value"]
        nearest = low + (max(wanted, low) - low + step // 2) // step * step
        return min(nearest, high - (high - low) % step)

    return [Value(f"{name}.value", value, why)]


def same_format_resets(name="vertical_blanking"):
    return as_last_set(name, f"the driver resets {name} for a size that it already has", keep=False)


def new_mode_keeps(name="vertical_blanking"):
    return as_last_set(name, f"the driver keeps the last mode's {name}", keep=False)


def format_resets(name="exposure"):
    return as_last_set(name, f"the driver resets {name} with the format")


def refuses_in_range(name="vertical_blanking", keep=False):
    """Mostly because the exposure's default would not fit into the frame."""
    why = f"the driver refuses a {name} that is within its range"
    return [Value("call.error", None, why,
                  lambda moment: moment.sets(name) and moment["call.error"] == "ERANGE"),
            *as_last_set(name, why, keep)]


def stale_exposure_limit(limit, why="the driver's exposure limit does not always follow the frame"):
    """`limit` is the lines by which the exposure is shorter than the frame, or a function."""
    def longest(moment):
        return limit(moment) if callable(limit) else expected_frame(moment) - limit

    return [Value("exposure.max", longest, why), *as_last_set("exposure", why)]


def wandering_exposure_default(lines=None):
    """Ours is the limit, or `lines` (a number or a function) where that is less."""
    def default(moment):
        longest = moment.expected["exposure.max"]
        return longest if lines is None else min(lines(moment) if callable(lines) else lines,
                                                 longest)

    why = "the driver's default exposure depends on earlier calls"
    return [Value("exposure.default", default, why), *as_last_set("exposure", why)]


def register_follows(address, value, why, size=1, order="big"):
    """`value` is a function of the controls' values that are expected, by their names.

    register_follows(0x3500, lambda now: now["exposure"] << 4, why, size=3)
    """
    def instead(moment):
        width, height = moment.expected["format.size"]
        return value({key.removesuffix(".value"): found for key, found in moment.expected.items()
                      if str(key).endswith(".value")} | {"width": width, "height": height})

    return [Value(address, instead, why, lambda moment: moment.streaming, size, order)]


def _flag(names, flag, why, when):
    return [Value(f"{name}.flags", lambda moment, key=f"{name}.flags": moment.expected[key] ^ flag,
                  why, lambda moment, key=f"{name}.flags": when(moment, moment[key] & flag))
            for name in names]


def free_in_stream(*names):
    """Ours are grabbed. By default they are the flips, which would change the Bayer order."""
    return _flag(names or FLIPS, GRABBED, "the driver lets the frames' layout change in a stream",
                 lambda moment, flagged: moment.streaming and not flagged)


def grabbed_in_stream(*names):
    """Ours are not. By default they are the flips."""
    return _flag(names or FLIPS, GRABBED, "the driver refuses a harmless change in a stream",
                 lambda moment, flagged: flagged)


def flips_unflagged():
    return _flag(FLIPS, MODIFY_LAYOUT, "the driver does not say that a flip changes the layout",
                 lambda moment, flagged: not flagged)


def late_flipped_code():
    def code(moment):
        depth = moment["format.code"][len("SRGGB"):]
        return next(code for code in moment["format.codes"] if code.endswith(depth))

    return [Value("format.code", code, "the driver shows a flip only when the format is set")]


def bayer_not_raw():
    return [Value("format.colorspace", RAW_COLORSPACE, "the driver calls Bayer output sRGB",
                  lambda moment: moment["format.code"].startswith("S"))]


def range_of_all_modes(name="pixel_rate"):
    """Ours is the one value that the mode has."""
    return [Value(f"{name}.{key}", lambda moment: moment.expected[f"{name}.value"],
                  f"the driver gives its read-only {name} the range of all modes")
            for key in ("min", "max", "default")]


def no_pixel_array(native_size, bounds, default, crops):
    """Rectangles are [left, top, width, height]. `crops` has one for each (width, height)."""
    why = "the driver does not tell its pixel array"
    return [Value("array.native_size", native_size, why), Value("array.crop_bounds", bounds, why),
            Value("array.crop_default", default, why),
            Value("format.crop", lambda moment: crops[tuple(moment["format.size"])], why)]


def clock_left_to_acpi():
    return [Sequence("", "P clock 1", "the driver leaves the clock to ACPI", during("start"))]
