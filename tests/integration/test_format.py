# SPDX-License-Identifier: GPL-2.0-only
"""Parts of the description format that no shipped description exercises."""

import json
import re
import signal
import struct
from pathlib import Path

import pytest

from bare_engine import Refused, byte_writes
from harness import TOP, wait_for

CASES = TOP / "tests/integration/descriptions"
READ_ONLY = 0x0004
LINKS = """
version = 1; model = "x"; i2c = { address = 0x10; }; formats = "Y8_1X8";
stream_on = "0x0100 1"; stream_off = "0x0100 0";
links = ( { lanes = 2; link_frequencies_hz = [300000000, 600000000];
            table = "0x0306 = link_hz / 3MHz"; } );
pixel_rate = "link_hz / 2"; line_length = 1000; frame_length = 1000;
modes = ( { size = [320, 240]; }, { size = [160, 120]; },
          { size = [640, 480]; when = "link_hz == 600MHz"; } );
"""


@pytest.fixture
def described(chips, tmp_path):
    def make(text, **board):
        (tmp_path / "mine.conf").write_text(text)
        return chips(str(tmp_path / "mine.conf"), **board)
    return make


@pytest.mark.parametrize("name, settings, registers", [
    ("imx477", "correct_defects = 0;", {0x0b05: 0, 0x0b06: 0}),
    ("imx477", "strobe_enabled = 1; strobe_repeats = 1; strobe_width = 100000; strobe_start = 9;",
     {0x0c1a: 3, 0x0c18: 0xc3, 0x0c19: 0x50, 0x0c12: 2, 0x0c15: 9, 0x0c1b: 1}),
    ("imx708", "fine_line_filter = 5;", {0xc428: 0, 0xc429: 5}),
    ("imx708", "fine_line_filter = 0;", {0xc428: 1}),
    ("dw9719", "sac_mode = 2; prescale = 0x11;", {0x06: 0x20, 0x07: 0x11}),
    ("dw9768", "aac_mode = 3; prescale = 2; aac_timing = 9;", {0x06: 0x62, 0x07: 9}),
])
def test_the_settings_that_the_manual_lists(described, name, settings, registers):
    chip = described(f'version = 1; model = "{name}"; extends = "{name}"; '
                     f"define = {{ {settings} }};")
    chip.cold_start()
    assert {address: chip.read(address) for address in registers} == registers


@pytest.mark.parametrize("step", ["inherit", "use init"])
def test_an_extension_adds_to_the_inherited_init(chips, described, step):
    base = byte_writes(chips("imx219").cold_start())
    ours = byte_writes(described(f'version = 1; extends = "imx219"; '
                                 f'init = "0x3000 1; {step}; 0x3001 2";').cold_start())
    end_of_init = base.index((0x012b, 0x00)) + 1
    assert ours == [(0x3000, 1)] + base[:end_of_init] + [(0x3001, 2)] + base[end_of_init:]


def test_fields_tables_and_modes_inherit_too(described):
    chip = described('''version = 1; extends = "ov5647";
        controls = { sharpness = { max = 7; }; };
        fields = "inherit; 0x5302 = sharpness";
        tables = { common = "inherit; 0x3100 1"; };
        modes = { size = [640, 480]; table = "inherit; 0x3101 2"; };''')
    chip.cold_start()
    assert [chip.read(address) for address in (0x3034, 0x3100, 0x3814, 0x3101)] == \
        [0x1a, 1, 0x35, 2]
    chip.set(sharpness=5, analogue_gain=40)
    assert (chip.read(0x5302), chip.read(0x350a, 2)) == (5, 40)


@pytest.mark.parametrize("text", ['hold = "inherit"; release = "";', 'init = "inherit; inherit";'])
def test_inherit_needs_something_to_inherit(described, text):
    with pytest.raises(Refused, match="mine.conf:2: there are no steps to inherit"):
        described('version = 1; extends = "imx219";\n' + text)


def test_any_standard_control_can_be_named_by_its_id(daemon):
    daemon.write("sensors/s.conf", (CASES / "standard-id.conf").read_text())
    camera = daemon.start(simulate="s").camera()
    wait_for(lambda: camera["Mode"])
    camera.set_controls(strobe_output_enable=1)
    assert camera["ControlInfo"]["strobe_output_enable"]["id"] == 0x009c090e  # FLASH_STROBE_OE


@pytest.mark.parametrize("number, refusal", [(0x00980911, "is the id of 'exposure'"),
                                             (0x009a0923, "the firmware gives"),
                                             (0x009c0001, "is not the id of a control")])
def test_an_id_that_is_taken_is_refused(described, number, refusal):
    with pytest.raises(Refused, match=refusal):
        described(LINKS + f'controls = {{ mine = {{ type = "boolean"; id = {number}; }}; }};')


def test_a_mode_takes_a_link_frequency_that_suits_it(chips):
    chip = chips(str(CASES / "link-when.conf"))
    for mode, link_hz in ("1920x1080", 450_000_000), ("640x480", 300_000_000):
        chip.do("stop")
        chip.do("mode", mode)
        chip.cold_start()
        link = chip["link_frequency"]
        assert (link["menu"][link["value"]], chip.read(0x0306, 2) * 3_000_000) == (link_hz, link_hz)


def test_a_warm_start_writes_the_table_of_another_link_frequency(described):
    chip = described(LINKS)
    chip.cold_start()
    chip.do("stop")
    chip.do("mode", "640x480")
    chip.do("start")
    assert chip.read(0x0306) == 200


def test_a_link_frequency_can_be_writable(chips):
    chip = chips(str(CASES / "link-writable.conf"))
    assert not chip["link_frequency"]["flags"] & READ_ONLY
    chip.set(link_frequency=1)
    chip.cold_start()
    assert chip.read(0x0305) == 1
    with pytest.raises(Refused, match="while p is streaming"):
        chip.set(link_frequency=0)


def test_a_chosen_link_frequency_sets_the_timing_and_outlasts_the_mode(described):
    chip = described(LINKS + "controls = { link_frequency = { read_only = false; }; };")
    chip.set(link_frequency=1)
    assert (chip["pixel_rate"]["value"], chip.state["fps"]) == (300_000_000, 300)
    chip.do("mode", "160x120")
    chip.cold_start()
    assert chip.read(0x0306) == 200

    chip.do("stop")
    chip.do("mode", "640x480")
    with pytest.raises(Refused, match="640x480 of x cannot have a link frequency of 300000000"):
        chip.set(link_frequency=0)
    assert chip["link_frequency"]["value"] == 1


def test_lanes_are_refused_by_a_chip_with_only_a_parallel_bus(chips):
    with pytest.raises(Refused, match="bus is CSI-2 D-PHY, but ov772x supports only a parallel"):
        chips("ov772x", lanes=2)


def test_the_simulator_draws_the_present_mode_without_observe(daemon):
    daemon.write("sensors/nowidth.conf", (CASES / "nowidth.conf").read_text())
    camera = daemon.start(simulate="nowidth").camera()
    wait_for(lambda: camera["Mode"])
    for size in (320, 240), (640, 480):
        daemon.ctl("set-mode", "%dx%d" % size)
        assert struct.unpack(">II", daemon.ctl("snapshot", "-", text=False).stdout[16:24]) == size


def test_every_bus_code_of_a_camera_has_the_number_that_linux_gives_it(described):
    header = Path("/usr/include/linux/media-bus-format.h").read_text()
    not_of_cameras = re.compile("FIXED|META|CPAD|SPWG|JEIDA|DELTA|^A|2X9|BGR666|RGB202020")
    codes = [(name, int(number, 16))
             for name, number in re.findall(r"#define MEDIA_BUS_FMT_(\w+)\s+(0x\w+)", header)
             if not not_of_cameras.search(name)]
    assert len(codes) > 90
    for first in range(0, len(codes), 32):
        some = codes[first:first + 32]
        chip = described(LINKS.replace('"Y8_1X8"', json.dumps([name for name, _ in some])))
        assert {(mode["format"], mode["codes"][0]) for mode in chip.state["modes"]} == set(some)


def test_a_rare_name_is_a_standard_control_unless_it_has_a_type(daemon):
    daemon.write("sensors/s.conf", LINKS + '''controls = { strobe_duration = { max = 9; };
        pan_absolute = { type = "integer"; max = 9; }; };''')
    camera = daemon.start(simulate="s").camera()
    wait_for(lambda: camera["Mode"])
    info = camera["ControlInfo"]
    assert (info["strobe_duration"]["id"], info["pan_absolute"]["id"]) == (0x009c090d, 0x009a2100)


def test_a_relative_move_happens_each_time_and_never_at_a_start(described):
    chip = described(LINKS + 'controls = { zoom_relative = { max = 9; steps = "5 = zoom_relative"; '
                             "}; };")
    chip.cold_start()
    assert chip.set(zoom_relative=3) == chip.set(zoom_relative=3) == ["W 0005 03"]
    assert 5 not in dict(byte_writes(chip.cold_start()))


def test_a_menu_skips_items(described, camsensorctl, tmp_path):
    chip = described(LINKS + '''controls = { color_effects = { max = 3; skip = [1, 2]; }; };
        fields = "5 = color_effects == 1 ? 256 : color_effects";''')
    chip.cold_start()
    assert chip.set(color_effects=3) == ["W 0005 03"]
    with pytest.raises(Refused, match="color_effects has no item 2"):
        chip.set(color_effects=2)
    assert "256" not in camsensorctl("check", tmp_path / "mine.conf", check=False).stdout


AUTOMATIC = LINKS + '''controls = { gain_automatic = { default = 1; };
    gain = { max = 99; default = 7; active = "!gain_automatic"; read_back = "reg(5)"; }; };
    fields = "4 = gain_automatic; if !gain_automatic; 5 = gain; end";'''


@pytest.mark.parametrize("also, gain", [({}, 42), ({"gain": 9}, 9)])
def test_a_control_takes_over_from_its_automatic(described, also, gain):
    chip = described(AUTOMATIC)
    chip.do("power_on")
    assert chip.do("get", "gain") == []
    chip.do("start")
    chip.do("poke", 5, 42)
    assert chip.do("get", "gain") == ["R 0005 1"]
    assert chip["gain"]["value"] == 7

    chip.set(gain_automatic=0, **also)
    assert chip["gain"]["value"] == chip.read(5) == gain
    assert chip.do("get", "gain") == []


def test_a_camera_file_gives_a_property(daemon):
    daemon.write("sensors/s.conf", LINKS + '''properties = { drive = "acme,drive";
        turn = "rotation"; other = "acme,other"; }; define = { drive = 4; turn = 0; other = 5; };
        controls = { hue = { value = "drive * 10000 + turn * 10 + other"; }; };''')
    daemon.write("conf.d/cam.conf", '''version = 1; model = "s"; simulate = true; rotation = 180;
        properties = { drive = 3; };''')
    camera = daemon.start().camera("cam")
    wait_for(lambda: camera["Mode"])
    assert camera["Controls"]["hue"] == 31805


@pytest.mark.parametrize("text, refusal", [
    ("controls = { unit_cell_size = {}; };", "'unit_cell_size' holds several numbers"),
    ("controls = { hue = { max = 3; skip = 1; }; };", "'hue' has no items to skip"),
    ("controls = { scene_mode = { skip = 0; }; };", "cannot start at an item that it skips"),
    ('controls = { hue = { max = 3; read_back = "reg(1)"; }; };', "while 'active' holds"),
    ('properties = { drive = "acme,drive"; };', "'drive' needs a default in 'define'"),
    ('properties = { width = "acme,width"; };', "'width' needs a default in 'define'"),
    ('properties = { a = "../a"; }; define = { a = 1; };', "a property is"),
    ('properties = { a = "a[16]"; }; define = { a = 1; };', "a property is"),
    ("devices = { a = {}; };", "a device needs an 'address'"),
    ("devices = { a = { address = 0x10; }; };", "this is the chip's own address"),
    ('devices = { bridge = { address = 9; }; }; init = "brigde.1 2";', "did you mean 'bridge'"),
    ('devices = { a = { address = 9; address_bits = 8; }; }; init = "a.0x100 2";', "wider than 8"),
    ('files = { a = "camsensor-none.bin"; };', "is neither beside this file nor in"),
    ('files = { a = "../a.bin"; };', "cannot start with '/' or hold '..'"),
    ('files = { a = "."; };', "must be a plain file"),
])
def test_refusals(described, text, refusal):
    with pytest.raises(Refused, match=f"mine.conf:9: .*{refusal}"):
        described(LINKS + text)


ANY_RATE = '''version = 1; model = "x"; i2c = { address = 0x10; }; formats = "Y8_1X8";
    pixel_rate = "10MHz"; line_length = 1000; frame_length = "interval_us / 100";
    setup = "0x0340:16 = frame_length";
    modes = ( { size = [320, 240]; frame_rates = [25, 5]; any_frame_rate = true; },
              { size = [160, 120]; like = "320x240"; } );'''


@pytest.mark.parametrize("fps, lines", [(7, 1428), (25, 400), (99, 400), (1, 2000)])
def test_any_frame_rate_reports_what_the_chip_gives(described, fps, lines):
    chip = described(ANY_RATE)
    chip.do("fps", fps)
    chip.do("mode", "160x120")
    chip.cold_start()
    assert (chip.read(0x0340, 2), chip.state["fps"]) == (lines, pytest.approx(10000 / lines))
    assert chip.do("interval", lines, 10000) == []


def test_any_frame_rate_outlasts_the_daemon(daemon):
    daemon.write("sensors/x.conf", ANY_RATE)
    camera = daemon.start(simulate="x").camera()
    wait_for(lambda: camera["Mode"])
    daemon.ctl("set", "frame_rate=7")
    daemon.stop(signal.SIGUSR2)
    daemon.start(simulate="x")
    assert wait_for(lambda: camera["FrameRate"]) == pytest.approx(10000 / 1428)
