# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of Sony's sensors differ from their drivers."""

from lib.v4l2 import GRABBED, MODIFY_LAYOUT, READ_ONLY

from . import habits
from .kinds import ANY, Moved, Sequence, Value, during
from .terms import (as_before, carried_exposure, frame_length, has_first_mode, keeps_its_size,
                    same_as)


def thermometer():
    figures = dict(min=-128, max=127, step=1, default=-128, flags=READ_ONLY, value=ANY)
    return [Value(f"temperature.{key}", value, "the driver does not show the chip's thermometer")
            for key, value in figures.items()]


def long_exposures(limit, exposure, longest):
    """For the drivers that count a frame of more than `longest` lines in larger units."""
    def exposure_register(moment):
        shift = 0
        while min(frame_length(moment), 128 * longest) >> shift > longest:
            shift += 1
        return exposure(moment) >> shift

    return [
        Value("exposure.default", lambda moment: min(1600, limit(moment)),
              "the driver takes the exposure of the moment as the default"),
        Value(0x0202, exposure_register, "the driver leaves the exposure in the old frame's units",
              size=2),
    ]


def imx219():
    def kept_blanking(moment):
        key = "vertical_blanking.value"
        return keeps_its_size(moment) or (moment.sets("horizontal_blanking") and
                                          moment.before[key] != moment[key])

    def exposure(moment):
        limit = (moment.before if kept_blanking(moment) else moment.state)["exposure.max"]
        return carried_exposure(moment, limit)

    blanking = "the driver resets the blanking for a size that it already has"
    return [
        *habits.late_flipped_code(),
        Value("horizontal_blanking.value", as_before("horizontal_blanking.value"), blanking,
              keeps_its_size),
        *(Value(key, as_before(key), blanking, kept_blanking)
          for key in ("vertical_blanking.value", "exposure.max", "exposure.default")),
        Value("exposure.value", exposure, blanking),
        Sequence("", "W 0100 01; W 0100 00",
                 "the driver brings the lanes to LP-11 only at probe, before the power goes",
                 during("start")),
    ]


def imx296():
    """The description follows Raspberry Pi's driver, and the recordings are of Linux's."""
    def has_colour(moment):
        return moment["format.code"] != "Y10_1X10"

    def line_blanking(moment):
        return 1760 - moment["format.size"][0]

    def exposure(moment):
        return carried_exposure(moment, frame_length(moment))

    def flip(name):
        figures = dict(min=0, max=1, step=1, default=0, value=0, flags=flip_flags)
        return [Value(f"{name}.{key}", value, flips) for key, value in figures.items()]

    def flip_flags(moment):
        return MODIFY_LAYOUT | GRABBED * moment.streaming if has_colour(moment) else 0

    order = "Linux names the wrong Bayer order, which camsensor gives only on request"
    binning = "the binned mode is broken, so camsensor gives it only on request"
    flips = "Linux has no flips"
    link = "Linux gives no link frequency"
    vendor = "Linux lacks this correction of Raspberry Pi's"
    frame = "the driver neither limits the exposure to the frame, nor keeps it when that changes"
    figures = dict(menu=[594_000_000], min=0, max=0, step=1, default=0, flags=READ_ONLY, value=0)
    return [
        Value("format.codes", ["SRGGB10_1X10"], order, has_colour),
        Value("format.code", "SRGGB10_1X10", order,
              lambda moment: has_colour(moment) and has_first_mode(moment)),
        Value("sizes.SBGGR10_1X10", None, order),
        Value("sizes.Y10_1X10", [[1456, 1088]], binning, lambda moment: not has_colour(moment)),
        *flip("horizontal_flip"),
        *flip("vertical_flip"),
        Value(0x300e, 0, flips),
        *(Value(f"link_frequency.{key}", value, link) for key, value in figures.items()),
        Value(0x30af, 0x0b, vendor),
        Value(0x3212, 0x09, vendor),
        Value(0x4182, lambda moment: moment["format.crop"][3], vendor, size=2, order="little"),
        *(Value(f"horizontal_blanking.{key}", line_blanking,
                "the driver gives the full width's blanking for every width")
          for key in ("min", "max", "default", "value")),
        Value("exposure.max", frame_length, frame),
        Value("exposure.default", lambda moment: min(1104, frame_length(moment)), frame),
        Value("exposure.value", exposure, frame),
        Value(0x308d, lambda moment: frame_length(moment) - exposure(moment), frame,
              size=3, order="little"),
    ]


def imx319():
    return [*habits.wandering_exposure_default(), *habits.clock_left_to_acpi()]


def imx477():
    def line_overflows(moment):
        return moment["format.size"][0] + moment["horizontal_blanking.value"] > 0xfff0

    def frame_overflows(moment):
        return frame_length(moment) > 128 * 0xffdc

    def is_2160p(moment):
        return moment["format.size"][1] == 2160

    def most_hblank(moment):
        return 0xfff0 - moment["format.size"][0]

    def most_vblank(moment):
        return 128 * 0xffdc - moment["format.size"][1]

    line = "the driver takes the longest line as the most blanking, and overflows the register"
    frame = "the driver's frame for 4056x2160 is 10 lines, so the last mode's range stays"
    lanes = "the lanes are set in init, where a file that replaces setup still has them"
    return [
        Value("horizontal_blanking.max", most_hblank, line),
        Value("horizontal_blanking.value", most_hblank, line, line_overflows),
        Value(0x0342, 0xfff0, line, line_overflows, size=2),
        Value("vertical_blanking.max", most_vblank, frame, is_2160p),
        Value("vertical_blanking.default", 48, frame, is_2160p),
        Value("vertical_blanking.value", most_vblank, frame, frame_overflows),
        Value("exposure.max", 128 * 0xffdc - 22, frame, frame_overflows),
        Value(0x0340, 0xffdc, frame, frame_overflows, size=2),
        Value(0x3100, 7, frame, frame_overflows),
        Moved(0x0114, lanes),
        *long_exposures(same_as("exposure.max"), same_as("exposure.value"), 0xffdc),
        *thermometer(),
    ]


def imx708():
    def shape(moment):
        """The driver's own shortest exposure and step for the mode."""
        if moment["wide_dynamic_range.value"]:
            return 128, 32
        return (8, 1) if moment["format.size"][0] == 4608 else (4, 2)

    def is_new_mode(moment):
        return (moment.call[0] == "format" and not keeps_its_size(moment) or
                moment.sets("wide_dynamic_range"))

    def blanking(moment):
        if is_new_mode(moment):
            return moment["vertical_blanking.default"]
        if moment.sets("vertical_blanking") or not moment.before:
            return moment["vertical_blanking.value"]
        return moment.before["vertical_blanking.value"]

    def limit(moment):
        lines = moment["format.size"][1] + blanking(moment) - 48
        return lines - lines % shape(moment)[1]

    def exposure(moment):
        shortest, step = shape(moment)
        nearest = (carried_exposure(moment, 1 << 30) + step // 2) // step * step
        return min(max(nearest, shortest), limit(moment))

    steps = "the driver rounds the exposure to the mode's steps, and does not say so"
    gains = "camsensor has no array controls"
    return [
        Value("exposure.min", lambda moment: shape(moment)[0], steps),
        Value("exposure.step", lambda moment: shape(moment)[1], steps),
        Value("exposure.max", limit, steps),
        Value("exposure.value", exposure, steps),
        Value("vertical_blanking.value", blanking,
              "the driver keeps the last mode's blanking, and never takes a mode's default"),
        *long_exposures(limit, exposure, 0xffff),
        *(Value(f"notify_gains.{key}", None, gains)
          for key in ("min", "max", "step", "default", "flags")),
        Sequence("W 0b92 01 00; W 0b90 01 00", "", gains, during("start")),
        *thermometer(),
    ]


SENSORS = [imx219, imx296, imx319, imx477, imx708]
