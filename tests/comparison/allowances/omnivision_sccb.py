# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of OmniVision's sensors on a parallel bus differ from their drivers."""

import math

from ..recording import settings
from . import habits
from .kinds import Sequence, Value


def streaming(moment):
    return moment.streaming


def last_asked(moment, name, otherwise):
    return next((settings(call)[name] for call in reversed(moment.calls)
                 if call[0] == "set" and name in settings(call)), otherwise)


def automatics(moment):
    """Bits 0 and 2 of register 0x13 are the automatic exposure and gain."""
    return (moment.registers[0x13] & ~0x05 | moment["gain_automatic.value"] << 2 |
            (moment["auto_exposure.value"] == 0))


def ov2640():
    why = "the driver tells only the bounds of its pixel array"
    return [Value("array.native_size", [0, 0, 1600, 1200], why),
            Value("array.crop_default", [0, 0, 1600, 1200], why),
            *habits.clock_left_to_acpi()]


def ov2659():
    return [Value("pixel_rate.value", 35_000_000,
                  "until a format is set, the driver gives YUV the pixel rate of Bayer",
                  lambda moment: moment.call[0] == "probe"),
            *habits.range_of_all_modes(),
            *habits.register_follows(0x50a0, lambda now: now["test_pattern"] << 7,
                                     "the driver does not write the test pattern at a start"),
            *habits.bayer_not_raw()]


def ov7670():
    def sine(degrees):
        """In thousandths, cut off as in the driver's table, which ends at 90 degrees."""
        folded = min(degrees % 180, -degrees % 180)
        return int(1000 * math.sin(math.radians(folded))) * (1 if degrees % 360 < 180 else -1)

    def matrix(moment):
        plain = ([128, -128, 0, -34, -94, 128] if moment["format.code"].startswith("YUYV") else
                 [179, -179, 0, -61, -176, 228] if moment["format.code"].startswith("RGB") else
                 [0] * 6)
        scaled = [entry * moment["saturation.value"] >> 7 for entry in plain]
        turn = complex(sine(moment["hue.value"] + 90), -sine(moment["hue.value"]))
        turned = [complex(v, u) * turn for v, u in zip(scaled[:3], scaled[3:])]
        return [int(each.real / 1000) for each in turned] + \
               [int(each.imag / 1000) for each in turned]

    def signs(moment):
        return moment.registers[0x58] & 0xc0 | sum(
            (entry < 0) << index for index, entry in enumerate(matrix(moment)))

    def is_turned(moment):
        return moment.streaming and moment["hue.value"] % 180

    hue = "the driver's sine is wrong past 90 degrees, and it turns U by the V that it has turned"
    return [
        # Two are in the window, and one is before each flip.
        *[Sequence("D 10000", "", "the driver waits after it has read a register back")] * 4,
        Value(0x13, automatics, "the driver's brightness stops the automatic exposure", streaming),
        Value(0x55, 0xff, "the driver's lowest brightness overflows to the middle",
              lambda moment: moment.streaming and moment["brightness.value"] == 0),
        *(Value(0x4f + index, lambda moment, index=index: min(abs(matrix(moment)[index]), 255),
                hue, is_turned) for index in range(6)),
        Value(0x58, signs, hue, is_turned),
        *habits.bayer_not_raw(),
    ]


def ov7740():
    return [
        Value(0x13, automatics, "the driver's brightness and exposure switch other automatics",
              streaming),
        *habits.register_follows(0xe4, lambda now: (now["brightness"] < 0) << 3,
                                 "the driver never writes the sign of the brightness"),
        *(Value(address, 0xff, "the driver's highest saturation overflows to 0",
                lambda moment: moment["saturation.value"] == 256) for address in (0xdd, 0xde)),
        Value(0x15, lambda moment: moment["gain.value"] >> 8,
              "the driver skips a write that changes no bit",
              lambda moment: moment.streaming and not moment["gain_automatic.value"] and
              0x15 not in moment.registers),
        *habits.bayer_not_raw(),
    ]


def ov9650():
    name = "exposure_time_absolute"

    def is_manual(moment):
        return moment["auto_exposure.value"] == 1

    def lines(moment):
        line_us = 253 if moment["format.size"] == [320, 240] else 126
        return moment.expected[f"{name}.value"] * 100 // line_us

    def com8(moment):
        return (0xc0 | bool(moment["power_line_frequency.value"]) << 5 |
                moment["white_balance_automatic.value"] << 1 | automatics(moment) & 0x05)

    def intervals(moment):
        return [[4, 25]] if moment["format.size"] == [1280, 1024] else [[1, 25], [2, 25]]

    def is_stale(moment):
        return moment["brightness.flags"] and not is_manual(moment)

    rounds = "the driver rounds the exposure anew at each start, and lets it leave its range"
    stale = "the driver makes the brightness active only while it has power"
    return [
        Value("format.colorspace", 8, "a description cannot name a colour space"),
        Value("format.intervals", intervals, "the driver does not list its frame intervals"),
        Value(0x13, com8, "the driver's white balance and exposure switch other bits too",
              streaming),
        Value("gain.value", lambda moment: last_asked(moment, "gain", moment["gain.value"]),
              "the driver reports the gain as the chip rounds it",
              lambda moment: not moment["gain_automatic.value"]),
        Value(f"{name}.value", lambda moment: last_asked(moment, name, moment[f"{name}.min"]),
              rounds, is_manual),
        *(Value(address, lambda moment, shift=shift, mask=mask: lines(moment) >> shift & mask,
                rounds, lambda moment: moment.streaming and is_manual(moment))
          for address, shift, mask in [(0x04, 0, 0x03), (0x10, 2, 0xff)]),
        *(Value(address, value, "the driver's sharpness of 0 underflows",
                lambda moment: moment.streaming and moment["sharpness.value"] == 0)
          for address, value in [(0x3e, 0x00), (0x3f, 0xa0)]),
        Value("brightness.value", lambda moment: last_asked(moment, "brightness", 0), stale,
              is_stale),
        Value("brightness.flags", 0, stale, is_stale),
    ]


SENSORS = [ov2640, ov2659, ov7670, ov7740, ov9650]
