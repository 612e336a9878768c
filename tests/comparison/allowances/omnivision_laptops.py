# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of OmniVision's laptop sensors and their kin differ from their drivers."""

from lib.v4l2 import READ_ONLY

from . import habits
from .kinds import Sequence, Value, during
from .terms import expected_frame, has_first_mode

FIGURES = "min", "max", "default", "value"
NEGATIVE = "the driver takes the line's cycles for pixels, and has a negative blanking"


def same_format_resets(margin):
    """The exposure's limit and default follow the blanking that camsensor keeps."""
    blanking = habits.same_format_resets()
    why = blanking[0].why
    return [*blanking, *habits.stale_exposure_limit(margin, why),
            Value("exposure.default", lambda moment: moment.expected["exposure.max"], why)]


def line_of(pixels, why):
    """`pixels` is the line's true length, or a function that gives it."""
    def blanking(moment):
        length = pixels(moment) if callable(pixels) else pixels
        return length - moment.expected["format.size"][0]

    return [Value(f"horizontal_blanking.{key}", blanking, why) for key in FIGURES]


def one_link_frequency():
    """Ours is the last of the board's."""
    why = "the driver lists link frequencies that the board cannot use"
    return [Value("link_frequency.menu", lambda moment: moment.board["link_hz"][-1:], why),
            *(Value(f"link_frequency.{key}", 0, why) for key in FIGURES)]


def last_pattern_stays(address, off):
    """`off` is the register's value without a pattern, or a function that gives it."""
    return [Value(address, off, "the driver leaves bits of the last test pattern behind",
                  lambda moment: moment.streaming and not moment["test_pattern.value"])]


def og01a1b():
    why = "at 8 bits the driver's blanking suits a pixel rate that it never shows"
    return [*same_format_resets(14), *line_of(1413, why)]


def og0ve1b():
    return habits.register_follows(0x5e00, lambda now: 0x0c | now["test_pattern"] << 7,
                                   "the driver replaces its table's value by one read at probe")


def os05b10():
    why = "the driver lets the blanking fall to 0 once a format was set"
    return [
        *line_of(3988, NEGATIVE),
        Value("vertical_blanking.min", 62, why),
        *habits.refuses_in_range(),
        *habits.stale_exposure_limit(8, why),
        *habits.register_follows(0x380e, lambda now: 1944 + now["vertical_blanking"], why, 2),
    ]


def ov01a10(border=2, code="SBGGR10_1X10"):
    def crop(moment):
        """The client's crop, if it has set one."""
        for call in reversed(moment.calls):
            if call[0] == "crop":
                return [int(word) for word in call[1:]]
        return moment["format.crop"]

    def is_recentred(moment):
        return crop(moment) != moment["format.crop"]

    def less_height(lines):
        return lambda moment: lines - crop(moment)[3]

    def shift(flip):
        return 1 if border and flip else 0

    why = "given a size other than the crop's, the driver drops the crop; camsensor keeps it"
    follow = [
        (0x3808, lambda moment: crop(moment)[2]),
        (0x380a, lambda moment: crop(moment)[3]),
        (0x380e, expected_frame),
        (0x3810, lambda moment: crop(moment)[0] + shift(not moment["horizontal_flip.value"])),
        (0x3812, lambda moment: crop(moment)[1] + shift(moment["vertical_flip.value"])),
        (0x3501, lambda moment: moment.expected["exposure.value"]),
    ]
    return [
        Value(f"sizes.{code}", [[1280, 800], [1296 - 2 * border, 816 - 2 * border]],
              "the driver has its default size only within a range of sizes"),
        Value("format.crop", crop, why),
        Value("format.size", lambda moment: crop(moment)[2:], why),
        *line_of(1488, why),
        Value("vertical_blanking.min", less_height(896), why),
        Value("vertical_blanking.max", less_height(0xffff), why),
        Value("vertical_blanking.default", less_height(1792), why),
        *habits.same_format_resets(),
        *habits.stale_exposure_limit(8, why),
        *habits.wandering_exposure_default(),
        *(Value(address, value, why, lambda moment: moment.streaming and is_recentred(moment), 2)
          for address, value in follow),
    ]


def ov01a1b():
    return ov01a10(0, "Y10_1X10")


def ov02a10():
    why = "the driver lets clients set a horizontal blanking that has only one value"
    return [
        *line_of(1868, NEGATIVE),
        Value("horizontal_blanking.flags", READ_ONLY, why),
        Value("call.error", "EACCES", why, lambda moment: moment.sets("horizontal_blanking")),
    ]


def ov02c10():
    return [*same_format_resets(8), *last_pattern_stays(0x4503, 0)]


def ov02e10():
    return [
        *same_format_resets(2),
        *line_of(2136, "the driver's blanking is negative until a format is set"),
        *(Value(f"{name}.flags", 0, "the driver says that a flip changes a layout that it keeps")
          for name in habits.FLIPS),
        Value(0x00e7, None, "the driver opens its first hold before it has chosen the page"),
    ]


def ov08x40():
    def periods(moment):
        return 2 if moment.expected["format.size"][0] == 3856 else 1

    def margin(moment):
        return 2 if moment.expected["format.size"] == [1928, 1208] else 8

    def on_two_lanes(moment):
        return moment.board["lanes"] == 2

    def line(moment):
        """The line register's cycles of 96 MHz, at 320 million pixels a second."""
        cycles = {1: 720, 2: 640}[periods(moment)] + 32 * on_two_lanes(moment)
        return periods(moment) * cycles * 320 // 96

    def starts_wrong(moment):
        return on_two_lanes(moment) and has_first_mode(moment)

    def exposure(moment):
        return max(moment.expected["exposure.value"] * periods(moment) - margin(moment), 0)

    first = "on two lanes the driver starts in a mode for four"
    long = "at full size the driver allows an exposure of two frames"
    return [
        *one_link_frequency(),
        Value("format.size", [3856, 2176], first, starts_wrong),
        *(Value(f"vertical_blanking.{key}", lines - 2176, first, starts_wrong)
          for key, lines in zip(FIGURES, (2500, 0x7fff, 2500, 2500))),
        Value("vertical_blanking.max", lambda moment: moment.expected["vertical_blanking.max"] & ~3,
              "the driver's longest blanking lies between two of its steps",
              lambda moment: periods(moment) == 2),
        Value("vertical_blanking.step", 4, "the driver's step is 1 until a format is set",
              has_first_mode),
        *line_of(line, "on two lanes the driver reports the line of four"),
        *habits.stale_exposure_limit(lambda moment: expected_frame(moment) - margin(moment), long),
        *habits.wandering_exposure_default(),
        Value(0x3500, exposure, long, lambda moment: moment.streaming, 3),
        *last_pattern_stays(0x50c1, 0),
        *last_pattern_stays(0x53c1, 0),
        *last_pattern_stays(0x5000, lambda moment: moment.registers[0x5000] & ~0x02),
    ]


def ov13858():
    return [*habits.wandering_exposure_default(1600), *last_pattern_stays(0x4503, 0),
            *habits.clock_left_to_acpi()]


def ov13b10():
    windows = {(4208, 3120): (15, 9), (4160, 3120): (39, 9), (4160, 2340): (39, 143),
               (2104, 1560): (7, 5), (2080, 1170): (19, 201), (1364, 768): (7, 7)}

    def orientation(now):
        binned = 0x03 if now["width"] < 4160 else 0
        return 0x80 | 0x30 * now["vertical_flip"] | 0x08 * (not now["horizontal_flip"]) | binned

    def window(now):
        return windows[now["width"], now["height"]]

    why = "in a stream the driver cannot undo a flip, and moves the window further with each"
    return [
        *same_format_resets(8),
        *habits.register_follows(0x3820, orientation, why),
        *habits.register_follows(0x3811, lambda now: window(now)[0] + now["horizontal_flip"], why),
        *habits.register_follows(0x3813, lambda now: window(now)[1] - now["vertical_flip"], why),
        *last_pattern_stays(0x5080, 0),
    ]


def ov2740():
    return [
        *same_format_resets(8),
        *one_link_frequency(),
        Sequence("W 5000 00 00; W 0100 01; D 20000; W 0100 00; W 5001 00; W 5000 00", "",
                 "the driver reads the one-time memory at its first start; camsensor when asked",
                 during("start")),
    ]


def ov5670():
    return same_format_resets(8)


def ov5675():
    return [Value("array.native_size", [0, 0, 2624, 2000], "the driver gives its array as bounds")]


def ov9734():
    return [*same_format_resets(4), *habits.clock_left_to_acpi()]


SENSORS = [og01a1b, og0ve1b, os05b10, ov01a10, ov01a1b, ov02a10, ov02c10, ov02e10, ov08x40,
           ov13858, ov13b10, ov2740, ov5670, ov5675, ov9734]
