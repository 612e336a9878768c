# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl check names what is wrong or missing, and says what it could not verify."""

import json

import pytest

from harness import DATA_DIR, TOP

CASES = TOP / "tests/integration/descriptions"


@pytest.fixture
def check(camsensorctl):
    return lambda *words: camsensorctl("--data-dir", DATA_DIR, "check", *words, check=False)


@pytest.fixture
def extension(tmp_path):
    def write(model, text):
        path = tmp_path / "mine.conf"
        path.write_text(f'version = 1; model = "{model}"; extends = "{model}";\n{text}')
        return path
    return write


def verdict(result):
    return result.stdout.splitlines()[0].split(": ", 1)[1]


def test_a_hollow_description_has_each_gap_named(check):
    result = check(CASES / "hollow.conf")
    for gap in ("hollow.conf:2: TODO tables.pll", "hollow.conf:5: no step says 'use pll'",
                "no 'stream_on'", "no 'identify'", "no control 'exposure'", "no 'pixel_rate'"):
        assert gap in result.stderr
    assert (result.returncode, verdict(result)) == \
        (0, f"passed, with {result.stderr.count('[warning]')} warnings")
    assert "not verified: whether the registers give streaming, width, height" in result.stdout


@pytest.mark.parametrize("controls, warns", [
    ("gain = { max = 9; };", True),
    ("analogue_gain = false;", True),
    ("gain = { max = 9; }; analogue_gain = false;", False),
])
def test_a_plain_gain_passes_only_if_the_file_says_that_it_has_no_other(check, tmp_path, controls,
                                                                        warns):
    path = tmp_path / "plain.conf"
    path.write_text((CASES / "hollow.conf").read_text() + f"controls = {{ {controls} }};\n")
    result = check(path)
    assert result.returncode == 0
    assert ("no control 'analogue_gain'" in result.stderr) == warns


def test_doctor_finds_fault_with_a_hollow_description(daemon):
    daemon.write("sensors/hollow.conf", (CASES / "hollow.conf").read_text())
    daemon.start(simulate="hollow")
    result = daemon.ctl("doctor", check=False)
    assert result.returncode == 1 and "No fault found" not in result.stdout
    for words in "TODO", "use pll", "stream_on", "exposure", "Likely cause: incomplete":
        assert words in result.stdout


def test_a_todo_alone_is_no_fault_to_doctor(daemon):
    daemon.write("sensors/imx219.conf", 'version = 1; extends = "imx219"; # TODO measure')
    daemon.start(simulate="imx219")
    assert "check has 1 warning" in daemon.ctl("doctor").stdout


def test_strict_fails_in_words_too_and_names_every_overloaded_link(check):
    result = check("--strict", CASES / "strict-ok.conf")
    assert result.returncode == 1 and verdict(result).startswith("failed")
    assert "2 lanes at 400000000 Hz carry 1600000000" in result.stderr
    assert "4 lanes at 100000000 Hz carry 800000000" in result.stderr
    assert "4 lanes at 400000000" not in result.stderr


def test_a_changed_pll_contradicts_the_pixel_rate(check):
    result = check(CASES / "unchecked-rate.conf")
    assert (result.returncode, verdict(result)[:6]) == (1, "failed")
    assert "pixel_rate is declared as 58333000, but the registers give 75000000" in result.stderr


@pytest.mark.parametrize("model, text, finding", [
    ("imx219", "modes = { size = [800, 600]; frame_length = 700; line_length = 3000; };",
     "line_length is 3000, but horizontal_blanking allows only 3448 to 32752"),
    ("imx219", "modes = { size = [800, 600]; frame_length = 610; };",
     "frame_length is 610, but vertical_blanking allows only 632 to 65534"),
    ("imx219", "modes = { size = [800, 600]; frame_length = 700; crop = [8, 8, 640, 600]; };",
     "a crop of 640x600 is too small for 800x600 pixels"),
    ("imx708", 'modes = { size = [640, 480]; like = "1536x864"; line_length = 3000; };',
     "line_length is 3000, but the chip takes only 5216 to 65535"),
    ("imx708", 'modes = { size = [2304, 1296]; pixel_rate = "590MHz"; };',
     "pixel_rate is declared as 590000000, but the registers give 585600000"),
    ("imx708", 'modes = { name = "2304x1296-hdr"; define = { min_blanking = 40; }; };',
     "the frames need"),
    ("imx290", 'modes = { size = [1600, 900]; like = "1920x1080"; };',
     "crop_width is declared as 1600, but the registers give 1280"),
    ("imx477", 'setup = "inherit; digital_crop_width 1332";',
     "width is declared as 4056, but the registers give 1332"),
])
def test_a_new_mode_is_held_to_the_chip(check, extension, model, text, finding):
    result = check(extension(model, text))
    assert result.returncode == 1 and finding in result.stderr


def test_what_cannot_be_verified_is_said(check, extension):
    path = extension("ov5693", 'pixel_rate = "160MHz";')
    report, = json.loads(check("--json", path).stdout)["files"]
    assert report["ok"] and "pixel_rate" in report["not_verified"]["registers"]
    assert report["not_verified"]["limits"] == ["line_length"]
    assert "exposure" in report["verified"]["registers"] and report["verified"]["bandwidth"]
    assert "not verified: the chip's limits on line_length" in check(path).stdout


@pytest.mark.parametrize("model", ["imx219", "imx477", "imx708"])
def test_nothing_is_left_unverified_in(check, model):
    result = check("--strict", model)
    assert verdict(result) == "ok" and "not verified" not in result.stdout


def test_a_control_that_reaches_no_register_is_named(check, extension):
    result = check(extension("imx219", "controls = { sharpness = { max = 7; }; };"))
    assert "mine.conf:2: nothing uses the control 'sharpness'" in result.stderr


def test_dropping_the_inherited_init_is_doubted(check, extension):
    result = check("--strict", CASES / "extend-init.conf")
    assert result.returncode == 1
    assert "replaces all of the 'init' at" in result.stderr and "'inherit'" in result.stderr
    assert verdict(check("--strict", extension("imx219", 'init = "inherit; 0x3000 1";'))) == "ok"


def test_lanes_do_not_select_a_parallel_bus(check):
    result = check(CASES / "lanes-parallel.conf")
    assert result.returncode == 1 and "lanes-parallel.conf:5: " in result.stderr
    assert "number of lanes is 4, but ov5640 supports only 2, 1 " in result.stderr


def test_one_lane_selects_csi2_where_the_chip_has_it(camsensorctl, tmp_path):
    path = tmp_path / "one-lane.conf"
    path.write_text((CASES / "lanes-parallel.conf").read_text().replace("lanes = 4", "lanes = 1"))
    result = camsensorctl("--data-dir", DATA_DIR, "--json", "explain", path)
    link = json.loads(result.stdout)["link"]
    assert (link["bus_type"], link["lanes"]) == ("csi2-dphy", 1)


@pytest.mark.parametrize("name", ["missing-flip", "imx219-binned-rate", "imx296-vendor-fixes",
                                  "unchecked-mode"])
def test_these_are_right(check, name):
    assert verdict(check("--strict", CASES / f"{name}.conf")) == "ok"
