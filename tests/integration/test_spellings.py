# SPDX-License-Identifier: GPL-2.0-only
"""A number, a bus type and their options are spelled the same way wherever they are typed."""

import json

import pytest

CAMERA = 'version = 1; model = "{}"; simulate = true;\n'
DESCRIPTION = """version = 1; model = "mine"; i2c = { address = 0x10; }; formats = "Y8_1X8";
modes = ({ size = [64, 48]; }); stream_on = "0x0100 1"; stream_off = "0x0100 0";
"""


@pytest.fixture
def explain(camsensorctl, tmp_path):
    def run(text, *options, check=True):
        (tmp_path / "file.conf").write_text(text)
        result = camsensorctl("--json", "explain", "--brief", tmp_path / "file.conf", *options,
                              check=check)
        return json.loads(result.stdout)
    return run


@pytest.mark.parametrize("spelling", ["19200000", "19.2MHz", "19200 khz", "0x124f800", "1.92e7Hz"])
def test_a_frequency_in_a_camera_file_a_description_and_an_option(explain, spelling):
    link = DESCRIPTION + "links = ({ clock_hz = %s; lanes = 2; link_frequencies_hz = 456000000; });"
    camera = CAMERA.format("ccs")
    expected = explain(camera + "clock_hz = 19200000;")
    assert expected != explain(camera)
    assert explain(camera + f'clock_hz = "{spelling}";') == expected
    assert explain(camera, "--clock", spelling) == expected
    assert explain(link % f'"{spelling}"') == explain(link % 19200000)


@pytest.mark.parametrize("spelling", ["12.5", "12.5fps", "25/2", "12.5 Hz"])
def test_a_frame_rate_in_a_camera_file_and_on_the_command_line(daemon, spelling):
    daemon.write("conf.d/a.conf", CAMERA.format("imx219") + f'frame_rate = "{spelling}";')
    daemon.start(simulate="imx219").ctl("set", "sim0", f"fps={spelling}")
    assert daemon.camera("a")["FrameRate"] == daemon.camera("sim0")["FrameRate"] \
        == pytest.approx(12.5, rel=1e-3)


@pytest.mark.parametrize("setting, message", [
    ('clock_hz = "24ms";', 'text such as "24MHz", not "24ms"'),
    ('clock_hz = "24kHz";', "is 24kHz, but must be from 100000"),
    ("clock_hz = 24MHz;", 'goes in double quotes: "24MHz"'),
    ('autosuspend_ms = "1500us";', "must be a whole number, not 1500us"),
    ('hold_window_ms = "2s";', "is 2s, but must be from 0 to 1000"),
    ('bus_type = "csi-dphy";', "did you mean 'csi2-dphy'?"),
])
def test_mistakes_are_refused_with_their_line(explain, setting, message):
    error = explain(CAMERA.format("imx219") + setting, check=False)["error"]
    assert "file.conf:2: " in error and message in error


@pytest.mark.parametrize("name", ["csi2-cphy", "cphy"])
def test_a_bus_type_by_its_name_and_its_older_one(explain, name):
    camera = CAMERA.format("ccs")
    expected = explain(camera + 'bus_type = "csi2-cphy";')
    assert expected != explain(camera)
    assert explain(camera + f'bus_type = "{name}";') == expected
    for option in "--bus-type", "--bus":
        assert explain(camera, option, name) == expected
    for key in "bus_type", "bus":
        link = f'links = ({{ {key} = "{name}"; lanes = 2; link_frequencies_hz = 456000000; }});'
        assert "csi2-cphy" in json.dumps(explain(DESCRIPTION + link))
