# SPDX-License-Identifier: GPL-2.0-only
"""The test board itself, against Linux's own imx219 driver: other tests lean on what it says."""

import errno

import pytest
from lib.v4l2 import frame_rate


@pytest.fixture
def camera(board):
    camera = board.add_camera("imx219", driver="intree")
    camera.subdev().set_format(640, 480)
    return camera


@pytest.mark.core
def test_frames_follow_the_registers(board, camera):
    subdev = camera.subdev()
    with camera.capture() as capture:
        frame_length = 480 + subdev.get("vertical_blanking")
        assert frame_rate(capture.frames(4)) == pytest.approx(182.4e6 / 3448 / frame_length, 1e-4)

        mark, cycles = board.mark(), camera.bus.cycles
        subdev.set(exposure=500)
        assert camera.chip.traffic(mark) == ["W 015a 01 f4"]
        assert camera.bus.cycles - cycles == 2 + 9 * 5
        assert capture.frames(1)[0].stamp == 500
        assert camera.receiver.lost == 0

        camera.chip.write(0x016c, b"\x01\x00")
        with pytest.raises(AssertionError, match="another frame size"):
            capture.frames(1)


def test_a_sensor_without_power_forgets_and_is_silent(camera):
    subdev = camera.subdev()
    with camera.capture() as capture:
        camera.rails["VDIG"].force(0)
        with pytest.raises(OSError) as refusal:
            subdev.set(exposure=500)
        assert refusal.value.errno == errno.EREMOTEIO

        camera.rails["VDIG"].force(None)
        assert camera.chip.read(0x0100, 0x100) == bytes(0x100)
        with pytest.raises(TimeoutError):
            capture.frames(1, timeout_s=0.2)
        assert camera.receiver.lost


def test_a_fault_hits_one_register_once(camera):
    camera.chip.fail(errno.ENXIO, register=0x0163, count=1)
    with pytest.raises(OSError) as refusal:
        camera.capture().start()
    assert refusal.value.errno == errno.ENXIO
    assert camera.chip.traffic()[-1] == "W 0162 0d"


@pytest.mark.core
def test_suspend_restarts_the_stream(board, camera):
    with camera.capture() as capture:
        mark = board.mark()
        board.suspend()
        calls = board.events(mark, ("streamoff", "reset", "streamon"))
        assert [event.kind for event in calls] == ["streamoff", "reset", "streamon"]
        capture.frames(2)


@pytest.mark.core
def test_a_mux_and_its_cameras_return_with_new_numbers(board):
    bus = board.add_bus()
    cameras = [board.add_camera("imx219", bus=channel, driver="intree", lens="intree")
               for channel in bus.add_mux(2)]
    bus.unplug()
    assert not cameras[0].receiver.bound
    bus.plug(number=30)

    cameras[1].subdev().set_format(640, 480)
    with cameras[1].capture() as capture:
        capture.frames(2)
        assert not cameras[0].chip.streaming


@pytest.mark.core
@pytest.mark.parametrize("starts_on", [False, True])
def test_userspace_switches_a_rail(board, starts_on):
    rail = board.add_camera("imx219", driver=None, power="user", starts_on=starts_on).rails["VANA"]
    assert rail.level == starts_on
    for state in "disabled", "enabled", "disabled":
        (rail.consumer / "state").write_text(state)
        assert rail.level == (state == "enabled")
