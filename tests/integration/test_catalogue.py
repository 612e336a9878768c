# SPDX-License-Identifier: GPL-2.0-only
"""What the shipped descriptions do beyond the recordings, by arithmetic and from their sources."""

import random

import pytest

from bare_engine import SYNC_ROLES, Refused, byte_writes
from harness import DATA_DIR, TOP

DESCRIPTIONS = sorted(path.stem for path in DATA_DIR.glob("sensors/*.conf"))
EXAMPLES = sorted(path.name for path in DATA_DIR.glob("examples/*.conf"))
READ_ONLY, GRABBED, WRITE_ONLY = 0x0004, 0x0002, 0x0040


@pytest.mark.parametrize("path", [f"sensors/{name}.conf" for name in DESCRIPTIONS] +
                         [f"examples/{name}" for name in EXAMPLES])
def test_check_finds_nothing(camsensorctl, path):
    result = camsensorctl("--data-dir", DATA_DIR, "check", "--strict", DATA_DIR / path)
    assert result.stdout.startswith(f"{DATA_DIR / path}: ok\n") and result.stderr == ""


def test_the_manual_lists_every_example():
    manual = (TOP / "docs/sensors.md").read_text()
    assert [name for name in EXAMPLES if f"`{name}`" not in manual] == []


def test_the_copyright_file_credits_every_driver():
    credits = (TOP / "debian/copyright").read_text()
    assert [name for name in DESCRIPTIONS if f"/{name}.conf" not in credits] == ["gpio-flash"]


def on_a_step(control, end):
    """As in some drivers, the maximum may lie between two steps."""
    return control[end] - (control[end] - control["min"]) % max(control["step"], 1)


def set_unless_skipped(chip, values):
    """A menu may leave out its first or last item. Returns what was set."""
    while True:
        try:
            chip.set(**values)
            return values
        except Refused as refusal:
            control, skipped, _ = str(refusal).partition(" has no item ")
            if not skipped:
                raise
            del values[control]


@pytest.mark.parametrize("name, bus", [(name, None) for name in DESCRIPTIONS] +
                         [("ov5640", "parallel"), ("ov772x", "bt656")])
def test_every_control_fits_its_register_in_every_mode(chips, name, bus):
    """The engine refuses a value that is too wide, so a wrong limit fails here."""
    chip = chips(name, bus=bus)
    modes = chip.state["modes"]
    chip.do("brief")
    for mode in modes or [None]:
        chip.do("stop")
        if mode:
            chip.do("mode", mode["name"])
        chip.cold_start()
        free = [control for control, state in chip.state["controls"].items()
                if not state["flags"] & (READ_ONLY | GRABBED | WRITE_ONLY)]
        for end in "max", "min":
            for _ in range(2):  # the first round moves the limits
                wanted = {control: on_a_step(chip[control], end) for control in free}
                wanted = set_unless_skipped(chip, wanted)
            assert {control: chip[control]["value"] for control in wanted} == wanted


# Where Linux 6.12's drivers are wrong.

@pytest.mark.parametrize("name, first, second, blanking, margin", [
    ("ov8856", "3280x2464", "1640x1232", 24, 6),
    ("ov9282", "1280x800", "640x400", 1022, 25),
])
def test_exposure_limit_follows_the_height_when_blanking_stays(chips, name, first, second,
                                                               blanking, margin):
    chip = chips(name)
    for mode in first, second, first:
        chip.do("mode", mode)
        assert chip["vertical_blanking"]["value"] == blanking
        assert chip["exposure"]["max"] == int(mode.split("x")[1]) + blanking - margin


def test_ov9282_shortens_the_exposure_below_its_default(chips):
    """Linux cannot lower the limit past the default of 642, and keeps too long an exposure."""
    chip = chips("ov9282")
    chip.do("mode", "640x400")
    chip.cold_start()
    chip.set(vertical_blanking=22)
    assert (chip["exposure"]["max"], chip.read(0x3500, 3)) == (422 - 25, 422 - 25 << 4)


def test_ov5693_takes_a_new_mode_while_powered(chips):
    chip = chips("ov5693")
    chip.cold_start()
    chip.do("stop")
    chip.do("mode", "1296x972")
    chip.do("start")
    assert (chip.read(0x3808, 2), chip.read(0x380a, 2), chip.read(0x3814)) == (1296, 972, 0x31)


@pytest.mark.parametrize("code, first_line", [("SGRBG10_1X10", 1), ("SBGGR10_1X10", 2)])
def test_ov8856_sends_the_order_it_names(chips, code, first_line):
    """Linux forgets the order whenever its node is opened or its format is read."""
    chip = chips("ov8856")
    chip.select(code, 3264, 2448)
    chip.cold_start()
    assert chip.read(0x3813) == first_line


def test_ov772x_keeps_a_test_pattern_that_was_set_while_off(chips):
    chip = chips("ov772x")
    chip.set(test_pattern=1)
    chip.cold_start()
    assert chip.read(0x0c) & 1


def test_imx296_keeps_its_exposure_and_line_time(chips):
    """Linux leaves the shutter behind when the frame grows, and blanking when the width shrinks."""
    chip = chips("imx296")
    chip.do("mode", "728x544")
    chip.set(exposure=500)
    chip.cold_start()
    chip.set(vertical_blanking=456)
    assert (chip.read(0x3010, 3, "little"), chip.read(0x308d, 3, "little")) == (1000, 500)
    assert chip.state["fps"] == pytest.approx(74.25e6 / 1100 / 1000)


# Timing and state.

def test_imx219_frame_rate_and_exposure_limit(chips):
    chip = chips("imx219")
    chip.do("mode", "1920x1080")
    assert chip.state["fps"] == pytest.approx(30.006, abs=0.0005)
    chip.set(exposure=1700)
    assert chip["exposure"]["max"] == 1759
    chip.set(vertical_blanking=32)
    assert (chip["exposure"]["max"], chip["exposure"]["value"]) == (1108, 1108)


def test_imx219_reaches_lp11_by_streaming_once(chips):
    chip = chips("imx219")
    chip.do("power_on")
    assert chip.do("lp11") == ["W 0100 01", "D 100", "W 0100 00", "D 100"]


def test_imx290_shutter_follows_the_frame(chips):
    chip = chips("imx290")
    chip.set(exposure=1000)
    chip.cold_start()
    assert chip.read(0x3020, 3, "little") == 124
    chip.set(vertical_blanking=2250 - 1080)
    assert chip.read(0x3020, 3, "little") == 1249


def test_flips_while_streaming(chips):
    changes_order, compensates = chips("imx219"), chips("ov5693")
    changes_order.cold_start()
    with pytest.raises(Refused):
        changes_order.set(horizontal_flip=1)
    compensates.cold_start()
    code = compensates.state["code"]
    compensates.set(horizontal_flip=1)
    assert (compensates.state["code"], compensates.read(0x3821)) == (code, 0x1e)


@pytest.mark.parametrize("name, board, figures", [
    ("ov5693", dict(clock_hz=26000000), ["26", "19"]),
    ("imx319", dict(lanes=2), ["2", "4"]),
])
def test_a_board_that_does_not_suit_is_refused(chips, name, board, figures):
    with pytest.raises(Refused) as refusal:
        chips(name, **board)
    assert all(figure in str(refusal.value) for figure in figures)


def test_only_the_firmwares_link_frequencies_are_used(chips):
    assert chips("imx477", link_hz=[450000000, 456000000])["link_frequency"]["menu"] == \
        [450000000, 456000000]
    chip = chips("imx477", link_hz=[456000000])
    chip.cold_start()
    assert chip.read(0x030e, 2) == 0x98


@pytest.mark.parametrize("name, compatible, model, code", [
    ("ov9282", "ovti,ov9281", "ov9281", "Y10_1X10"),
    ("imx290", "sony,imx290llr", "imx290", "Y10_1X10"),
    ("imx296", "sony,imx296ll", "imx296", "Y10_1X10"),
    ("imx296", "sony,imx296lq", "imx296", "SRGGB10_1X10"),
])
def test_variants(chips, name, compatible, model, code):
    state = chips(name, compatible=compatible).state
    assert (state["model"], state["mode"]["format"]) == (model, code)


def test_imx296_asks_the_chip_for_its_colour(chips):
    chip = chips("imx296", compatible="sony,imx296")
    chip.do("poke", 0x3149, 0xca)
    chip.do("power_on")
    chip.do("identify")
    assert chip.state["mode"]["format"] == "Y10_1X10"


# Free geometry.

def test_ov5693_registers_follow_any_crop(chips):
    chip, rng = chips("ov5693"), random.Random(5693)
    for _ in range(50):
        width, height = 4 * rng.randrange(8, 649), 4 * rng.randrange(8, 487)
        left, top = rng.randrange(16, 2609 - width, 2), rng.randrange(6, 1951 - height, 2)
        bin_x, bin_y = rng.choice([1, 2]), rng.choice([1, 2])
        chip.do("stop")
        chip.do("crop", left, top, width, height)
        chip.do("size", width // bin_x, height // bin_y)
        chip.cold_start()
        assert [chip.read(address, 2) for address in range(0x3800, 0x380c, 2)] == \
            [left, top, left + width, top + height, width // bin_x, height // bin_y]
        assert (chip.read(0x3821) & 1, chip.read(0x3820) & 1) == (bin_x - 1, bin_y - 1)
        assert chip.state["fps"] == pytest.approx(167.68e6 / 2688 / chip.read(0x380e, 2))


def test_imx296_bins_only_the_whole_array(chips):
    chip = chips("imx296")
    chip.do("crop", 400, 300, 640, 480)
    chip.do("size", 320, 240)
    chip.cold_start()
    assert chip.state["mode"]["size"] == [640, 480]
    assert [chip.read(0x3310 + 2 * i, 2, "little") for i in range(4)] == [400, 300, 640, 480]


@pytest.mark.parametrize("crop, size, binning, scale_m", [
    ((0, 0, 2592, 1944), (2592, 1944), 1, 16),
    ((336, 432, 1920, 1080), (960, 540), 2, 16),
    ((96, 72, 2400, 1800), (1600, 1200), 1, 24),
])
def test_ccs_clock_tree_gives_the_link_and_pixel_rate(chips, crop, size, binning, scale_m):
    chip = chips("ccs", clock_hz=24000000, lanes=2, link_hz=[456000000])
    chip.do("crop", *crop)
    chip.do("size", *size)
    chip.cold_start()

    left, top, width, height = crop
    assert [chip.read(address, 2) for address in range(0x0344, 0x0350, 2)] == \
        [left, top, left + width - 1, top + height - 1, *size]
    assert (chip.read(0x0900), chip.read(0x0404, 2)) == (binning > 1, scale_m)

    vt_pix, vt_sys, pre, multiplier, _, op_sys = (chip.read(0x0300 + 2 * i, 2) for i in range(6))
    assert 24000000 * multiplier == 2 * 456000000 * 2 * pre * op_sys
    assert chip["pixel_rate"]["value"] == 24000000 * multiplier // (pre * vt_sys * vt_pix)
    assert chip.read(0x0340, 2) >= height + 16


# Raspberry Pi's sensors, against the frame rates that rpicam lists. Those come from a frame
# time that is cut to whole microseconds.

@pytest.mark.parametrize("name, mode, top_fps", [
    ("imx708", "4608x2592", 14.35), ("imx708", "2304x1296", 56.03),
    ("imx708", "1536x864", 120.13), ("imx708", "2304x1296-hdr", 30.0),
])
def test_highest_frame_rates(chips, name, mode, top_fps):
    chip = chips(name)
    chip.do("mode", mode)
    chip.do("fps", 1000)
    chip.cold_start()
    pixel_rate = 4 * 24e6 * chip.read(0x0306, 2) / \
        (chip.read(0x0305) * chip.read(0x0303) * chip.read(0x0301))
    assert pixel_rate / chip.read(0x0342, 2) / chip.read(0x0340, 2) == \
        pytest.approx(top_fps, abs=0.01)
    assert chip.state["fps"] == pytest.approx(top_fps, abs=0.01)


@pytest.mark.parametrize("name, frame, shift", [
    ("imx477", 0xffdc, 0), ("imx477", 0xffdd, 1), ("imx477", 128 * 0xffdc, 7),
    ("imx708", 0xffff, 0), ("imx708", 0x10000, 1), ("imx708", 128 * 0xffff, 7),
])
def test_long_exposures_are_shifted(chips, name, frame, shift):
    chip = chips(name)
    chip.cold_start()
    chip.set(vertical_blanking=frame - chip.state["mode"]["size"][1], exposure=frame - 100)
    assert (chip.read(0x3100), chip.read(0x0340, 2), chip.read(0x0202, 2)) == \
        (shift, frame >> shift, frame - 100 >> shift)


def test_imx708_leaves_hdr_for_the_size_that_it_had(chips):
    chip = chips("imx708")
    chip.set(wide_dynamic_range=1)
    chip.set(wide_dynamic_range=0)
    assert chip.state["mode"]["size"] == [4608, 2592]


def test_imx708_hdr(chips):
    chip = chips("imx708")
    chip.set(wide_dynamic_range=1)
    chip.set(exposure=1)
    chip.cold_start()
    assert chip.state["mode"]["size"] == [2304, 1296]
    assert chip.state["mode"]["embedded_lines"] == 5
    assert (chip.read(0x0220), chip.read(0x0222), chip.read(0x0202, 2)) == (1, 4, 8 * 4 * 4)


def test_imx708_fills_in_missing_calibration(chips):
    chip = chips("imx708")
    chip.cold_start()
    assert 0x7b10 not in chip.registers
    chip.do("power_off")
    chip.do("poke", 0x7b10, 0x40)
    chip.do("power_on")
    chip.do("start")
    assert (chip.read(0x7b10), chip.read(0x7b10 + 53), chip.read(0x7c00 + 53)) == (0x4c, 0x36, 0x4c)


def test_temperature_is_signed(chips):
    chip = chips("imx477")
    chip.cold_start()
    chip.do("poke", 0x013a, 0xf6)
    chip.do("get", "temperature")
    assert chip["temperature"]["value"] == -10


def test_imx477_sync_roles(chips):
    chip = chips("imx477")
    chip.do("power_on")
    for role, bits in ("source", [1, 1, 1, 1]), ("sink", [1, 0, 0, 0]), ("off", [0, 1, 0, 0]):
        chip.do("sync", SYNC_ROLES.index(role))
        chip.do("start")
        assert [chip.read(address) for address in (0x3f0b, 0x3041, 0x3040, 0x4b81)] == bits
        chip.do("stop")


# Sensors with an ISP.

@pytest.mark.parametrize("clock_hz", [12000000, 24000000, 25000000, 54000000])
def test_ov5640_pll_reaches_each_link_frequency(chips, clock_hz):
    chip = chips("ov5640", bus="dphy", clock_hz=clock_hz)
    modes, menu = chip.state["modes"], chip["link_frequency"]["menu"]
    chip.do("brief")
    for mode in modes:
        chip.do("stop")
        chip.do("mode", mode["name"])
        chip.cold_start()
        system_hz = clock_hz / 3 * chip.read(0x3036) / (chip.read(0x3035) >> 4)
        assert 1 <= system_hz / (2 * menu[chip["link_frequency"]["value"]]) < 1.03


@pytest.mark.parametrize("bus", ["dphy", "parallel"])
def test_ov5640_sends_raw_only_from_720p_up(chips, bus):
    modes = chips("ov5640", bus=bus).state["modes"]
    assert [mode["size"][0] for mode in modes if mode["format"] == "SBGGR8_1X8"] == \
        [1280, 1920, 2592]


def test_ov5640_on_csi2_really_slows_down(chips):
    """Linux takes the interval and goes on at the old rate."""
    chip = chips("ov5640", bus="dphy")
    chip.do("fps", 15)
    chip.cold_start()
    assert 48e6 / chip.read(0x380c, 2) / chip.read(0x380e, 2) == chip.state["fps"] == 15
    chip.set(vertical_blanking=1500 - 480)
    assert chip.state["fps"] == 20
    chip.do("fps", 15)
    assert (chip.state["fps"], chip.read(0x380e, 2)) == (15, 2000)


def test_ov5640_does_not_keep_a_rate_that_nobody_chose(chips):
    chip = chips("ov5640", bus="dphy")
    for mode, fps in ("2592x1944", 15), ("640x480", 30):
        chip.do("mode", mode)
        assert chip.state["fps"] == fps


@pytest.mark.parametrize("fps", [15, 30, 60])
def test_ov5640_parallel_clock_follows_the_frame_rate(chips, fps):
    chip = chips("ov5640", bus="parallel", clock_hz=24000000)
    chip.do("fps", fps)
    chip.cold_start()
    byte_clock_hz = 8e6 * chip.read(0x3036) / (chip.read(0x3035) >> 4) / 4
    assert byte_clock_hz / 2 / chip.read(0x380c, 2) / chip.read(0x380e, 2) == \
        pytest.approx(fps, rel=0.01)


@pytest.mark.parametrize("bus, com7", [("parallel", 0x00), ("bt656", 0x20)])
def test_ov772x_clock_and_bus(chips, bus, com7):
    chip = chips("ov772x", bus=bus, clock_hz=24000000)
    chip.do("fps", 30)
    chip.cold_start()
    pixel_hz = 24e6 * [1, 4, 6, 8][chip.read(0x0d) >> 6] / ((chip.read(0x11) & 0x3f) + 1)
    assert pixel_hz == 24e6  # the nearest to 30 x 748 x 510 x 2
    assert chip.read(0x12) == com7


# Lenses and flashes.

def test_dw9714_gets_its_position_at_power_on(chips):
    chip = chips("dw9714")
    assert chip.set(focus_absolute=512) == []
    assert byte_writes(chip.cold_start())[-2:] == [(0, 0x20), (1, 0x00)]


@pytest.mark.parametrize("name, wake_us, step_us, steps", [
    ("ak7345", [20000], 1000, 8), ("ak7375", [10000], 1000, 2), ("dw9714", [12000], 1000, 8),
    ("dw9719", [200], 1000, 8), ("dw9768", [1000, 1000], 6650, 8), ("dw9807", [], 1000, 8)])
def test_a_lens_waits_as_long_as_its_driver(chips, name, wake_us, step_us, steps):
    chip = chips(name)
    chip.set(focus_absolute=128)
    waits = [int(line.split()[1]) for line in chip.cold_start() if line.startswith("D")]
    assert waits == wake_us + [step_us] * steps


@pytest.mark.parametrize("focus, target", [(0, 0x8000), (512, 0), (1023, 0x7fc0)])
def test_lc898212_closes_the_loop_before_it_moves(chips, focus, target):
    chip = chips("lc898212")
    chip.set(focus_absolute=focus)
    chip.do("poke", 0x3c, 0x12)
    chip.do("power_on")
    assert chip.do("start")[-3:] == \
        ["W 0004 12 00", "W 0087 85", f"W 0004 {target >> 8:02x} {target & 0xff:02x}"]


def test_lm3560(chips):
    chip = chips("lm3560")
    chip.cold_start()
    with pytest.raises(Refused):
        chip.set(strobe=1)

    chip.set(led_mode=2, intensity_torch_mode=62500)
    assert (chip.read(0x10), chip.read(0xa0) & 7) == (0x0a, 1)
    chip.set(led_mode=1, intensity_flash_mode=500000, strobe_timeout=64)
    assert (chip.read(0x10), chip.read(0xb0) & 15, chip.read(0xc0) & 31) == (0x08, 7, 1)
    assert chip.set(strobe=1) == chip.set(strobe=1) == ["W 0010 0b"]
    assert chip.set(led_mode=0) == ["W 0010 08"]

    chip.do("poke", 0xd0, 0x02)
    chip.do("get", "faults")
    assert chip["faults"]["value"] == 0x04  # V4L2_FLASH_FAULT_OVER_TEMPERATURE


def test_gpio_flash(chips):
    chip = chips("gpio-flash")
    assert not {"P torch 1", "P flash 1"} & set(chip.cold_start())
    chip.set(led_mode=1, strobe_timeout=5000)
    assert chip.set(strobe=1) == ["P flash 1", "D 5000", "P flash 0"]
    assert chip.set(led_mode=2) == ["P torch 1"]
    assert "P torch 0" in chip.do("power_off")


# The examples.

def test_imx219_fast_example(chips):
    chip = chips("examples/imx219-fast.conf")
    assert len(chip.state["modes"]) == 2 * 5
    chip.do("mode", "1280x120")
    chip.cold_start()
    assert [chip.read(address, 2) for address in range(0x0164, 0x0170, 2)] == \
        [1000, 2279, 1172, 1291, 1280, 120]
    assert round(chip.state["fps"]) == 348


def test_ov5693_hdr_example_keeps_the_ratio(chips):
    chip = chips("examples/ov5693-hdr.conf")
    chip.set(wide_dynamic_range=1)
    chip.cold_start()
    assert chip.read(0x3821) & 0x80
    for long, short, achieved in (1600, 10, 100), (400, 900, 400), (800, 200, 200):
        chip.set(exposure=long, exposure_short=short)
        assert (chip.read(0x3500, 3), chip.read(0x3506, 3)) == (long << 4, achieved << 4)


def test_ov5640_offers_raw_from_720p_up_and_24_bits_below(chips):
    modes = chips("ov5640", bus="dphy", clock_hz=24000000).state["modes"]
    assert {mode["size"][0] for mode in modes if mode["format"] == "SBGGR8_1X8"} == \
        {1280, 1920, 2592}
    assert max(mode["size"][0] for mode in modes if mode["format"] == "BGR888_1X24") == 1024
