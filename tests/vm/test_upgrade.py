# SPDX-License-Identifier: GPL-2.0-only
"""The module and the daemon are not upgraded at the same instant, so each must work with the other
of the last release. scripts/last-release builds that from the git history."""

import os
import shutil
from pathlib import Path

import pytest
from harness import run
from lib.board import modprobe
from lib.daemon import drop_in

pytestmark = pytest.mark.guests("6.12")

# The unit hides the home folders, where the cache is.
RELEASE = Path("/opt/camsensor-release")


@pytest.fixture(scope="module", autouse=True)
def release():
    assert os.environ["CAMSENSOR_RELEASE"], "scripts/last-release has failed"
    shutil.copytree(os.environ["CAMSENSOR_RELEASE"], RELEASE)


@pytest.fixture
def old_stub(board, daemon):
    modprobe("camsensor-stub")
    run("rmmod", "camsensor-stub")
    run("insmod", RELEASE / "camsensor-stub.ko")
    yield
    daemon.stop()
    board.clear()
    run("rmmod", "camsensor-stub")
    modprobe("camsensor-stub")


def assert_follows(subdev, capture, exposure):
    assert subdev.set(exposure=exposure) == {"exposure": exposure}
    assert exposure in (frame.stamp for _ in range(20) for frame in capture.frames(1))


def assert_serves(camera, daemon):
    """Both directions of the ABI, and a daemon that takes over in mid-stream."""
    subdev = camera.subdev()
    assert subdev.set_format(1920, 1080)[1:] == (1920, 1080)
    with camera.capture() as capture:
        assert_follows(subdev, capture, 400)
        daemon.proxy(camera).SetControls({"analogue_gain": 77})
        assert subdev.get("analogue_gain") == 77 == camera.chip.value(0x157)

        resets = camera.chip.resets
        daemon.wait_restarted(daemon.kill())
        assert_follows(subdev, capture, 600)
        assert (camera.chip.resets, camera.receiver.lost) == (resets, 0)
    assert not camera.chip.streaming


def test_the_old_daemon_streams_on_the_new_stub(board, daemon):
    camera = board.add_camera("imx219")
    with drop_in(f"ExecStart=\nExecStart={RELEASE}/camsensord --data-dir {RELEASE}"):
        daemon.start()
        assert_serves(camera, daemon)
        assert Path(f"/proc/{daemon.pid}/exe").readlink() == RELEASE / "camsensord"
        subdev, capture = camera.subdev(), camera.capture()
        capture.start()
        capture.frames(2)

    resets = camera.chip.resets
    daemon.restart()
    assert Path(f"/proc/{daemon.pid}/exe").readlink() == Path("/usr/sbin/camsensord")
    assert_follows(subdev, capture, 800)
    assert (camera.chip.resets, camera.receiver.lost) == (resets, 0)


def test_the_new_daemon_streams_on_the_old_stub(board, daemon, old_stub):
    camera = board.add_camera("imx219")
    daemon.start()
    assert_serves(camera, daemon)
    assert not Path("/sys/module/camsensor_stub/parameters/stream_timeout_ms").exists()
