# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of GalaxyCore's raw sensors differ from their drivers."""

from . import habits
from .kinds import Value


def gc0310():
    return habits.clock_left_to_acpi()


def _two_modes(array, small_crop):
    """The drivers of the GC05A2 and the GC08A3 are alike."""
    def is_small(moment):
        return moment["format.size"] != array

    size_as_crop = "the driver gives the output size as its crop"
    return [
        Value("array.native_size", [0, 0, *array], "the driver does not tell its native size"),
        Value("array.crop_default", [0, 0, *array], size_as_crop),
        Value("format.crop", small_crop, size_as_crop, is_small),
        Value("link_frequency.value", 1, "the driver never reports its second link frequency",
              is_small),
        *habits.new_mode_keeps(),
        *habits.register_follows(0x0101,
                                 lambda now: now["vertical_flip"] << 1 | now["horizontal_flip"],
                                 "the driver never writes the vertical flip"),
    ]


def gc05a2():
    return _two_modes([2592, 1944], [16, 252, 2560, 1440])


def gc08a3():
    return _two_modes([3264, 2448], [672, 684, 1920, 1080])


SENSORS = [gc0310, gc05a2, gc08a3]
