# SPDX-License-Identifier: GPL-2.0-only
"""An IMX219 from its text file, end to end: systemd, the daemon, the stub and real clients."""

import re

import pytest
from harness import BusError, run, wait_for
from lib import v4l2
from lib.daemon import DESCRIPTIONS
from lib.tools import assert_compliant, v4l2_ctl

pytestmark = pytest.mark.core


def start(board, daemon, model="imx219", power="firmware", **settings):
    """With power from the firmware and no settings, there is no camera file."""
    camera = board.add_camera(model, power=power)
    if power == "user" or settings:
        daemon.configure(camera, **settings)
    daemon.start()
    return camera


@pytest.mark.parametrize("power", ["firmware", "user"])
def test_end_to_end(board, daemon, power):
    camera = start(board, daemon, power=power)
    node = camera.subdev_node()
    assert f": imx219 {camera.bus.number}-0010 (1 pad, 1 link" in \
        run("media-ctl", "-d", camera.media_node, "-p").stdout
    assert_compliant(node)

    daemon.camera(camera).call("SetMode", "s", "640x480")
    assert re.search(r"Width/Height +: 640/480", v4l2_ctl(node, "--get-subdev-fmt"))
    v4l2_ctl(node, "-c", "vertical_blanking=32")
    assert daemon.camera(camera)["FrameRate"] == pytest.approx(364.8e6 / 3560 / 512)

    output = v4l2_ctl(camera.video_node, "--stream-mmap", "--stream-count=100", "--verbose")
    assert len(re.findall(r"cap dqbuf: .* bytesused: 614400", output)) == 100
    assert (camera.receiver.lost, camera.receiver.wrong_size) == (0, 0)
    wait_for(camera.is_off)


def test_a_new_stub_starts_the_daemon(board, daemon):
    daemon.hold(False)
    camera = board.add_camera("imx219")
    camera.subdev_node(timeout_s=30)
    assert list(camera.entities()) == [f"imx219 {camera.device}"]


def test_1080p_runs_at_its_rate(board, daemon):
    camera = start(board, daemon)
    camera.subdev().set_format(1920, 1080)
    with camera.capture() as capture:
        assert round(v4l2.frame_rate(capture.frames(10)), 3) == 30.006
    assert round(daemon.proxy(camera)["FrameRate"], 3) == 30.006

    assert camera.receiver.source()["bus"]["lanes"] == 2
    # The lanes were brought to LP-11 before the receiver asked for frames.
    steps = [(event.kind, event.value) for event in board.events(kinds=("stream", "pre_streamon"))]
    assert steps[:4] == [("stream", 1), ("stream", 0), ("pre_streamon", 0), ("stream", 1)]


def test_each_side_sees_the_other(board, daemon):
    camera = start(board, daemon)
    subdev, proxy = camera.subdev(), daemon.proxy(camera).wait()
    subdev.set_format(1920, 1080)
    subdev.set(exposure=1700)
    assert (proxy["Size"], proxy["Controls"]["exposure"]) == ((1920, 1080), 1700)

    with camera.capture() as capture:
        subdev.subscribe("exposure")
        proxy.SetControls({"vertical_blanking": 32})
        event = subdev.events()[-1]
        assert (event.value, event.max) == (1108, 1108)
        assert capture.frames(1)[0].stamp == 1108

        with pytest.raises(BusError, match="Busy"):
            proxy.SetMode("640x480")
        assert subdev.format()[1:] == (1920, 1080)


def edit(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def test_reload(board, daemon):
    camera = start(board, daemon)
    subdev, pid = camera.subdev(), daemon.pid
    subdev.set_format(640, 480)
    with camera.capture():
        assert camera.chip.value(0x4713) == 0x30

    text = edit((DESCRIPTIONS / "imx219.conf").read_text(), "0x4713 0x30", "0x4713 0x31")
    text = edit(text, "modes = (", "modes = ( { size = [1280, 720]; frame_length = 882; },")
    daemon.write("sensors/imx219.conf", text)
    daemon.reload()

    def assert_the_edits_hold():
        assert subdev.set_format(1280, 720)[1:] == (1280, 720)
        with camera.capture() as capture:
            assert v4l2.frame_rate(capture.frames(3)) == pytest.approx(182.4e6 / 3448 / 882, 1e-3)
            assert camera.chip.value(0x4713) == 0x31

    assert_the_edits_hold()

    path = daemon.write("sensors/imx219.conf", edit(text, "0x4713 0x31", "0x4713 0x131"))
    line = text[:text.index("0x4713 0x31")].count("\n") + 1
    assert daemon.reload(check=False).returncode != 0
    assert f"{path}:{line}: " in daemon.log
    assert_the_edits_hold()
    assert daemon.pid == pid
