# SPDX-License-Identifier: GPL-2.0-only
"""A simulated sensor's frames, as v4l2-ctl captures them from v4l2loopback."""

import pytest

from harness import run, wait_for

NODE = "/dev/video90"
BLACK = 16


@pytest.fixture
def loopback():
    run("modprobe", "v4l2loopback", "video_nr=90")
    yield
    wait_for(lambda: run("rmmod", "v4l2loopback", check=False).returncode == 0)


def start(daemon, extra=""):
    daemon.write("conf.d/sim.conf", f'version = 1; model = "imx219"; simulate = true; '
                 f'mode = "640x480"; loopback = "{NODE}"; {extra}')
    proxy = daemon.start().proxy("sim").wait()
    proxy.SetControls({"exposure": 800})
    proxy.Start()
    return proxy


def wait_for_format(fourcc):
    wait_for(lambda: f"'{fourcc}'" in
             run("v4l2-ctl", "-d", NODE, "--get-fmt-video", check=False).stdout, 30)


def capture():
    """The device may still hold older frames, which are skipped."""
    return run("v4l2-ctl", "-d", NODE, "--stream-mmap", "--stream-skip=4", "--stream-count=1",
               "--stream-to=-", text=False).stdout


def level(frame):
    return sum(frame) / len(frame) - BLACK


@pytest.mark.also_on("6.1")
def test_doubling_the_exposure_doubles_the_level_above_black(loopback, daemon):
    proxy = start(daemon)
    wait_for_format("RGGB")
    frame = capture()
    assert len(frame) == 640 * 480 and min(frame) >= BLACK and level(frame) > 5

    proxy.SetControls({"exposure": 1600})
    assert level(capture()) / level(frame) == pytest.approx(2, abs=0.04)

    proxy.Stop()
    proxy.SetControls({"horizontal_flip": 1, "exposure": 800})
    proxy.Start()
    wait_for_format("GRBG")
    assert capture()[:640] == frame[:640][::-1]


def test_ordinary_programs_can_have_yuyv(loopback, daemon):
    proxy = start(daemon, 'loopback_format = "yuyv"; controls = { test_pattern = 1; };')
    wait_for_format("YUYV")
    frame = capture()
    assert len(frame) == 2 * 640 * 480
    # The bars go from white to black.
    assert frame[:4] == bytes([235, 128] * 2) and frame[-4:] == bytes([16, 128] * 2)
    assert not proxy["LastError"]
