# SPDX-License-Identifier: GPL-2.0-only
"""The Raspberry Pi modules. Expected values are those of the drivers that each description names,
and the frame rates that `rpicam-hello --list-cameras` prints with those drivers."""

import re

import pytest

from bare_engine import SYNC_ROLES, Refused, byte_writes
from harness import TOP, wait_for

CASES = TOP / "tests/integration/descriptions"
SBGGR10, SGRBG10, SGBRG10, SRGGB10 = 0x3007, 0x300a, 0x300e, 0x300f
MODIFY_LAYOUT = 0x0400
FLIPS = [(0, 0), (1, 0), (0, 1), (1, 1)]


def link_hz(chip):
    return chip["link_frequency"]["menu"][chip["link_frequency"]["value"]]


def listed(chip):
    return [(mode["format"], *mode["size"]) for mode in chip.state["modes"] if mode["listed"]]


def camera_of(daemon, text):
    daemon.write("conf.d/front.conf", text)
    camera = daemon.start().camera("front")
    wait_for(lambda: camera["Mode"])
    return camera


# Camera Module 2.

@pytest.mark.parametrize("mode, top_fps", [("640x480", 200.14), ("1640x1232", 81.07),
                                           ("1920x1080", 47.57), ("3280x2464", 21.19)])
def test_imx219_highest_frame_rates(chips, mode, top_fps):
    chip = chips("imx219")
    chip.do("mode", mode)
    chip.do("fps", 1000)
    chip.cold_start()
    assert 182.4e6 / chip.read(0x0162, 2) / chip.read(0x0160, 2) == pytest.approx(top_fps, abs=0.01)
    assert chip.state["fps"] == pytest.approx(top_fps, abs=0.01)


def test_imx219_bins_in_analogue_and_counts_pairs_of_lines(chips):
    chip = chips("imx219")
    chip.do("mode", "640x480")
    chip.set(exposure=1000)
    chip.cold_start()
    assert [chip.read(address, 2) for address in (0x0174, 0x015a, 0x0160, 0x0162)] == \
        [0x0303, 500, 853, 3560]
    assert (chip["pixel_rate"]["value"], chip["exposure"]["max"]) == (364_800_000, 1706 - 8)


def test_imx219_exposes_for_11_8_seconds(chips):
    chip = chips("imx219")
    chip.set(horizontal_blanking=99999, vertical_blanking=99999, exposure=99999)
    chip.cold_start()
    assert (chip.read(0x0162, 2), chip.read(0x015a, 2)) == (0x7ff0, 0xfffe - 4)
    assert round(chip.read(0x0162, 2) * chip.read(0x015a, 2) / 182.4e6, 1) == 11.8


def test_imx219_takes_363_mhz_for_364_on_four_lanes_only(chips):
    chip = chips("imx219", lanes=4, link_hz=[363_000_000])
    chip.cold_start()
    assert (link_hz(chip), chip.read(0x030c, 2)) == (364_000_000, 91)
    with pytest.raises(Refused):
        chips("imx219", lanes=2, link_hz=[363_000_000])


def test_imx219_runs_at_the_180_fps_of_a_camera_file(daemon):
    camera = camera_of(daemon, (CASES / "imx219-binned-rate.conf").read_text())
    assert camera["FrameRate"] == pytest.approx(180, abs=0.5)


# Camera Module 1.

@pytest.mark.parametrize("flips, code", zip(FLIPS, [SGBRG10, SBGGR10, SRGGB10, SGRBG10]))
def test_ov5647_flips_as_linux_does_for_a_client_that_names_gbrg(chips, flips, code):
    chip = chips("ov5647")
    chip.do("size", 1920, 1080, SGBRG10)
    chip.set(horizontal_flip=flips[0], vertical_flip=flips[1])
    chip.cold_start()
    assert (chip.state["code"], chip.read(0x3821), chip.read(0x3820)) == \
        (code, 0 if flips[0] else 2, 2 if flips[1] else 0)


@pytest.mark.parametrize("flips, registers", zip(FLIPS, [0x0006, 0x0000, 0x0606, 0x0600]))
def test_ov5647_keeps_bggr_under_flips(chips, flips, registers):
    chip = chips("ov5647")
    chip.do("mode", "1920x1080")
    chip.set(horizontal_flip=flips[0], vertical_flip=flips[1])
    chip.cold_start()
    assert (chip.state["code"], chip.read(0x3820, 2)) == (SBGGR10, registers)
    assert not chip["horizontal_flip"]["flags"] & MODIFY_LAYOUT


@pytest.mark.parametrize("mode, multiplier, hz, line", [
    ("2592x1944", 0x69, 218_750_000, 2844), ("1920x1080", 0x69, 218_750_000, 2416),
    ("1296x972", 0x69, 218_750_000, 1896), ("640x480", 0x46, 145_833_300, 1852),
])
def test_ov5647_link_and_line(chips, mode, multiplier, hz, line):
    # Raspberry Pi's overlay lists a frequency that no mode has, and Linux ignores it.
    chip = chips("ov5647", link_hz=[297_000_000])
    chip.do("mode", mode)
    chip.cold_start()
    assert (chip.read(0x3036), link_hz(chip), chip.read(0x380c, 2)) == (multiplier, hz, line)
    chip.set(horizontal_blanking=99999)
    assert chip.read(0x380c, 2) == 0x1fff


# The Global Shutter Camera.

def test_imx296_lists_only_the_full_size_and_gives_the_rest_on_request(chips):
    chip = chips("imx296")
    assert listed(chip) == [("SRGGB10_1X10", 1456, 1088)] and link_hz(chip) == 594_000_000
    chip.do("mode", "728x544")
    chip.cold_start()
    assert chip.read(0x300d) == 0x22

    chip.do("stop")
    chip.do("size", 1456, 1088, SBGGR10)
    chip.cold_start()
    assert (chip.state["code"], chip.read(0x300e), chip.read(0x300d)) == (SBGGR10, 0, 0)


@pytest.mark.parametrize("flips, code", zip(FLIPS, [SRGGB10, SGRBG10, SGBRG10, SBGGR10]))
def test_imx296_flips(chips, flips, code):
    """libcamera sets the flips, and then names the format by its unflipped code."""
    chip = chips("imx296")
    chip.set(horizontal_flip=flips[0], vertical_flip=flips[1])
    chip.do("size", 1456, 1088, SRGGB10)
    chip.cold_start()
    assert (chip.state["code"], chip.read(0x300e)) == (code, flips[0] << 1 | flips[1])


def test_imx296_has_the_vendors_fixes(chips):
    chip = chips("imx296")
    chip.do("sync", SYNC_ROLES.index("external"))
    chip.cold_start()
    assert [chip.read(address) for address in (0x30af, 0x3212, 0x300b, 0x30ae)] == [0x0b, 9, 1, 1]
    assert chip.read(0x4182, 2, "little") == 1088

    chip.do("stop")
    chip.do("crop", 400, 300, 640, 480)
    chip.cold_start()
    assert chip.read(0x4182, 2, "little") == 480


def test_imx296_is_upside_down_in_the_overlay():
    overlay = (TOP / "kmod-stub/devicetree/camsensor-rpi.dtso").read_text()
    assert '"rotation:0=180"' in re.search(r"\timx296 = [^;]*", overlay)[0]


# The High Quality Camera.

IMX477_SIZES = [(1332, 990), (2028, 1080), (2028, 1520), (4056, 2160), (4056, 3040)]


@pytest.mark.parametrize("bits, top_fps", [(12, [101.68, 62.81, 45.19, 16.39, 11.72]),
                                           (10, [120.50, 74.74, 53.77, 19.58, 14.00]),
                                           (8, [147.91, 92.27, 66.38, 24.32, 17.39])])
def test_imx477_has_every_size_at_every_depth(chips, bits, top_fps):
    chip = chips("imx477")
    for size, fps in zip(IMX477_SIZES, top_fps):
        chip.do("stop")
        chip.select(f"SRGGB{bits}_1X{bits}", *size)
        chip.do("fps", 1000)
        chip.cold_start()
        frame_us = chip.read(0x0342, 2) * chip.read(0x0340, 2) // 840  # rpicam cuts it too
        assert round(1e6 / frame_us, 2) == fps
        assert [chip.read(address) for address in (0x0112, 0x0113, 0x0309, 0x3f0d)] == \
            [bits, bits, bits, bits == 12]
        assert chip.read(0x040c, 2) == (1332 if size[0] == 1332 else 4056)


@pytest.mark.parametrize("mode, code", [("1332x990", "SRGGB10_1X10"),
                                        ("2028x1520", "SRGGB12_1X12")])
def test_imx477_mode_names_keep_their_depth(chips, mode, code):
    chip = chips("imx477")
    chip.do("mode", mode)
    assert chip.state["mode"]["format"] == code


@pytest.mark.parametrize("lanes, hz, timing", [(2, 450_000_000, 2), (2, 750_000_000, 0),
                                               (4, 450_000_000, 2), (4, 297_000_000, 0)])
def test_imx477_computes_its_link(chips, lanes, hz, timing):
    chip = chips("imx477", lanes=lanes, link_hz=[hz])
    chip.cold_start()
    assert (chip.read(0x0114), chip.read(0x030e, 2), chip.read(0x0808)) == \
        (lanes - 1, hz * 2 * 2 * 2 // 24_000_000, timing)
    assert chip.read(0x0820, 4) == hz // 1_000_000 * 2 * lanes << 16
    assert chip.read(0x0342, 2) == 4056 * 12 * 840_000_000 // (hz * 2 * lanes) + 500


def test_imx477_refuses_a_link_that_its_pll_cannot_give(chips):
    with pytest.raises(Refused, match="link frequency of 500000000 Hz"):
        chips("imx477", link_hz=[500_000_000])
    assert link_hz(chips("imx477", link_hz=[500_000_000, 750_000_000])) == 750_000_000


def test_imx477_drives_xvs_only_while_it_streams(chips):
    chip = chips("imx477")
    chip.do("sync", SYNC_ROLES.index("source"))
    assert byte_writes(chip.cold_start())[-7:] == [
        (0x0138, 0), (0x4b81, 1), (0x3041, 1), (0x3040, 1), (0x3f0b, 1), (0x0100, 1), (0x0138, 1)]
    assert byte_writes(chip.do("stop")) == [(0x0100, 0), (0x4b81, 0)]


def test_imx477_crops_a_new_mode_wide_enough(chips):
    chip = chips(str(CASES / "unchecked-mode.conf"))
    chip.do("mode", "2028x1080")
    chip.cold_start()
    assert (chip.read(0x0113), chip.read(0x034c, 2), chip.read(0x040c, 2)) == (10, 2028, 4056)


def test_imx477_modes_that_give_frame_rates_still_work(chips, tmp_path):
    (tmp_path / "mine.conf").write_text('''version = 1; extends = "imx477";
        modes = { size = [1332, 700]; binning = 2; formats = "SRGGB10_1X10"; line_length = 6664;
                  define = { usual_fps = 100; top_fps = 150; }; };''')
    chip = chips(str(tmp_path / "mine.conf"))
    chip.do("mode", "1332x700")
    chip.cold_start()
    assert (chip.read(0x0342, 2), chip.read(0x0408, 2), chip.read(0x420b)) == (6664, 348, 1)
    assert round(chip.state["fps"]) == 100
    chip.do("fps", 1000)
    assert round(chip.state["fps"]) == 150


@pytest.mark.parametrize("name, size", [("imx477", 16384), ("imx708", 5 * 5760), ("imx219", 0)])
def test_embedded_data_has_one_size_in_every_mode(chips, name, size):
    assert {mode["embedded_bytes"] for mode in chips(name).state["modes"]} == {size}


# Camera Module 3.

@pytest.mark.parametrize("module_id, model", [(0x0301, "imx708"), (0x0302, "imx708_wide"),
                                              (0x0381, "imx708_noir"),
                                              (0x0382, "imx708_wide_noir")])
def test_imx708_is_named_after_its_module(chips, module_id, model):
    chip = chips("imx708")
    for address, byte in zip((0x0000, 0x0001, 0x0016, 0x0017), (3, module_id & 0xff, 7, 8)):
        chip.do("poke", address, byte)
    chip.do("power_on")
    chip.do("identify")
    assert chip.state["model"] == model


@pytest.mark.parametrize("model, named", [("imx708", "imx708_wide"), ("mine", "mine")])
def test_the_detected_name_outlasts_the_daemon_unless_a_file_gives_its_own(daemon, model, named):
    daemon.write(f"sensors/{model}.conf", f'version = 1; model = "{model}"; extends = "imx708"; '
                 'simulate = "module_id 0x0302";')
    camera = camera_of(daemon, f'version = 1; model = "{model}"; simulate = true;')
    camera.call("Start")
    assert camera["Model"] == named
    daemon.stop(9)
    camera = daemon.start().camera("front")
    wait_for(lambda: camera["State"] == "streaming")
    assert camera["Model"] == named


@pytest.mark.parametrize("setting, lens", [("", "dw9817"), ("lens = false;", ""),
                                           ('lens = "dw9714";', "dw9714")])
def test_imx708_comes_with_its_lens(daemon, setting, lens):
    assert camera_of(daemon, f'version = 1; model = "imx708"; simulate = true; {setting}')[
        "Lens"] == lens


def positions(traffic):
    return [int("".join(line.split()[2:]), 16) for line in traffic if line.startswith("W 0003")]


def test_dw9817_glides_from_its_rest_and_back(chips):
    chip = chips("dw9817")
    traffic = chip.cold_start()
    assert traffic[:2] == ["P VDD 1", "W 0002 00"] and positions(traffic) == [496, 480]
    assert chip.set(focus_absolute=550) == ["R 0005 1", "W 0003 02 26"]
    traffic = chip.do("power_off")
    assert positions(traffic) == [534, 518, 512] and traffic[-2:] == ["W 0002 01", "P VDD 0"]


# Modules with Sony's low-light sensors.

@pytest.mark.parametrize("name, compatible, code, top_gain, tuning", [
    ("imx290", "sony,imx290lqr", "SRGGB10_1X10", 100, {0x3011: 0x00, 0x3010: 0x21}),
    ("imx327", "sony,imx327lqr", "SRGGB10_1X10", 98, {0x3011: 0x02, 0x309e: 0x4a, 0x313b: 0x61}),
    ("imx462", "sony,imx462lqr", "SRGGB10_1X10", 98, {0x3011: 0x02, 0x3010: 0x21}),
    ("imx462", "sony,imx462llr", "Y10_1X10", 98, {0x3011: 0x02, 0x3010: 0x21}),
])
def test_the_imx290_family(chips, name, compatible, code, top_gain, tuning):
    chip = chips(name, compatible=compatible)
    chip.cold_start()
    assert (chip.state["model"], chip.state["mode"]["format"]) == (name, code)
    assert chip["analogue_gain"]["max"] == top_gain
    assert {address: chip.read(address) for address in tuning} == tuning
    assert (0x3010 in chip.registers) == (0x3010 in tuning)


def test_imx290_is_found_only_if_it_answers(chips):
    chip = chips("imx290")
    chip.do("power_on")
    assert chip.do("identify") == ["W 3000 01", "D 30000", "W 3002 01"]
