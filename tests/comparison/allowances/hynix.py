# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of SK Hynix's sensors differ from their drivers."""

from . import habits
from .kinds import Value


def hi556():
    # Other drivers of this chip write one byte to 0x0077, the low half of the word at 0x0076.
    straddles = "the driver writes the analogue gain one byte too high, into the digital gain"
    return [*habits.register_follows(0x0076, lambda now: now["analogue_gain"], straddles, size=2),
            *habits.register_follows(0x0078, lambda now: now["digital_gain"] >> 8, straddles)]


def hi847():
    def blanking(moment):
        return 828 * moment["pixel_rate.value"] // 72_000_000 - moment["format.size"][0]

    sticks = "the driver never clears a test pattern's bits"
    return [*(Value(f"horizontal_blanking.{key}", blanking,
                    "the driver takes cycles of the system clock for pixels: a negative blanking")
              for key in ("min", "max", "default", "value")),
            *habits.clock_left_to_acpi(),
            *habits.register_follows(0x0c0a, lambda now: now["test_pattern"], sticks),
            Value(0x0b05, lambda moment: moment.registers[0x0b05] & ~1 |
                  bool(moment["test_pattern.value"]), sticks, lambda moment: moment.streaming)]


SENSORS = [hi556, hi847]
