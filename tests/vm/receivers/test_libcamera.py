# SPDX-License-Identifier: GPL-2.0-only
"""libcamera's auto-exposure on real pipelines: beside Linux's imx219, and while daemons die."""

import os
import threading
from contextlib import contextmanager
from itertools import cycle
from statistics import mean

import pytest
from harness import run
from lib.board import modprobe
from receivers.cam import ENVIRONMENT, Cam, camera_id
from receivers.rig import RECEIVERS
from standin import STREAM_TIMEOUT_MS

LONG = os.environ.get("CAMSENSOR_LONG") == "1"
KILLS, RESTARTS = (200, 50) if LONG else (3, 1)
# Emulation needs slow frames to drop none. With `./run vm --instruction-clock`, 33 will do.
FRAME_MS = int(os.environ.get("CAMSENSOR_FRAME_MS", 150))
# The chip's light levels. The dark scene needs gain, and the bright one a short exposure.
DARK, BRIGHT = 160, 1600

# Debian 13's libcamera has neither the Pi 5 pipeline nor a software ISP for the i.MX.
# On the emulated rkisp1, auto-exposure does not settle, with Linux's imx219 either.
PI5 = pytest.param("rp1-cfe", marks=pytest.mark.guests("latest"), id="pi5")
SOFTWARE_ISP = pytest.param("imx-mipi-csis", marks=pytest.mark.guests("latest"), id="software-isp")


def exposure(chip):
    """The exposure time in milliseconds by the gain, from the chip's registers."""
    state = chip.state()
    return state["exposure"] * state["line_length"] / state["pixel_rate"] * state["gain"]


def converge(cam, rig, light):
    """The mean exposure, once it has stayed within 1% for 20 frames.

    The software ISP moves in steps of 10%, and on this chart goes on hunting by a step either way,
    with Linux's imx219 too. It has converged once it has done no more than that for 80 frames.
    """
    samples, spread = 5, 1.01
    if rig.receiver is RECEIVERS["imx-mipi-csis"]:
        samples, spread = 20, 1.25
    rig.chip.scene(light=light)
    history = []
    for _ in range(100):
        cam.wait_frames(4)
        history.append(exposure(rig.chip))
        recent = history[-samples:]
        if len(recent) == samples and max(recent) <= spread * min(recent):
            return mean(recent)
    pytest.fail(f"auto-exposure does not settle: {[round(value, 1) for value in history]}")


def use(receivers, receiver, driver):
    """Where auto-exposure settles in the dark and the bright scene, and what libcamera says."""
    rig = receivers.add(receiver, "imx219-456mhz", driver=driver, frame_ms=70)
    if driver == "stub":
        receivers.daemon.start()
    rig.chip.scene(light=DARK)
    cam = Cam(rig)
    result = [converge(cam, rig, light) for light in (DARK, BRIGHT)], cam.complaints()
    cam.stop()
    assert rig.counters()["refused"] == 0
    receivers.clear()
    return result


@pytest.mark.parametrize("receiver", [PI5, SOFTWARE_ISP])
def test_auto_exposure_converges_as_with_the_intree_driver(receivers, receiver):
    theirs, their_complaints = use(receivers, receiver, "intree")
    (dark, bright), complaints = use(receivers, receiver, "stub")
    print(f"dark and bright: {dark, bright}, in-tree {theirs}")

    assert [dark, bright] == pytest.approx(theirs, rel=0.05)
    assert dark / bright == pytest.approx(BRIGHT / DARK, rel=0.15)
    assert complaints <= their_complaints


@pytest.mark.guests("latest")
def test_module_1_captures_on_a_pi5(receivers, daemon):
    rig = receivers.add("rp1-cfe", "ov5647", frame_ms=70)
    daemon.start()
    cam = Cam(rig)
    cam.wait_frames(10)
    cam.stop()
    assert rig.counters()["refused"] == 0


@pytest.mark.guests("latest")
@pytest.mark.parametrize("camera", ["imx296", "imx477", "imx708"])
def test_mainline_pi5_cannot_take_embedded_data(receivers, daemon, camera):
    """docs/boards.md states this limit. Rewrite it there when this fails."""
    rig = receivers.add("rp1-cfe", camera)
    daemon.start()
    result = run("cam", f"--camera={camera_id(rig)}", "--capture=1",
                 "--stream=role=viewfinder,width=640,height=480", check=False,
                 env=os.environ | ENVIRONMENT)
    assert result.returncode and "Unsupported metadata format" in result.stderr, result.stderr


@pytest.mark.parametrize("receiver", [PI5, SOFTWARE_ISP])
def test_gstreamer_captures(receivers, daemon, receiver, tmp_path):
    rig = receivers.add(receiver, "imx219", frame_ms=70)
    daemon.start()
    frame_bytes = 640 * 480 * 3

    run("gst-launch-1.0", "libcamerasrc", f"camera-name={camera_id(rig)}", "!",
        "video/x-raw,format=RGB,width=640,height=480", "!", "identity", "eos-after=6", "!",
        "filesink", f"location={tmp_path}/frames", env=os.environ | ENVIRONMENT)

    frames = (tmp_path / "frames").read_bytes()
    assert len(frames) == 5 * frame_bytes
    if receiver != "rp1-cfe":  # whose emulated ISP writes no pixels
        assert len(set(frames[-frame_bytes::97])) > 10


@pytest.fixture
def usual_timeout(patient_stub):
    """The stub waits for a daemon no longer than it does on a board."""
    modprobe("camsensor-stub")
    patient = STREAM_TIMEOUT_MS.read_text()
    STREAM_TIMEOUT_MS.write_text("100")
    yield
    STREAM_TIMEOUT_MS.write_text(patient)


@contextmanager
def restless_lamp(chip, light):
    """The light changes faster than auto-exposure can follow."""
    def change():
        for level in cycle([light * 3, light // 3]):
            chip.scene(light=level)
            if done.wait(10 * chip.frame_ns / 1e9):
                return

    done = threading.Event()
    thread = threading.Thread(target=change)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize("receiver", [PI5, SOFTWARE_ISP])
def test_kills_and_restarts_drop_no_frame(receivers, daemon, usual_timeout, receiver):
    rig = receivers.add(receiver, "imx219", frame_ms=FRAME_MS)
    daemon.start()
    camera = daemon.proxy(rig.device).wait()
    light = BRIGHT
    rig.chip.scene(light=light)
    cam = Cam(rig)
    before = converge(cam, rig, light)
    first, missed = len(cam.sequences()), rig.counters()["missed"]

    seen = [before]
    with restless_lamp(rig.chip, light):
        for round_ in range(KILLS + RESTARTS):
            cam.wait_frames(3)
            if round_ % ((KILLS + RESTARTS) // RESTARTS) == 1:
                daemon.restart()
            else:
                daemon.wait_restarted(daemon.kill())
            camera.wait("streaming")
            seen.append(exposure(rig.chip))

    after = converge(cam, rig, light)
    sequences, counters = cam.sequences()[first:], rig.counters()
    cam.stop()
    print(f"{len(sequences)} frames; exposures {seen}, then {after}")

    assert [(old, new) for old, new in zip(sequences, sequences[1:]) if new != old + 1] == []
    # The Pi 5 numbers only the frames that it had a buffer for, so its hardware counts too.
    assert (counters["streams"], counters["refused"], counters["missed"]) == (1, 0, missed)
    assert sum(old != new for old, new in zip(seen, seen[1:])) >= 0.7 * (KILLS + RESTARTS)
    assert after == pytest.approx(before, rel=0.05)
