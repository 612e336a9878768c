# SPDX-License-Identifier: GPL-2.0-only
"""`camsensorctl learn` on the test board, against Linux's imx219 driver."""

import json
import signal
import subprocess
from pathlib import Path

import pytest
from harness import run, wait_for

TRACING = Path("/sys/kernel/tracing")


@pytest.fixture
def camera(board):
    if not TRACING.is_mount():
        run("mount", "-t", "tracefs", "tracefs", TRACING)
    camera = board.add_camera("imx219", driver="intree")
    camera.capture(buffers=0)
    return camera


def settings(camera):
    """All that learn has to leave as it is."""
    subdev = camera.subdev()
    power = camera.client.path / "power"
    return (subdev.format(), {name: subdev.get(name) for name in subdev.controls()},
            (power / "control").read_text(), list((TRACING / "instances").iterdir()),
            [(TRACING / name).read_text() for name in ("set_event", "tracing_on", "trace_clock")])


def test_an_interrupt_leaves_the_camera_and_the_tracer_as_they_were(camera, tmp_path):
    camera.subdev().set(vertical_flip=1)
    camera.subdev().set_format(1640, 1232)
    camera.subdev().set(vertical_blanking=2000, exposure=3000, analogue_gain=77)
    before = settings(camera)

    learn = subprocess.Popen(["camsensorctl", "learn", camera.subdev_node(), "-o", tmp_path / "a"],
                             stderr=subprocess.PIPE, text=True)
    wait_for(lambda: camera.chip.streaming, 20)
    second = run("camsensorctl", "learn", "imx219", "-o", tmp_path / "b", check=False)
    learn.send_signal(signal.SIGINT)

    assert learn.communicate()[1] == "camsensorctl: interrupted\n" and learn.returncode == 1
    assert second.returncode == 1
    assert "another" in second.stderr or "busy" in second.stderr, second.stderr
    assert settings(camera) == before
    wait_for(camera.is_off)
    assert not list(tmp_path.iterdir())


def test_a_camera_in_use_is_refused(camera, tmp_path):
    before = settings(camera)
    with camera.capture() as capture:
        result = run("camsensorctl", "learn", "--json", "-o", tmp_path / "a.conf", check=False)
        assert len(capture.frames(2)) == 2
    assert result.returncode == 1 and camera.video_node in json.loads(result.stdout)["error"]
    assert settings(camera) == before
