# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of Micron's and Aptina's MT9 sensors differ from their drivers."""

from lib.v4l2 import READ_ONLY

from . import habits
from .kinds import Moved, Sequence, Value, during
from .terms import has_new_mode


def array(**rectangles):
    return [Value(f"array.{target}", rectangle, "the driver tells only a part of its pixel array")
            for target, rectangle in rectangles.items()]


def added(name, low, high, default, flags=0):
    """A control that the driver has not. No recording sets it, so it stays at its default."""
    keys = {"min": low, "max": high, "step": 1, "default": default, "value": default,
            "flags": flags}
    return [Value(f"{name}.{key}", value, f"the driver has no {name}, which libcamera needs")
            for key, value in keys.items()]


def added_constant(name, value):
    return added(name, value, value, value, READ_ONLY)


def mt9m001():
    return [*array(native_size=[0, 0, 1300, 1036], crop_default=[20, 12, 1280, 1024]),
            *added("analogue_gain", 8, 64, 8),
            *added("vertical_blanking", 16, 2048, 26),
            *added_constant("horizontal_blanking", 234),
            *added_constant("pixel_rate", 24_000_000),
            Moved(0x06, "the driver has the vertical blanking among the window's registers"),
            *habits.bayer_not_raw()]


def mt9m111():
    def is_one_pixel(moment):
        return moment["format.size"] == [1, 1]

    def gain(now):
        doublers = (now["gain"] >= 64) + (now["gain"] >= 128)
        return [0, 0x200, 0x600][doublers] | now["gain"] >> doublers

    tiny = "the driver scales down to one pixel, and camsensor to a sixteenth"
    misread = "the driver misreads the gain at each stop, and its highest gain overflows"
    return [
        *array(native_size=[0, 0, 1306, 1032], crop_default=[26, 8, 1280, 1024]),
        Value("format.size", [80, 64], tiny, is_one_pixel),
        *(Value(address, value, tiny, is_one_pixel)
          for address, value in {0x1a1: 80, 0x1a4: 64, 0x1a7: 80, 0x1aa: 64}.items()),
        *habits.as_last_set("gain", misread),
        *habits.register_follows(0x2f, gain, misread),
        *habits.bayer_not_raw(),
    ]


def mt9p031():
    def blanking(moment):
        """Twice the driver's register, which counts pairs of pixels from 1."""
        across, down = (whole // part for whole, part in
                        zip(moment["format.crop"][2:], moment["format.size"]))
        return 2 * (346 * (down & -down) + 64 + (80 >> min(across & -across, 3)))

    return [*array(native_size=[0, 0, 2752, 2004], crop_default=[16, 54, 2592, 1944]),
            Value("array.crop_bounds", [0, 0, 2752, 2004],
                  "the driver's bounds have two lines that it lets no crop reach"),
            *added("analogue_gain", 8, 64, 8),
            *added("vertical_blanking", 9, 2048, 26),
            *added_constant("horizontal_blanking", blanking),
            *habits.as_last_set("gain", "the driver reports the gain as the chip rounds it"),
            *habits.bayer_not_raw()]


def mt9v032():
    def least(moment):
        return max(43, 660 - moment["format.crop"][2])

    short = "the driver lengthens a line that is too short, and does not say so"
    return [*array(native_size=[0, 0, 753, 485], crop_bounds=[1, 5, 752, 480],
                   crop_default=[1, 5, 752, 480]),
            *added("analogue_gain", 16, 64, 16),
            Value("horizontal_blanking.min", least, short),
            Value("horizontal_blanking.default", lambda moment: max(94, least(moment)), short),
            *habits.as_last_set("horizontal_blanking", short),
            Value(0x0d, 0, "the driver skips a write that changes no bit",
                  lambda moment: moment.streaming and 0x0d not in moment.registers),
            *habits.range_of_all_modes(),
            *habits.bayer_not_raw()]


def mt9v111():
    def blanking(moment):
        """A line has 761 pixels and the blanking of 38, and a frame 489 lines and this."""
        call = next((call for call in reversed(moment.calls) if call[0] == "interval"), (0, 1, 15))
        return round(12_000_000 * int(call[1]) / int(call[2]) / (761 + 38)) - 489

    def value(moment):
        is_reset = moment.call[0] in ("probe", "interval") or has_new_mode(moment)
        return blanking(moment) if is_reset else moment.before["vertical_blanking.value"]

    def avoids_flicker(now):
        return (now["white_balance_automatic"] or now["auto_exposure"] == 0) << 11

    rate = "the driver fails to set the blanking for a frame interval"
    page = "the driver's first write after a reset goes to the wrong page"
    return [
        Value("vertical_blanking.default", blanking, rate),
        Value("vertical_blanking.value", value, rate,
              lambda moment: not moment.sets("vertical_blanking")),
        Sequence("", "W 040d 0001; W 040d 0000; W 0107 0001; W 0107 0000",
                 "the driver resets by register only on a board without a reset line",
                 during("start")),
        Sequence("W 0007 0000", "W 0407 0000", page, during("start")),
        *habits.register_follows(0x108, avoids_flicker,
                                 "the driver never sets the bit that avoids flicker"),
        *habits.range_of_all_modes(),
    ]


SENSORS = [mt9m001, mt9m111, mt9p031, mt9v032, mt9v111]
