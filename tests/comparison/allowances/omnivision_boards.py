# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of OmniVision's sensors for tablets and boards differ from the drivers."""

from lib.v4l2 import INACTIVE, READ_ONLY

from .. import traffic
from ..recording import settings
from . import habits
from .kinds import Sequence, Value, during
from .terms import frame, has_first_mode


class LongestWait(Sequence):
    """Where the driver waits longer than the delay `ours`, camsensor waits that long."""

    def apply(self, theirs, ours):
        longest, = traffic.parse([self.ours])
        return [min(event, longest) if event.kind == "D" else event for event in theirs], ours


def starts_early(size):
    return [Sequence("W 0100 01", "", "the driver's table starts the stream before the controls",
                     lambda moment: moment.call[0] == "start" and moment["format.size"] == size)]


def exposure_follows(why):
    return habits.register_follows(0x3500, lambda now: now["exposure"] << 4, why, size=3)


def exposure_outlasts_frame(margin, default):
    """The limit cannot fall below the default exposure, as the kernel refuses such a range."""
    why = "the driver's exposure limit ignores a new height, and cannot fall below its default"
    return [*habits.stale_exposure_limit(margin, why), *habits.wandering_exposure_default(default),
            *exposure_follows(why)]


def added(name, why, **figures):
    """A control that the driver does not have. Its figures may be functions."""
    return [Value(f"{name}.{key}", figure, why) for key, figure in figures.items()]


def ov2680():
    interval = "the driver claims 30 frames a second whatever the blanking, and ignores an interval"

    def is_free(moment):
        return (moment["format.crop"] != [8, 8, 1600, 1200] or
                moment["format.size"] not in ([1600, 1200], [800, 600]))

    def blanking(moment):
        if not is_free(moment):
            return moment["vertical_blanking.default"]
        return round(moment["pixel_rate.value"] / 30 / 1704) - moment["format.size"][1]

    return [
        Sequence("W 0100 00; W 0100 00", "W 0100 00", "the driver may stop the chip twice"),
        Value(0x5080, 0, "the driver leaves the last test pattern's number when it turns that off",
              lambda moment: moment.streaming and not moment["test_pattern.value"]),
        Value("format.intervals", None, interval, is_free),
        Sequence("", "W 0103 01", "the driver resets by register only where it has no line",
                 during("start")),
        *habits.same_format_resets(),
        Value("vertical_blanking.value", blanking, interval, during("interval")),
        *habits.free_in_stream(),
        *habits.stale_exposure_limit(8),
        *habits.wandering_exposure_default(),
        *habits.bayer_not_raw(),
    ]


def ov2732():
    return [Value("format.crop", [0, 0, 1920, 1080], "the driver never sets its crop"),
            *habits.wandering_exposure_default(64)]


def ov4689():
    return [Value("array.native_size", [0, 0, 2720, 1536], "the driver gives only the bounds")]


def ov5645():
    stale = "the driver's rates are not those of its mode until a format is set"
    return [
        Value("format.crop", None, "the driver gives the output's size as a crop"),
        Value("link_frequency.value", 1, stale, has_first_mode),
        Value("pixel_rate.value", 168_000_000, stale, has_first_mode),
        *habits.range_of_all_modes(),
    ]


def ov5648():
    def timing(moment):
        """The line and the frame of the driver's mode."""
        return {640: (1896, 984), 1280: (1912, 1496)}.get(moment["format.size"][0], (2816, 1984))

    def horizontal(moment):
        return timing(moment)[0] - moment["format.size"][0]

    def vertical(moment):
        return timing(moment)[1] - moment["format.size"][1]

    def automatic(name, default):
        def last_set(moment):
            values = [settings(call).get(name) for call in moment.calls if call[0] == "set"]
            return next((value for value in reversed(values) if value is not None), default)

        return Value(f"{name}.value", last_set, "the driver cannot read a mode while it is off",
                     lambda moment: moment[f"{name}.value"] is None)

    def taken_over(name, address, size):
        why = "the driver takes over the chip's value even if that is below the control's range"
        return [Value(key, 16, why, lambda moment: moment[f"{name}.value"] == 0, size)
                for key in (f"{name}.value", address)]

    why = "the driver lacks controls that libcamera needs"
    return [
        automatic("auto_exposure", 0),
        automatic("gain_automatic", 1),
        *taken_over("exposure", 0x3500, 3),
        *taken_over("gain", 0x350a, 2),
        *added("horizontal_blanking", why, min=horizontal, max=horizontal, step=1,
               default=horizontal, value=horizontal, flags=READ_ONLY),
        *added("vertical_blanking", why, min=vertical, step=1, default=vertical, value=vertical,
               max=lambda moment: 0x7fff - moment["format.size"][1], flags=0),
        *added("analogue_gain", why, min=16, max=1008, step=16, default=16,
               value=lambda moment: None if moment["gain.flags"] & INACTIVE else 16,
               flags=lambda moment: moment["gain.flags"] & INACTIVE),
        *habits.range_of_all_modes(),
    ]


def ov64a40():
    short = "the driver keeps the last mode's blanking range where its default is below 128"

    def has_short_default(moment):
        height = moment["format.size"][1]
        return height == 2160 or (height == 3472 and moment.board["link_hz"] == [456_000_000])

    first = "the driver's first crop is not that of its first mode"
    return [
        Value("array.crop_bounds", [0, 0, 9280, 6976], "the driver's crops exceed its bounds"),
        Value("format.crop", [0, 0, 9280, 6976], first,
              lambda moment: moment["format.size"] == [9248, 6944]),
        LongestWait("", "D 1000171", "the driver's start waits out an exposure of any length"),
        *habits.late_flipped_code(),
        Value("vertical_blanking.max", lambda moment: 0xffffff - moment["format.size"][1], short),
        Value("vertical_blanking.default", 128, short, has_short_default),
        *habits.as_last_set("vertical_blanking", short, keep=False),
        *habits.stale_exposure_limit(32, short),
        *habits.wandering_exposure_default(16),
        *habits.register_follows(0x3500, lambda now: now["exposure"], short, size=3),
        *habits.register_follows(0x380e, lambda now: frame(now) & 0xffff, short, size=2),
        *habits.register_follows(0x3840, lambda now: frame(now) >> 16, short),
    ]


def ov7251():
    def usual_blanking(moment):
        asked = [call[2] for call in moment.calls if call[0] == "interval"] or ["3000"]
        return {"3000": 1724, "6014": 860, "9043": 572}[asked[-1]] - 480

    def is_fast(moment):
        return moment.streaming and moment.board["link_hz"] == [319_200_000]

    def fast_pll(index):
        """From the driver's own tables for 319.2 MHz."""
        tables = {19_200_000: (0x04, 0x85, 0x01), 24_000_000: (0x02, 0x85, 0x05)}
        return lambda moment: tables[moment.board["clock_hz"]][index]

    crop = "the driver's crop lies outside its bounds"
    link = "the driver takes the first link frequency of its own list, not of the firmware's"
    rate = "the driver's blanking ignores the frame interval"
    exposure = "the driver resets the exposure and its limit with the format"
    return [
        Value("array.crop_default", [8, 8, 640, 480], crop),
        Value("format.crop", [8, 8, 640, 480], crop),
        Value("format.colorspace", habits.RAW_COLORSPACE, "the driver calls raw output sRGB"),
        Value("format.intervals", [[1, 30], [100, 6014], [100, 9043]],
              "the driver writes 1/30 as 100/3000"),
        Value("link_frequency.menu", lambda moment: moment.board["link_hz"], link),
        Value("link_frequency.max", 0, link),
        *(Value(address, fast_pll(index), link, is_fast)
          for index, address in enumerate((0x30b1, 0x30b3, 0x30b4))),
        *habits.range_of_all_modes(),
        Value("pixel_rate.step", 1, "the driver's pixel rate is its own step"),
        *added("analogue_gain", "the driver lacks a control that libcamera needs",
               min=16, max=1023, step=1, default=16, value=16, flags=0),
        Value("vertical_blanking.default", usual_blanking, rate),
        *habits.as_last_set("vertical_blanking", rate),
        Value("vertical_blanking.value", usual_blanking, rate, during("interval")),
        *habits.stale_exposure_limit(20, exposure),
        *habits.wandering_exposure_default(504),
        *habits.format_resets("gain"),
        *habits.register_follows(0x350a, lambda now: now["gain"],
                                 "the driver resets gain with the format", size=2),
    ]


def ov5695():
    return [*starts_early([1296, 972]), *habits.new_mode_keeps(), *exposure_outlasts_frame(4, 1104)]


def ov8858():
    return [*starts_early([1632, 1224]), *habits.new_mode_keeps(),
            *exposure_outlasts_frame(4, 2464)]


def ov8865():
    def crop(moment):
        return {1632: [16, 40, 3264, 2448], 800: [48, 64, 3200, 2400]}[moment["format.size"][0]]

    def balance(name, address):
        why = "the driver offers 15 bits of a colour's gain, and the register has 14"
        return [Value(f"{name}.max", 0x3fff, why), *habits.as_last_set(name, why),
                *habits.register_follows(address, lambda now: now[name] >> 6 << 8 | now[name] & 63,
                                         why, size=2)]

    return [
        Value("format.crop", crop, "the driver gives a binned mode's size as its crop",
              lambda moment: moment["format.size"][0] < 3264),
        *habits.range_of_all_modes(),
        *habits.new_mode_keeps(),
        *habits.stale_exposure_limit(8),
        *habits.wandering_exposure_default(32),
        *habits.register_follows(0x380e, frame, "the driver cuts the frame length to 12 bits",
                                 size=2),
        *balance("red_balance", 0x5018),
        *balance("blue_balance", 0x501c),
    ]


SENSORS = [ov2680, ov2732, ov4689, ov5645, ov5648, ov5695, ov64a40, ov7251, ov8858, ov8865]
