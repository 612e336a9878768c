# SPDX-License-Identifier: GPL-2.0-only
"""What the board knows of each sensor: its wiring, its id, and which registers shape a frame.

These facts follow Linux's drivers, and on purpose owe nothing to camsensor's descriptions.
"""

from dataclasses import dataclass, field, replace

from . import ccs


@dataclass(frozen=True)
class Model:
    compatible: str
    address: int
    clock_hz: int
    defaults: dict  # register: bytes, as after a reset
    # Formulas (see formula.py), which may use clock_hz.
    width: str
    height: str
    frame_ns: str
    streaming: str = "r8(0x0100) & 1"
    stamp: str = "0"  # what each frame holds: the exposure register
    lanes: int = 2  # 0: a parallel bus
    link_frequencies: tuple = ()
    supplies: tuple = ()
    # The firmware's name of each line, and the logical value that lets the sensor run.
    gpios: dict = field(default_factory=dict)
    needs_clock: bool = True
    rate_tolerance: float = 1e-3  # between frame_ns and the rate that a driver reports
    chip: dict = field(default_factory=dict)  # further options of Chip
    sensor: str = ""  # for a variant: the name of its driver and description


def _period(pixel_rate, line="r16(0x380c)", frame="r16(0x380e)"):
    return f"{line} * {frame} * 1000000000 // ({pixel_rate})"


def _omnivision(compatible, address, clock_hz, chip_id, **options):
    usual = dict(width="r16(0x3808)", height="r16(0x380a)",
                 stamp="(r8(0x3500) << 12) + (r16(0x3501) >> 4)",
                 supplies=("avdd", "dovdd", "dvdd"), chip=dict(soft_reset_reg=0x0103))
    return Model(compatible, address, clock_hz, {0x300a: bytes.fromhex(chip_id)},
                 **usual | options)


def _smia(compatible, address, clock_hz, defaults, pixel_rate, **options):
    return Model(compatible, address, clock_hz, defaults, "r16(0x034c)", "r16(0x034e)",
                 _period(pixel_rate, "r16(0x0342)", "r16(0x0340)"), stamp="r16(0x0202)", **options)


_SMIA_PIXEL_CLOCK = "clock_hz * r16(0x0306) // (r8(0x0305) * r8(0x0303) * r8(0x0301))"
# The PLL follows the bus, so the pixel rate depends on the bits in a pixel.
_OV5640_CLOCK = ("clock_hz * r8(0x3036) * 64 // ((r8(0x3037) & 15) * (r8(0x3035) >> 4)"
                 " * (16 + 8 * (r8(0x4300) == 0x23) - 8 * (r8(0x501f) == 3))"
                 " * ((r8(0x3037) >> 4 & 1) + 1) * (r8(0x3034) & 15) << (r8(0x3108) & 3))")
_OV772X_CLOCK = ("clock_hz * ((r8(0x0d) >> 6) * 2 + 2 if r8(0x0d) >> 6 else 1)"
                 " // ((r8(0x11) & 63) + 1)")

MODELS = {
    "imx219": Model(
        "sony,imx219", 0x10, 24_000_000, {0: b"\x02\x19"}, "r16(0x016c)", "r16(0x016e)",
        _period("2 * clock_hz * r16(0x0306) // (r8(0x0304) * r8(0x0303) * r8(0x0301))",
                "r16(0x0162)", "r16(0x0160)"),
        stamp="r16(0x015a)", link_frequencies=(456_000_000,), supplies=("VANA", "VDIG", "VDDL"),
        gpios=dict(reset=1), chip=dict(settle_us=6000)),
    "imx290": Model(
        "sony,imx290lqr", 0x1a, 37_125_000, {0x3000: b"\x01\x00\x01"},
        "le16(0x3472)", "le16(0x3418)", _period(148_500_000, "le16(0x301c)", "le24(0x3018)"),
        streaming="(r8(0x3000) & 1) + (r8(0x3002) & 1) == 0", stamp="le24(0x3020)",
        link_frequencies=(445_500_000, 297_000_000), supplies=("vdda", "vddd", "vdddo"),
        gpios=dict(reset=0)),
    "imx296": Model(
        "sony,imx296", 0x1a, 37_125_000, {0x3000: b"\x01", 0x300a: b"\x01", 0x3148: b"\x00\x4a"},
        "(le16(0x3314) if r8(0x3300) & 1 else 1456) >> (r8(0x300d) >> 5 & 1)",
        "(le16(0x3316) if r8(0x3300) & 2 else 1088) >> (r8(0x300d) >> 1 & 1)",
        _period(74_250_000, "le16(0x3014)", "le24(0x3010)"),
        streaming="(r8(0x3000) & 1) + (r8(0x300a) & 1) == 0", stamp="le24(0x308d)", lanes=1,
        supplies=("dvdd", "ovdd", "avdd"), gpios=dict(reset=0)),
    # Binned, Linux declares lines of 2500 pixels and writes 2080. Only hardware can tell the rate.
    "imx319": _smia("sony,imx319", 0x10, 19_200_000, {0x16: b"\x03\x19"}, 385_920_000, lanes=4,
                    link_frequencies=(482_400_000,), needs_clock=False, rate_tolerance=0.21),
    "imx477": _smia("sony,imx477", 0x1a, 24_000_000, {0x16: b"\x04\x77"},
                    f"4 * {_SMIA_PIXEL_CLOCK}", link_frequencies=(450_000_000,),
                    supplies=("VANA", "VDIG", "VDDL"), gpios=dict(reset=1)),
    "imx708": _smia("sony,imx708", 0x1a, 24_000_000, {0x16: b"\x07\x08"},
                    f"4 * {_SMIA_PIXEL_CLOCK}", link_frequencies=(450_000_000,),
                    supplies=("vana1", "vana2", "vdig", "vddl"), gpios=dict(reset=1)),
    "ccs": _smia("mipi-ccs-1.1", 0x10, 24_000_000, ccs.REGISTERS, _SMIA_PIXEL_CLOCK,
                 link_frequencies=(480_000_000,), supplies=("vcore", "vio", "vana"),
                 gpios=dict(reset=0), chip=dict(soft_reset_reg=0x0103)),
    "ov5640": replace(
        _omnivision("ovti,ov5640", 0x3c, 24_000_000, "5640", frame_ns=_period(_OV5640_CLOCK),
                    streaming="(r8(0x3008) & 0x40) + (r8(0x4202) & 15) == 0",
                    supplies=("DOVDD", "AVDD", "DVDD"), gpios=dict(powerdown=0, reset=0),
                    chip=dict(soft_reset_reg=0x3008, soft_reset_mask=0x80)),
        rate_tolerance=0.02,  # it reports the nominal rate, which its PLL only comes near
        defaults={0x3008: b"\x02", 0x300a: b"\x56\x40", 0x3034: b"\x1a\x11\x69\x03",
                  0x3108: b"\x16", 0x380c: b"\x0b\x1c\x07\xb0"}),
    "ov5647": _omnivision("ovti,ov5647", 0x36, 25_000_000, "5647",
                          frame_ns=_period("clock_hz * r8(0x3036) // 30"),
                          streaming="r8(0x0100) & (r8(0x4202) & 15 == 0)",
                          supplies=(), gpios=dict(pwdn=0)),
    "ov5693": _omnivision("ovti,ov5693", 0x36, 19_200_000, "5690", frame_ns=_period(167_680_000),
                          link_frequencies=(419_200_000,), gpios=dict(reset=0, powerdown=0)),
    "ov772x": Model(
        "ovti,ov7725", 0x21, 24_000_000, {0x0a: b"\x77\x21", 0x1c: b"\x7f\xa2", 0x22: b"\xff"},
        "(r8(0x29) << 2) + (r8(0x2a) & 3)", "(r8(0x2c) << 1) + (r8(0x2a) >> 2 & 1)",
        _period(_OV772X_CLOCK, "(1 if r8(0x12) & 3 == 3 else 2)",
                "(576 * 278 if r8(0x12) & 0x40 else 748 * 510)"),
        streaming="r8(0x09) & 0x10 == 0", lanes=0, gpios=dict(powerdown=1, reset=0),
        rate_tolerance=0.02,  # as the ov5640
        chip=dict(address_bytes=1, sccb=True, soft_reset_reg=0x12, soft_reset_mask=0x80)),
    "ov8856": _omnivision("ovti,ov8856", 0x10, 19_200_000, "00885a", frame_ns=_period(144_000_000),
                          lanes=4, link_frequencies=(360_000_000, 180_000_000),
                          gpios=dict(reset=0)),
    "ov9282": _omnivision("ovti,ov9282", 0x60, 24_000_000, "9281",
                          frame_ns=_period("100000000 if r8(0x3662) & 2 else 80000000"),
                          link_frequencies=(400_000_000,), gpios=dict(reset=1)),
}


def _variant(name, **changes):
    return replace(MODELS[name], sensor=name, **changes)


# Other boards for the same sensors.
MODELS |= {
    "imx219-4lane": _variant("imx219", lanes=4, link_frequencies=(364_000_000,)),
    "imx290-4lane-74mhz": _variant("imx290", clock_hz=74_250_000, lanes=4,
                                   link_frequencies=(222_750_000, 148_500_000)),
    "ov5640-parallel": _variant("ov5640", lanes=0),
    "ov8856-2lane": _variant("ov8856", lanes=2, link_frequencies=(720_000_000, 360_000_000)),
}
