# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl measure, on a chip whose truth is not what its description says."""

import json
import signal
import subprocess
from pathlib import Path

import pytest
from harness import wait_for
from lib.models import MODELS

IMX219 = MODELS["imx219"]
GAIN = f"({IMX219.gain}) * r16(0x0158) // 256"
DELAYS = dict(exposure=3, gain=1, vblank=2, hblank=3)
WRONG = """version = 1; extends = "imx219";
controls = { analogue_gain = { min = 16; gain = { linear = 16; }; }; };
"""
MINE = 'version = 1; extends = "imx219";\n'


def test_the_truth_is_found_and_can_be_pasted(board, daemon, tmp_path):
    camera = board.add_camera("imx219", picture=True, gain=GAIN, delays=DELAYS,
                              pixel_rate=f"({IMX219.pixel_rate}) * 108 // 100")
    camera.chip.scene(light=600, noise=640, black=50 << 6)
    daemon.write("sensors/imx219.conf", WRONG)
    daemon.write("sensors/mine.conf", MINE)
    daemon.configure(camera, model='"mine"')
    proxy = daemon.start().proxy(camera).wait()
    proxy.SetMode("640x480")
    controls, results = proxy["Controls"], tmp_path / "results.json"
    rate_hz, line = controls["pixel_rate"] * 1.08, 640 + controls["horizontal_blanking"]

    text = daemon.ctl("measure", "-o", results, check=False).stdout
    Path("/out/measure.txt").write_text(text + results.read_text())
    found = json.loads(results.read_text())
    assert found["problems"] == [] and "Gain (o measured" in text
    assert found["pixel_rate"]["measured"] == pytest.approx(rate_hz, rel=0.005)
    assert found["line_time"]["measured"] == pytest.approx(line / rate_hz, rel=0.005)
    assert found["black_level"]["measured"] == pytest.approx(50, abs=1)
    assert found["gain"]["measured"]["text"] == "reciprocal = 256" and found["gain"]["differs"]
    assert found["gain"]["points"][-1]["code"] == 232
    for point in found["gain"]["points"]:
        assert point["gain"] == pytest.approx(256 / (256 - point["code"]), rel=0.02)
    assert {name: delay["measured"] for name, delay in found["delays"].items()} == dict(
        exposure=3, analogue_gain=1, digital_gain=1, vertical_blanking=2, horizontal_blanking=3)
    assert proxy["Controls"] == controls

    exported = daemon.ctl("export", "libcamera", "--measured", results, "imx219").stdout
    assert "AnalogueGainLinear{ 0, 256, -1, 256 }" in exported and "exposureDelay = 3" in exported

    daemon.write("sensors/mine.conf", MINE + found["paste"])
    daemon.reload()
    proxy.SetControls(dict(analogue_gain=128))
    assert proxy["Gain"] == 2 and proxy["ControlInfo"]["exposure"]["delay_frames"] == 3
    assert proxy["Controls"]["pixel_rate"] == pytest.approx(rate_hz, rel=0.005)


def test_flicker_is_named_and_ctrl_c_puts_the_controls_back(board, daemon):
    camera = board.add_camera("imx219", picture=True)
    camera.chip.scene(light=600, flicker_percent=50)
    proxy = daemon.start().proxy(camera).wait()

    result = daemon.ctl("--json", "measure", "--mode", "640x480", check=False)
    controls = proxy["Controls"]
    found = json.loads(result.stdout)
    assert result.returncode == 1 and "flickering" in [item["cause"] for item in found["problems"]]
    assert not found["pixel_rate"]["differs"] and "gain" not in found

    with subprocess.Popen(["camsensorctl", "measure"], stderr=subprocess.PIPE) as process:
        wait_for(lambda: proxy["Controls"] != controls, 30)
        process.send_signal(signal.SIGINT)
        assert b"interrupted" in process.stderr.read()
    assert proxy["Controls"] == controls and not camera.chip.streaming
