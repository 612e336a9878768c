# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of Sony's sensors with a shutter register differ from their drivers."""

from lib.v4l2 import MODIFY_LAYOUT, READ_ONLY

from . import habits
from .kinds import Moved, Sequence, Value, during
from .terms import expected_frame, frame

RANGE = ("min", "max", "default", "value")


def follows(address, value, why, size):
    return habits.register_follows(address, value, why, size, "little")


def links_of_the_board():
    def has_one(moment):
        return len(moment.board["link_hz"]) == 1

    why = "the driver's menu counts link frequencies that the board does not list"
    return [Value("link_frequency.menu", lambda moment: moment.board["link_hz"], why, has_one),
            *(Value(f"link_frequency.{key}", 0, why, has_one) for key in RANGE)]


def flip_keeps_the_order():
    key = "vertical_flip.flags"
    return [Value(key, lambda moment: moment[key] & ~MODIFY_LAYOUT,
                  "the driver says that a flip changes the layout, and reports the same order")]


def imx274():
    def cycles(moment):
        return max(260, moment["format.crop"][2] // 16 + 23)

    def lines(moment, fps):
        return 72_000_000 // cycles(moment) // fps

    def control(name, low, high, value, flags):
        figures = dict(min=low, max=high, step=1, default=value, value=value, flags=flags)
        return [Value(f"{name}.{key}", figure, "the driver has a frame interval, and no blanking")
                for key, figure in figures.items()]

    def blanking(fps):
        return lambda moment: lines(moment, fps) - moment["format.size"][1]

    def least_blanking(moment):
        return blanking(60 if moment["format.size"] == moment["format.crop"][2:] else 120)(moment)

    def line_blanking(moment):
        return 16 * cycles(moment) - moment["format.size"][0]

    def shutter(moment):
        earliest = {1: 12, 2: 8, 3: 8, 4: 4}[moment["format.crop"][3] // moment["format.size"][1]]
        exposure = (72 * moment.expected["exposure.value"] - 112) // cycles(moment)
        return max(lines(moment, 60) - max(exposure, 4), earliest)

    def streams(moment):
        return moment.streaming

    rounding = "the driver rounds the exposure and gain in a stream, and again at each start"
    window = "the window's top follows the flip, in a stream too"
    array = "the driver tells only the bounds of its array"
    return [
        *habits.bayer_not_raw(),
        Value("array.native_size", [0, 0, 3840, 2160], array),
        Value("array.crop_default", [0, 0, 3840, 2160], array),
        *control("vertical_blanking", least_blanking, blanking(5), blanking(60), 0),
        *control("horizontal_blanking", line_blanking, line_blanking, line_blanking, READ_ONLY),
        *control("pixel_rate", *[16 * 72_000_000] * 3, READ_ONLY),
        Value("exposure.max", lambda moment: lines(moment, 60) * cycles(moment) // 72,
              "the driver's exposure limit is 1/60 s, and the frame a little shorter"),
        *habits.as_last_set("exposure", rounding),
        *habits.as_last_set("gain", rounding),
        Value(0x300c, shutter, rounding, streams, size=2, order="little"),
        Moved(0x30e0, window),
        Moved(0x30e1, window),
    ]


def imx283():
    def margin(moment):
        return {5472: 11, 2736: 12, 1824: 16}[moment["format.size"][0]]

    def window_top(now):
        offset = 40 // (3648 // now["height"]) // 2
        return (-offset if now["vertical_flip"] else offset) & 0xffff

    def is_halved(moment):
        return moment["format.size"][0] == 2736

    def line_cycles(now):
        return (now["width"] + now["horizontal_blanking"]) * 72_000_000 // now["pixel_rate"]

    blanking = "at 2736x1824 the driver's blanking underflows, so the last mode's stays"
    depth = "the driver's 10-bit mode divides by zero"
    limit = "the driver's exposure range follows the frame only when the blanking changes"
    return [
        *links_of_the_board(),
        Value("format.codes", ["SRGGB12_1X12"], depth),
        Value("sizes.SRGGB10_1X10", None, depth),
        *flip_keeps_the_order(),
        Value("horizontal_blanking.min", 2414 - 2736, blanking, is_halved),
        Value("horizontal_blanking.default", 2500 - 2736, blanking, is_halved),
        Value("horizontal_blanking.max",
              lambda moment: 0xffff * moment["pixel_rate.value"] // 72_000_000 - 2736, blanking,
              is_halved),
        *habits.as_last_set("horizontal_blanking", blanking, keep=False),
        *follows(0x3036, line_cycles, blanking, 2),
        Value("exposure.min", 4, limit),
        *habits.stale_exposure_limit(lambda moment: expected_frame(moment) - margin(moment), limit),
        *habits.wandering_exposure_default(1000),
        *follows(0x303b, lambda now: frame(now) - now["exposure"] + 1,
                 "the driver leaves the shutter behind when the frame length changes", 2),
        *follows(0x300f, window_top, "the driver does not always move the window with a flip", 2),
    ]


def imx334():
    def is_slow(moment):
        return moment.board["link_hz"] == [445_500_000]

    def wants_too_much(moment):
        sizes = [call[2] for call in moment.calls if call[0] == "format"]
        return is_slow(moment) and sizes[-1:] == ["3840"]

    window_1080p = {0x302c: 1008, 0x302e: 1920, 0x3074: 716, 0x3076: 1080, 0x308e: 717,
                    0x3090: 1080, 0x30d8: 2584, 0x3308: 1080}
    full = "the driver lists the full size on a link that is too slow, and then refuses it"
    line = "the driver gives the blanking of 1920x1080 for the smaller sizes too"
    short = "the driver refuses a vertical_blanking that is within its range"
    return [
        *links_of_the_board(),
        *(Value(f"sizes.{code}", [[640, 480], [1280, 720], [1920, 1080]], full, is_slow)
          for code in ("SRGGB10_1X10", "SRGGB12_1X12")),
        Value("format.size", [1920, 1080], full, wants_too_much),
        Value("call.error", None, full,
              lambda moment: moment.call[0] == "format" and wants_too_much(moment)),
        *(Value(address, value, full, wants_too_much, size=2, order="little")
          for address, value in window_1080p.items()),
        *(Value(f"horizontal_blanking.{key}",
                lambda moment: 4400 - moment.expected["format.size"][0], line) for key in RANGE),
        *habits.refuses_in_range(),
        *habits.stale_exposure_limit(5),
        *habits.wandering_exposure_default(1608),
        *follows(0x3030, frame, short, 3),
        *follows(0x3058, lambda now: frame(now) - now["exposure"], short, 3),
    ]


def imx335():
    def overflows(moment):
        """2592 pixels of 12 bits in two lines of 550 cycles are 2.1 Gbit/s."""
        return (moment.board["lanes"], moment.board["link_hz"], moment["format.code"],
                moment["format.size"][0]) == (2, [445_500_000], "SRGGB12_1X12", 2592)

    def limit(moment):
        return expected_frame(moment) - (9 if moment["format.size"][0] == 2592 else 17)

    line = "the driver's line is too short for two lanes at 445.5 MHz"
    return [
        *links_of_the_board(),
        *flip_keeps_the_order(),
        *(Value(f"horizontal_blanking.{key}", 3520 - 2592, line, overflows) for key in RANGE),
        Value(0x3034, 660, line, overflows, size=2, order="little"),
        *habits.new_mode_keeps(),
        *habits.stale_exposure_limit(limit),
    ]


def imx415():
    return [
        *links_of_the_board(),
        Value("array.native_size", [0, 0, 3864, 2192], "the driver does not tell its array's size"),
        *follows(0x3050, lambda now: frame(now) - now["exposure"],
                 "the driver works the shutter out from the frame length before the new one", 3),
    ]


def imx678():
    return [
        *links_of_the_board(),
        *habits.wandering_exposure_default(1000),
        Sequence("", "W 3000 01", "the driver stays out of standby once it has read the id",
                 during("probe")),
    ]


SENSORS = [imx274, imx283, imx334, imx335, imx415, imx678]
