# SPDX-License-Identifier: GPL-2.0-only
"""Descriptions that have no recording, against figures from specifications and drivers' sources."""

from collections import namedtuple

import pytest

from bare_engine import byte_writes
from comparison import traffic
from lib import ccs


def limits(chip, name):
    return tuple(chip[name][key] for key in ("min", "max", "step", "default"))


def registers_of(words):
    """Each (address, size, value), as bytes."""
    return {address + offset: byte for address, size, value in words
            for offset, byte in enumerate(value.to_bytes(size, "big"))}


@pytest.fixture
def ccs_chip(chips):
    """The test board's, which Linux's ccs driver accepts."""
    def make(changes=()):
        chip = chips("ccs", clock_hz=24_000_000, lanes=2, link_hz=[480_000_000])
        for address, data in (ccs.REGISTERS | dict(changes)).items():
            for offset, byte in enumerate(data):
                chip.do("default", address + offset, byte)
        assert chip.do("power_on")[-1] == "D 5000"
        chip.do("identify")
        return chip

    return make


def test_ccs_controls_have_the_chips_limits(ccs_chip):
    chip = ccs_chip()
    frame, gap = ccs.HEIGHT + ccs.MIN_FRAME_GAP, ccs.MIN_FRAME_GAP
    assert limits(chip, "vertical_blanking") == (gap, 0xfff0 - ccs.HEIGHT, 1, gap)
    assert limits(chip, "horizontal_blanking") == \
        (ccs.MIN_LINE_GAP, 0x7ff0 - ccs.WIDTH, 1, ccs.MIN_LINE_GAP)
    assert limits(chip, "exposure") == \
        (2, frame - ccs.EXPOSURE_MARGIN, 1, frame - ccs.EXPOSURE_MARGIN)
    assert limits(chip, "analogue_gain") == (16, 256, 1, 16)
    assert limits(chip, "digital_gain") == (256, 2047, 1, 256)
    for colour in "red", "green_red", "blue", "green_blue":
        assert limits(chip, f"{colour}_pixel_value") == (0, 1023, 1, 1023)


@pytest.mark.parametrize("binning, manual_phy", [(1, False), (2, True)])
def test_ccs_writes_the_registers_of_the_specification(ccs_chip, binning, manual_phy):
    chip = ccs_chip({0x1600: b"\x02"} if manual_phy else {})
    width, height = 1280 // binning, 960 // binning
    chip.do("crop", 128, 96, 1280, 960)
    chip.do("size", width, height)
    chip.set(vertical_blanking=1000, horizontal_blanking=2000, exposure=300, analogue_gain=40,
             digital_gain=500, horizontal_flip=1, test_pattern=2, red_pixel_value=10,
             green_red_pixel_value=20, blue_pixel_value=30, green_blue_pixel_value=40)
    written = dict(byte_writes(chip.do("start")))

    vt_pix, vt_sys, pre, multiplier, op_pix, op_sys = (chip.read(0x0300 + 2 * i, 2)
                                                       for i in range(6))
    assert 24e6 * multiplier / pre / op_sys == 2 * 2 * 480e6 and op_pix == 10
    assert 24e6 * multiplier / pre / vt_sys / vt_pix == pytest.approx(chip["pixel_rate"]["value"])

    words = [(0x0100, 1, 1), (0x0101, 1, 1), (0x0106, 1, 1), (0x0111, 1, 2), (0x0112, 2, 0x0a0a),
             (0x0114, 1, 1), (0x0136, 2, 24 << 8), (0x0202, 2, 300), (0x0204, 2, 40),
             (0x020e, 2, 500), (0x0340, 2, height + 1000), (0x0342, 2, width + 2000),
             (0x0344, 2, 128), (0x0346, 2, 96), (0x0348, 2, 128 + 1279), (0x034a, 2, 96 + 959),
             (0x034c, 2, width), (0x034e, 2, height), (0x0400, 2, 0), (0x0404, 2, 16),
             (0x0408, 4, 0), (0x040c, 2, width), (0x040e, 2, height), (0x0600, 2, 2),
             (0x0602, 2, 10), (0x0604, 2, 20), (0x0606, 2, 30), (0x0608, 2, 40),
             (0x0808, 1, manual_phy), (0x0900, 1, binning > 1)]
    if binning > 1:
        words.append((0x0901, 1, 0x22))
    if manual_phy:
        words.append((0x0820, 4, 2 * 2 * 480 << 16))
    assert {address: byte for address, byte in written.items()
            if not 0x0300 <= address < 0x030c} == registers_of(words)

    changes = traffic.parse(chip.set(exposure=200, analogue_gain=20))
    assert not any(traffic.check_hold(changes, [0x0104, 1, 0], in_stream=True))
    assert chip.do("stop") == ["W 0100 00"]


@pytest.mark.parametrize("name, control, figures", [
    *((name, "focus_absolute", (0, 1023, 1, 0))
      for name in ("ad5820", "dw9714", "dw9719", "dw9768", "dw9807")),
    ("ak7345", "focus_absolute", (0, 511, 1, 0)),
    ("ak7375", "focus_absolute", (0, 4095, 1, 0)),
    ("dw9817", "focus_absolute", (0, 1023, 1, 480)),
    ("lm3560", "led_mode", (0, 2, 1, 0)),
    ("lm3560", "strobe_source", (0, 1, 1, 0)),
    ("lm3560", "strobe_timeout", (32, 1024, 32, 1024)),
    ("lm3560", "intensity_flash_mode", (62_500, 1_000_000, 62_500, 1_000_000)),
    ("lm3560", "intensity_torch_mode", (31_250, 250_000, 31_250, 250_000)),
])
def test_limits_are_the_drivers(chips, name, control, figures):
    assert limits(chips(name), control) == figures


# What Linux 7.3's drivers do to wake a lens, and to put it to sleep. They write its position,
# shifted, to a register, and move it in steps with a wait after each.
Lens = namedtuple("Lens", "wake sleep register shift step wait_us", defaults=(3, 0, 16, 1000))
DW9719_WAKE = "W 0002 00; D 200; W 0002 00; "
LENSES = {
    "ak7345": Lens("D 20000; W 0002 00", "", 0, 7),
    "ak7375": Lens("D 10000; W 0002 00", "W 0002 40", 0, 4, 64),
    "dw9714": Lens("D 12000", "", 0, 4),
    "dw9718s": Lens("W 0000 00; D 200; W 0000 00; W 0001 39; W 0005 19; W 0004 00", "W 0000 01", 2),
    "dw9719": Lens(DW9719_WAKE + "W 0002 02; W 0006 40; W 0007 60", "W 0002 01"),
    "dw9761": Lens(DW9719_WAKE + "W 0008 73; W 0002 02; W 0006 61; W 0007 3e", "W 0002 01"),
    "dw9800k": Lens(DW9719_WAKE + "W 0002 02; W 0006 40; W 0007 10", "W 0002 01"),
    "dw9768": Lens("D 1000; W 0002 00; D 1000; W 0002 02; W 0006 40", "W 0002 01; D 1000",
                   wait_us=6650),
    "dw9807": Lens("W 0002 00", "W 0002 01"),
}


def writes_and_waits(lines):
    return [line for line in lines if line[0] in "WD"]


@pytest.mark.parametrize("name", LENSES)
def test_a_lens_glides_as_with_its_driver(chips, name):
    chip, lens = chips(name), LENSES[name]

    def glide(positions):
        return [line for position in positions for line in (move(position), f"D {lens.wait_us}")]

    def move(position):
        return f"W {lens.register:04x} {(position << lens.shift).to_bytes(2, 'big').hex(' ')}"

    chip.set(focus_absolute=100)
    assert writes_and_waits(chip.cold_start()) == \
        [*lens.wake.split("; "), *glide(range(100 % lens.step, 100, lens.step)), move(100)]
    assert writes_and_waits(chip.set(focus_absolute=192)) == [move(192)]
    assert writes_and_waits(chip.do("stop")) == \
        [*glide(range(192, -1, -lens.step)), *filter(None, lens.sleep.split("; "))]


def test_dw9817_waits_a_millisecond_after_each_step(chips):
    chip = chips("dw9817")
    chip.set(focus_absolute=480)
    steps = writes_and_waits(chip.cold_start() + chip.do("stop"))
    assert list(zip(steps, steps[1:])).count(("W 0003 01 f0", "D 1000")) == 2


def test_ad5820_keeps_its_position_as_it_powers_down(chips):
    chip = chips("ad5820")
    chip.set(focus_absolute=100)
    assert writes_and_waits(chip.cold_start() + chip.do("stop")) == ["W 0000 06 40", "W 0000 86 40"]


def test_lc898212_gets_the_servo_settings_of_nvidias_driver(chips):
    settings = """
        80:34 81:a0 84:e0 87:05 a4:24 3a:0000 04:0000 02:0000 18:0000
        40:4030 42:7150 44:8f90 46:61b0 48:7ff0 4a:3930 4c:4030 4e:8010 50:04f0 52:7610 54:2030
        56:0000 58:7ff0 5a:0680 5c:72f0 5e:7f70 60:7ed0 62:7ff0 64:0000 66:0000 68:5130 6a:72f0
        6c:8010 6e:0000 70:0000 72:18e0 74:4e30 30:0000 76:0c50 78:4000
        86:60 88:70 28:8020 4c:4000 83:2c 85:c0 84:e3 97:00 98:42 99:00 9a:00"""
    wanted = [f"W 00{word[:2]} {bytes.fromhex(word[3:]).hex(' ')}" for word in settings.split()]
    written = [line for line in chips("lc898212").cold_start() if line.startswith("W")]
    assert written[:-3] == wanted
