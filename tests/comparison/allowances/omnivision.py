# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of OmniVision's sensors differ from their drivers."""

from . import habits
from .kinds import ANY, Moved, Sequence, Value, during
from .terms import carried_exposure, has_first_mode, keeps_its_size, same_as


def awaits_exposure(moment):
    """Whether none has been set since the mode was chosen."""
    for call in reversed(moment.calls):
        if call[0] == "format":
            return True
        if any(word.startswith("exposure=") for word in call):
            break
    return False


def written_or(address, value):
    return lambda moment: moment.registers.get(address, value)


def ov5640():
    def on_csi2(moment):
        return moment.board["lanes"]

    def on_parallel(moment):
        return not moment.board["lanes"]

    def links(moment):
        both = [384_000_000, 336_000_000, 296_000_000, 288_000_000, 248_000_000]
        return [496_000_000, *both] if moment.board["lanes"] == 1 else [*both, 192_000_000]

    def link_index(moment):
        if has_first_mode(moment):
            return links(moment).index(384_000_000 // moment.board["lanes"])
        return links(moment).index(moment["link_frequency.menu"][moment["link_frequency.value"]])

    def is_slowed(moment):
        """15 frames a second were last asked for, and the mode runs at 30."""
        asked = [call for call in moment.calls if call[0] == "interval"]
        return (on_csi2(moment) and asked[-1:] == [["interval", "1", "15"]] and
                len(moment["format.intervals"]) > 1)

    def slow_blanking(moment):
        """A new mode keeps the rate only if it was not the last mode's own."""
        if moment.call[0] == "format":
            return ANY
        return 2 * moment["vertical_blanking.default"] + moment["format.size"][1]

    def goes_manual(name):
        return lambda moment: (moment[f"{name}.value"] is not None and
                               moment.before.get(f"{name}.value") is None and bool(moment.before))

    def blanking(moment):
        if has_stale_blanking(moment):
            return ANY
        if is_slowed(moment) and moment.call[0] in ("format", "interval"):
            return slow_blanking(moment)
        if keeps_its_size(moment):
            return moment.before["vertical_blanking.value"]
        return min(moment["vertical_blanking.value"], 3375 - moment["format.size"][1])

    def limit(moment):
        if blanking(moment) is ANY:
            return ANY
        return moment["format.size"][1] + blanking(moment) - 4

    def has_stale_blanking(moment):
        return on_parallel(moment) and moment.call[0] in ("format", "interval")

    def is_manual(moment):
        return moment["exposure.value"] is not None

    def exposure(moment):
        if awaits_exposure(moment):
            return ANY
        return carried_exposure(moment, limit(moment))

    def exposure_register(moment):
        return ANY if exposure(moment) is ANY else exposure(moment) << 4

    def parallel_line(moment):
        if 0x380c not in moment.registers:
            return ANY
        return (moment.registers[0x380c] << 8 | moment.registers[0x380d]) - moment["format.size"][0]

    menu = "the driver lists link frequencies that no mode uses, and starts at a wrong one"
    rate = "the driver gives its read-only pixel rate the range of all modes"
    stale = "the driver's exposure limit is stale until the blanking changes"
    interval = "on CSI-2 the driver takes a frame interval and ignores it"
    parallel = "on a parallel bus the driver's timing controls keep their values for CSI-2"
    automatic = "the driver takes over what the chip's automatics chose; camsensor what was set"
    carried = "the driver carries an exposure over from a mode that never ran"
    figures = "min", "max", "default", "value"
    return [
        Value("link_frequency.menu", links, menu, on_csi2),
        Value("link_frequency.max", 5, menu, on_csi2),
        Value("link_frequency.default", 0, menu, on_csi2),
        Value("link_frequency.value", link_index, menu, on_csi2),
        *(Value(f"pixel_rate.{key}", same_as("pixel_rate.value"), rate, on_csi2)
          for key in ("min", "max", "default")),

        Value("exposure.max", limit, stale),
        Value("exposure.value", exposure, stale, is_manual),
        Value(0x3500, exposure_register, stale, is_manual, size=3),
        Value("exposure.default", 0, "the driver takes the exposure of the moment as the default"),

        Value("format.intervals", [[1, 15], [1, 30]], interval,
              lambda moment: on_csi2(moment) and [1, 60] in moment["format.intervals"]),
        Value("vertical_blanking.default", slow_blanking, interval, is_slowed),
        Value("vertical_blanking.value", blanking, interval),

        *(Value(f"link_frequency.{key}", None, parallel, on_parallel)
          for key in (*figures, "step", "flags")),
        *(Value(f"pixel_rate.{key}", ANY, parallel, on_parallel) for key in figures),
        *(Value(f"horizontal_blanking.{key}", parallel_line, parallel, on_parallel)
          for key in figures),
        Value("vertical_blanking.min", 20, parallel,
              lambda moment: on_parallel(moment) and moment["format.size"] == [1280, 720]),
        Value("vertical_blanking.max", lambda moment: 3375 - moment["format.size"][1], parallel,
              on_parallel),
        Value("vertical_blanking.default", ANY, parallel, on_parallel),

        Value("exposure.value", ANY, automatic, goes_manual("exposure")),
        Value(0x3500, ANY, automatic, goes_manual("exposure"), size=3),
        Value("analogue_gain.value", ANY, automatic, goes_manual("analogue_gain")),
        Value(0x350a, ANY, automatic, goes_manual("analogue_gain"), size=2),
        Sequence("", "W 3008 82", "the driver resets by register only where it has no lines",
                 during("start")),
        Sequence("W 3108 01", "", "the driver sets the root dividers twice", during("start")),
        *(Moved(register, "the driver writes the output format twice")
          for register in (0x3002, 0x3006, 0x4300, 0x501f)),
        Sequence("W 3a00 00", "", carried, during("start")),
        Sequence("W 350a 00 10; W 3502 10; W 3501 00; W 3500 00", "", carried, during("start")),
        Sequence("", "W 300e 44; W 4800 24; W 3019 70",
                 "the driver does not bring the lanes to LP-11 when the receiver asks",
                 during("start")),
        *habits.bayer_not_raw(),
    ]


def ov5647():
    def has_old_order(moment):
        asked = [call[1] for call in moment.calls if call[0] == "format"]
        return asked[-1:] in ([], ["SBGGR10_1X10"])

    order = "the driver's Bayer order has changed; camsensor lists the old one, and gives either"
    return [
        Value("sizes.SGBRG10_1X10", None, order),
        Value("format.codes", ["SBGGR10_1X10"], order),
        Value("format.code", "SBGGR10_1X10", order, has_old_order),
        Value("link_frequency.default", 0, "the driver's default is that of its first mode"),
        *habits.new_mode_keeps("horizontal_blanking"),
        *habits.free_in_stream(),
    ]


def ov5693():
    return habits.wandering_exposure_default()


def ov772x():
    def com3(moment):
        return moment.registers.get(0x0c, 0) & ~1 | moment["test_pattern.value"]

    def overflows(moment):
        return moment.registers.get(0x11, 0) & 0x40

    size = "the driver gives the output's size as a crop"
    reset = "the driver trusts a reset value, which a warm start could not"
    divider = "the driver picks a divider that is too wide for its six bits"
    return [
        Value("array.crop_bounds", None, size),
        Value("format.crop", None, size),
        Value(0x0c, com3, "the driver shows a test pattern only if it is set at the right time"),
        *(Value(address, written_or(address, value), reset)
          for address, value in {0x13: 0x00, 0x22: 0xff, 0x66: 0x00, 0x67: 0x00}.items()),
        Value(0x0d, ANY, divider, overflows),
        Value(0x11, ANY, divider, overflows),
        *habits.bayer_not_raw(),
    ]


def ov8856():
    return [
        Value("format.code", lambda moment: moment.call[1],
              "the driver forgets the Bayer order as soon as its format is read", during("format")),
        *habits.same_format_resets(),
        *habits.stale_exposure_limit(6),
        *habits.wandering_exposure_default(),
    ]


def ov9282():
    why = "the driver's exposure limit ignores a new height, and cannot fall below 642"
    strobe = "the driver's strobe follows the exposure and the line only at times, and is rounded"

    def line_length(moment):
        return moment["format.size"][0] + moment["horizontal_blanking.value"]

    def exposure_us(moment):
        line_us = line_length(moment) * 1_000_000 // moment["pixel_rate.value"]
        return moment.expected["exposure.value"] * line_us

    def has_other_span(moment):
        """A start writes it afresh, so there the same duration must give the driver's value."""
        is_same = moment.expected["strobe_duration.value"] == moment["strobe_duration.value"]
        return moment.streaming and not (is_same and moment.call[0] == "start")

    def span(moment):
        return moment.expected["strobe_duration.value"] * 192 // line_length(moment)

    return [
        *habits.stale_exposure_limit(25, why),
        *habits.wandering_exposure_default(642),
        *habits.register_follows(0x3500, lambda now: now["exposure"] << 4, why, size=3),
        Value("strobe_duration.max", exposure_us, strobe),
        Value("strobe_duration.default", lambda moment: min(26, exposure_us(moment)), strobe),
        *habits.as_last_set("strobe_duration", strobe),
        Value(0x3925, span, strobe, has_other_span, size=4),
        Value("call.error", None, "the driver fails an exposure shorter than the default strobe",
              lambda moment: moment["call.error"] == "ERANGE" and exposure_us(moment) < 26),
    ]


SENSORS = [ov5640, ov5647, ov5693, ov772x, ov8856, ov9282]
