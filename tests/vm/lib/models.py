# SPDX-License-Identifier: GPL-2.0-only
"""What the board knows of each sensor: its wiring, its id, and which registers shape a frame.

These facts follow Linux's drivers, and on purpose owe nothing to camsensor's descriptions.
"""

from dataclasses import dataclass, field, replace

from . import ccs


RGGB, GRBG, GBRG, BGGR, GREY, YUYV, UYVY, OTHER = range(8)
RAW8, RAW10, RAW12, YUV422, RGB565, RGB888 = 0x2a, 0x2b, 0x2c, 0x1e, 0x22, 0x24

# The fields of a Model that the chip evaluates (see formula.py). They may use clock_hz.
FORMULAS = ("width", "height", "pixel_rate", "line_length", "frame_length", "exposure", "gain",
            "order", "data_type", "flips", "streaming", "standby", "stamp")


def _delays(exposure=2, gain=2, vblank=2, hblank=2):
    """In frames, as libcamera lists them."""
    return dict(exposure=exposure, gain=gain, vblank=vblank, hblank=hblank)


@dataclass(frozen=True)
class Model:
    compatible: str
    address: int
    clock_hz: int
    defaults: dict  # offset in the chip's memory: bytes, as after a reset
    width: str
    height: str
    pixel_rate: str
    line_length: str
    frame_length: str
    exposure: str = "100"  # in lines
    gain: str = "1000"  # in thousandths
    order: str = f"{BGGR}"
    data_type: str = f"{RAW10}"
    flips: str = "0"  # 1: horizontal, 2: vertical
    streaming: str = "r8(0x0100) & 1"
    standby: str = "0"  # for a chip that needs its wake_us between that and streaming
    stamp: str = "0"  # what each frame holds: the exposure register
    delays: dict = field(default_factory=_delays)
    lanes_in_use: str = ""  # a formula, if a register chooses them
    lanes: int = 2  # 0: a parallel bus
    link_frequencies: tuple = ()
    supplies: tuple = ()
    # The firmware's name of each line, and the logical value that lets the sensor run.
    gpios: dict = field(default_factory=dict)
    needs_clock: bool = True
    rate_tolerance: float = 1e-3  # between the chip's frame rate and the one that a driver reports
    chip: dict = field(default_factory=dict)  # further options of Chip
    intree: str = ""  # its in-tree driver, if that has another name
    sensor: str = ""  # for a variant: the name of its driver and description
    # See boards.txt for these.
    endpoint: dict = field(default_factory=dict)
    platform_data: int = 0
    keeps: int = 0
    leaves: str = "powered"
    entities: tuple = ()
    avoid: tuple = ()
    warns: int = 0
    tour: str = "thorough"


def _hold(register, *values):
    """The first value begins a hold, and the others end it."""
    return dict(hold_reg=register, hold_values=values)


def _raw(bits):
    return f"{RAW8} + ({bits} - 8) // 2"


_OV_EXPOSURE = "(r8(0x3500) << 12) + (r16(0x3501) >> 4)"
_OV_FLIPS = "(r8(0x3821) >> 1 & 1) + (r8(0x3820) & 2)"
_OV_MIRRORED_FLIPS = f"({_OV_FLIPS}) ^ 1"
# A group is opened, closed and launched.
_OV_CHIP = dict(soft_reset_reg=0x0103, **_hold(0x3208, 0x00, 0x10, 0xa0))


def _omnivision(compatible, address, clock_hz, chip_id, **options):
    usual = dict(width="r16(0x3808)", height="r16(0x380a)", line_length="r16(0x380c)",
                 frame_length="r16(0x380e)", exposure=_OV_EXPOSURE, stamp=_OV_EXPOSURE,
                 gain="(r16(0x350a) & 0x3ff) * 1000 // 16", flips=_OV_MIRRORED_FLIPS,
                 supplies=("avdd", "dovdd", "dvdd"), chip=_OV_CHIP)
    return Model(compatible, address, clock_hz, {0x300a: bytes.fromhex(chip_id)},
                 **usual | options)


def _smia(compatible, address, clock_hz, defaults, pixel_rate, **options):
    usual = dict(width="r16(0x034c)", height="r16(0x034e)", line_length="r16(0x0342)",
                 frame_length="r16(0x0340)", exposure="r16(0x0202)", stamp="r16(0x0202)",
                 gain="1024000 // (1024 - r16(0x0204))", order="r8(0x0101) & 3",
                 flips="r8(0x0101) & 3", data_type=_raw("r8(0x0113)"),
                 lanes_in_use="r8(0x0114) + 1", chip=_hold(0x0104, 1, 0))
    return Model(compatible, address, clock_hz, defaults, pixel_rate=pixel_rate, **usual | options)


_LONG_EXPOSURES = dict(frame_length="r16(0x0340) << r8(0x3100)",
                       exposure="r16(0x0202) << r8(0x3100)", delays=_delays(vblank=3, hblank=3))
_SMIA_PIXEL_CLOCK = "clock_hz * r16(0x0306) // (r8(0x0305) * r8(0x0303) * r8(0x0301))"
# The PLL follows the bus, so the pixel rate depends on the bits in a pixel.
_OV5640_CLOCK = ("clock_hz * r8(0x3036) * 64 // ((r8(0x3037) & 15) * (r8(0x3035) >> 4)"
                 " * (16 + 8 * (r8(0x4300) == 0x23) - 8 * (r8(0x501f) == 3))"
                 " * ((r8(0x3037) >> 4 & 1) + 1) * (r8(0x3034) & 15) << (r8(0x3108) & 3))")
_OV772X_CLOCK = ("clock_hz * ((r8(0x0d) >> 6) * 2 + 2 if r8(0x0d) >> 6 else 1)"
                 " // ((r8(0x11) & 63) + 1)")
_OV5640_FORMAT = "r8(0x4300) >> 4"
# Binned in the analogue domain, the IMX219 reads two rows in a line period.
_IMX219_ROWS = "(2 if r8(0x0174) == 3 else 1)"

MODELS = {
    "imx219": Model(
        "sony,imx219", 0x10, 24_000_000, {0: b"\x02\x19"}, "r16(0x016c)", "r16(0x016e)",
        f"2 * {_IMX219_ROWS} * clock_hz * r16(0x0306) // (r8(0x0304) * r8(0x0303) * r8(0x0301))",
        "r16(0x0162)", f"r16(0x0160) * {_IMX219_ROWS}", exposure=f"r16(0x015a) * {_IMX219_ROWS}",
        stamp=f"r16(0x015a) * {_IMX219_ROWS}",
        gain="256000 // (256 - r8(0x0157))", order="r8(0x0172) & 3", flips="r8(0x0172) & 3",
        data_type=_raw("r8(0x018d)"), lanes_in_use="r8(0x0114) + 1", delays=_delays(gain=1),
        link_frequencies=(456_000_000,), supplies=("VANA", "VDIG", "VDDL"),
        gpios=dict(reset=1), chip=dict(settle_us=6000)),
    "imx290": Model(
        "sony,imx290lqr", 0x1a, 37_125_000, {0x3000: b"\x01\x00\x01"},
        "le16(0x3472)", "le16(0x3418)", "148500000", "le16(0x301c)", "le24(0x3018)",
        exposure="le24(0x3018) - le24(0x3020) - 1", stamp="le24(0x3020)",
        gain="db(3 * r8(0x3014))", order=f"{RGGB}", data_type=_raw("r8(0x3441)"),
        flips="(r8(0x3007) >> 1 & 1) + 2 * (r8(0x3007) & 1)", lanes_in_use="r8(0x3443) + 1",
        streaming="(r8(0x3000) & 1) + (r8(0x3002) & 1) == 0", standby="r8(0x3000) & 1",
        link_frequencies=(445_500_000, 297_000_000), supplies=("vdda", "vddd", "vdddo"),
        gpios=dict(reset=0), chip=dict(settle_us=30_000, wake_us=30_000, **_hold(0x3001, 1, 0))),
    "imx296": Model(
        "sony,imx296", 0x1a, 37_125_000, {0x3000: b"\x01", 0x300a: b"\x01", 0x3148: b"\x00\x4a"},
        "(le16(0x3314) if r8(0x3300) & 1 else 1456) >> (r8(0x300d) >> 5 & 1)",
        "(le16(0x3316) if r8(0x3300) & 2 else 1088) >> (r8(0x300d) >> 1 & 1)",
        "74250000", "le16(0x3014)", "le24(0x3010)",
        exposure="le24(0x3010) - le24(0x308d)", stamp="le24(0x308d)", gain="db(le16(0x3204))",
        order=f"{GREY} if r8(0x3149) & 0x80 else (r8(0x300e) >> 1 & 1) + 2 * (r8(0x300e) & 1)",
        flips="(r8(0x300e) >> 1 & 1) + 2 * (r8(0x300e) & 1)",
        streaming="(r8(0x3000) & 1) + (r8(0x300a) & 1) == 0", standby="r8(0x3000) & 1", lanes=1,
        supplies=("dvdd", "ovdd", "avdd"), gpios=dict(reset=0),
        chip=dict(settle_us=1000, wake_us=2000, **_hold(0x3008, 1, 0))),
    # Binned, Linux declares lines of 2500 pixels and writes 2080. Only hardware can tell the rate.
    "imx319": _smia("sony,imx319", 0x10, 19_200_000, {0x16: b"\x03\x19"}, "385920000", lanes=4,
                    link_frequencies=(482_400_000,), needs_clock=False, rate_tolerance=0.21,
                    delays=_delays(gain=1)),
    "imx477": _smia("sony,imx477", 0x1a, 24_000_000, {0x16: b"\x04\x77"},
                    f"4 * {_SMIA_PIXEL_CLOCK}", link_frequencies=(450_000_000,),
                    supplies=("VANA", "VDIG", "VDDL"), gpios=dict(reset=1), **_LONG_EXPOSURES,
                    chip=dict(settle_us=8000, **_hold(0x0104, 1, 0))),
    "imx708": _smia("sony,imx708", 0x1a, 24_000_000, {0x16: b"\x07\x08"},
                    f"4 * {_SMIA_PIXEL_CLOCK}", link_frequencies=(450_000_000,),
                    supplies=("vana1", "vana2", "vdig", "vddl"), gpios=dict(reset=1),
                    **_LONG_EXPOSURES, chip=dict(settle_us=8000, **_hold(0x0104, 1, 0))),
    "ccs": _smia("mipi-ccs-1.1", 0x10, 24_000_000, ccs.REGISTERS, _SMIA_PIXEL_CLOCK,
                 gain="r16(0x0204) * 1000 // 16", order=f"r8(0x0101) & 3 ^ {GRBG}",
                 link_frequencies=(480_000_000,), supplies=("vcore", "vio", "vana"),
                 gpios=dict(reset=0), chip=dict(soft_reset_reg=0x0103, **_hold(0x0104, 1, 0))),
    # Its driver does not tell the gain's law. The least value is taken for a factor of 1.
    "ov2311": _omnivision("ovti,ov2311", 0x60, 24_000_000, "2311",
                          pixel_rate="100000000 if r8(0x3662) & 2 else 80000000",
                          exposure="r16(0x3501)", stamp="r16(0x3501)",
                          gain="r16(0x3508) * 1000 // 256", order=f"{GREY}",
                          data_type=f"{RAW8} if r8(0x3662) & 2 else {RAW10}",
                          flips="(r8(0x3821) >> 2 & 1) + (r8(0x3820) >> 1 & 2)",
                          link_frequencies=(400_000_000,), gpios=dict(reset=1, pwdn=1),
                          chip=dict(soft_reset_reg=0x0103, settle_us=1000)),
    "ov5640": replace(
        _omnivision("ovti,ov5640", 0x3c, 24_000_000, "5640", pixel_rate=_OV5640_CLOCK,
                    streaming="(r8(0x3008) & 0x40) + (r8(0x4202) & 15)"
                              " + (r8(0x300e) & 0x41 == 0x40) == 0",
                    supplies=("DOVDD", "AVDD", "DVDD"), gpios=dict(powerdown=0, reset=0),
                    chip=dict(soft_reset_reg=0x3008, soft_reset_mask=0x80, settle_us=20_000,
                              **_hold(0x3212, 0x03, 0x13, 0xa3))),
        order=f"{BGGR} - r8(0x4300) if {_OV5640_FORMAT} == 0 else {OTHER} if r8(0x3821) & 0x20"
              f" else {UYVY} if r8(0x4300) == 0x3f else {YUYV} if r8(0x4300) == 0x30 else {OTHER}",
        data_type=f"{RAW8} if {_OV5640_FORMAT} == 0 else {YUV422} if {_OV5640_FORMAT} == 3"
                  f" else {RGB565} if {_OV5640_FORMAT} == 6 else {RGB888}",
        rate_tolerance=0.02,  # it reports the nominal rate, which its PLL only comes near
        defaults={0x3008: b"\x02", 0x300a: b"\x56\x40", 0x3034: b"\x1a\x11\x69\x03",
                  0x3108: b"\x16", 0x380c: b"\x0b\x1c\x07\xb0"}),
    # The ISP's own mirror bit moves the Bayer order too.
    "ov5647": _omnivision("ovti,ov5647", 0x36, 25_000_000, "5647",
                          pixel_rate="clock_hz * r8(0x3036) // 30",
                          order=f"{GBRG} ^ {_OV_MIRRORED_FLIPS} ^ (r8(0x3821) >> 2 & 1)"
                          " ^ (r8(0x3820) >> 1 & 2)",
                          streaming="r8(0x0100) & (r8(0x4202) & 15 == 0)",
                          supplies=(), gpios=dict(pwdn=0)),
    "ov5693": _omnivision("ovti,ov5693", 0x36, 19_200_000, "5690", pixel_rate="167680000",
                          gain="r16(0x350a) * 1000 // 256", flips=_OV_FLIPS,
                          link_frequencies=(419_200_000,), gpios=dict(reset=0, powerdown=0),
                          chip=dict(_OV_CHIP, settle_us=5000)),
    "ov772x": Model(
        "ovti,ov7725", 0x21, 24_000_000, {0x0a: b"\x77\x21", 0x1c: b"\x7f\xa2", 0x22: b"\xff"},
        "(r8(0x29) << 2) + (r8(0x2a) & 3)", "(r8(0x2c) << 1) + (r8(0x2a) >> 2 & 1)", _OV772X_CLOCK,
        "(1 if r8(0x12) & 3 == 3 else 2) * (576 if r8(0x12) & 0x40 else 748)",
        "278 if r8(0x12) & 0x40 else 510", exposure="510", flips="r8(0x0c) >> 6",
        order=f"{BGGR} if r8(0x12) & 3 == 3 else {OTHER} if r8(0x12) & 3"
              f" else {YUYV} if r8(0x0c) & 0x10 else {UYVY}",
        data_type=f"{RAW10} if r8(0x12) & 3 == 3 else {RGB565} if r8(0x12) & 3 else {YUV422}",
        streaming="r8(0x09) & 0x10 == 0", lanes=0, gpios=dict(powerdown=1, reset=0),
        rate_tolerance=0.02,  # as the ov5640
        chip=dict(address_bytes=1, sccb=True, soft_reset_reg=0x12, soft_reset_mask=0x80,
                  settle_us=500, reset_us=1000)),
    "ov8856": _omnivision("ovti,ov8856", 0x10, 19_200_000, "00885a", pixel_rate="144000000",
                          gain="r16(0x3508) * 1000 // 128",
                          order=f"{GRBG} if r8(0x3813) & 1 else {BGGR}",
                          lanes=4, link_frequencies=(360_000_000, 180_000_000),
                          gpios=dict(reset=0), chip=dict(_OV_CHIP, settle_us=1500)),
    "ov9282": _omnivision("ovti,ov9282", 0x60, 24_000_000, "9281",
                          pixel_rate="100000000 if r8(0x3662) & 2 else 80000000",
                          gain="r8(0x3509) * 1000 // 16", order=f"{GREY}",
                          data_type=f"{RAW8} if r8(0x3662) & 2 else {RAW10}",
                          flips="(r8(0x3821) >> 2 & 1) + (r8(0x3820) >> 1 & 2)",
                          link_frequencies=(400_000_000,), gpios=dict(reset=1),
                          chip=dict(soft_reset_reg=0x0103, **_hold(0x3308, 1, 0))),
}


def _variant(name, **changes):
    return replace(MODELS[name], sensor=name, **changes)


# Other boards for the same sensors.
MODELS |= {
    "imx219-4lane": _variant("imx219", lanes=4, link_frequencies=(364_000_000,)),
    "imx290-4lane-74mhz": _variant("imx290", clock_hz=74_250_000, lanes=4,
                                   link_frequencies=(222_750_000, 148_500_000)),
    "imx327": replace(MODELS["imx290"], compatible="sony,imx327lqr", intree="imx290"),
    "imx378": replace(MODELS["imx477"], compatible="sony,imx378", defaults={0x16: b"\x03\x78"}),
    "imx462": replace(MODELS["imx290"], compatible="sony,imx462lqr", intree="imx290"),
    "imx519": replace(MODELS["imx477"], compatible="sony,imx519", defaults={0x16: b"\x05\x19"},
                      pixel_rate=f"8 * {_SMIA_PIXEL_CLOCK}", link_frequencies=(408_000_000,)),
    "ov5640-parallel": _variant("ov5640", lanes=0),
    "ov8856-2lane": _variant("ov8856", lanes=2, link_frequencies=(720_000_000, 360_000_000)),
}
