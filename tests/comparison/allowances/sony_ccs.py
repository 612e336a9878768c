# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of Sony's sensors with a CCS-like register map differ from drivers."""

from . import habits
from .kinds import Value
from .terms import has_first_mode, same_as

STALE_LIMIT = "the driver's exposure limit does not always follow the frame"


def exposure_register(why):
    return habits.register_follows(0x0202, lambda now: now["exposure"], why, size=2)


def imx111():
    def bits(moment):
        return 10 if moment["format.code"].endswith("X10") else 8

    def pixel_rate(moment):
        return moment["link_frequency.menu"][0] * 10 // (8 * bits(moment))

    depth = "the driver takes the depth of the format before the one that is set"
    size = "the driver sends four sizes larger than it says"
    return [
        *habits.late_flipped_code(),
        Value("pixel_rate.value", pixel_rate, depth),
        Value(0x0112, lambda moment: bits(moment) * 0x0101, depth, size=2),
        *habits.range_of_all_modes(),
        *habits.register_follows(0x034c, lambda now: now["width"], size, size=2),
        *habits.register_follows(0x034e, lambda now: now["height"], size, size=2),
        *habits.same_format_resets(),
        *habits.stale_exposure_limit(5),
        *habits.wandering_exposure_default(2459),
    ]


def imx208():
    return [
        *habits.stale_exposure_limit(8, STALE_LIMIT),
        *exposure_register(STALE_LIMIT),
        *habits.range_of_all_modes(),
        *habits.clock_left_to_acpi(),
    ]


def imx214():
    def crop(moment):
        width, height = moment["format.size"]
        return [8 + (4208 - width) // 2, 8 + (3120 - height) // 2, width, height]

    return [
        *habits.late_flipped_code(),
        *habits.bayer_not_raw(),
        *habits.free_in_stream(),
        *habits.range_of_all_modes(),
        Value("format.crop", crop, "the driver reports every crop at the array's corner"),
        *habits.new_mode_keeps(),
        *(Value(f"unit_cell_size.{key}", None, "camsensor has no area controls")
          for key in ("min", "max", "step", "default", "flags")),
        Value(0x0137, 0x33, "the driver tells the chip of 19 MHz for a clock of 19.2 MHz",
              lambda moment: moment.board["clock_hz"] == 19_200_000),
    ]


def imx258():
    def pixel_rate(moment):
        """Four pixels a cycle, of the PLL's rate over the two dividers that the driver writes."""
        link_hz = moment["link_frequency.menu"][moment["link_frequency.value"]]
        is_halved = moment.board["lanes"] == 2 and moment["format.size"] == [4208, 3120]
        return 4 * 2 * link_hz // (2 * (10 if is_halved else 5))

    def is_wrong(moment):
        return (has_first_mode(moment) or
                (moment.board["lanes"], moment.board["clock_hz"]) == (2, 19_200_000))

    rate = "the driver's pixel rate is off by two until a format is set, and on 2 lanes at 19.2 MHz"
    return [
        *habits.free_in_stream(),
        *habits.same_format_resets(),
        *habits.stale_exposure_limit(10),
        *habits.wandering_exposure_default(1600),
        *(Value(f"pixel_rate.{key}", pixel_rate, rate, is_wrong)
          for key in ("min", "max", "default", "value")),
    ]


def imx355():
    return [*habits.late_flipped_code(), *habits.wandering_exposure_default(642)]


def imx412():
    return [
        *habits.range_of_all_modes("horizontal_blanking"),
        *habits.register_follows(0x0340, lambda now: now["height"] + now["vertical_blanking"],
                                 "the driver sends the frame length only with an exposure", size=2),
    ]


def imx471():
    return [
        *habits.late_flipped_code(),
        *habits.wandering_exposure_default(1270),
        Value("format.crop", [432, 632, 3856, 2176], "the driver reports an empty crop"),
        Value(0x0600, same_as("test_pattern.value"),
              "the driver puts the test pattern in the high byte of its 16-bit register", size=2),
    ]


SENSORS = [imx111, imx208, imx214, imx258, imx355, imx412, imx471]
