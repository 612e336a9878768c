# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of GalaxyCore's sensors with an ISP differ from their drivers."""

from . import habits
from .kinds import Value


def gc0308():
    def automatics(moment):
        is_automatic = (moment["white_balance_automatic.value"] and
                        moment["white_balance_auto_preset.value"] == 1)
        return moment.registers[0x22] & ~2 | is_automatic << 1

    return [Value(0x22, automatics, "the driver lets the last of two controls decide on the"
                  " automatic white balance, and takes its automatic preset for a fixed one",
                  lambda moment: moment.streaming)]


def gc2145():
    def of_mode(by_width):
        return lambda moment: by_width[moment["format.size"][0]]

    default = "the driver gives the blanking of 640x480 as every mode's default"
    return [
        *(Value(f"sizes.S{order}8_1X8", [[1280, 720], [1600, 1200]],
                "the driver lists 640x480 in Bayer formats, and does not take it")
          for order in ("BGGR", "GBRG", "GRBG", "RGGB")),
        Value("format.crop", [0, 0, 1600, 1200], "the driver gives the scaled size as a crop",
              lambda moment: moment["format.size"] == [640, 480]),
        Value("format.crop", [160, 240, 1280, 720], "the driver swaps the crop's left and top",
              lambda moment: moment["format.size"] == [1280, 720]),
        Value("vertical_blanking.default", of_mode({640: 12, 1280: 17, 1600: 16}), default),
        Value("horizontal_blanking.default", of_mode({640: 304, 1280: 342, 1600: 342}), default),
        *habits.same_format_resets(),
        *habits.same_format_resets("horizontal_blanking"),
        *habits.range_of_all_modes(),
        *habits.bayer_not_raw(),
    ]


SENSORS = [gc0308, gc2145]
