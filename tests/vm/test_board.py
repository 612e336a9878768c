# SPDX-License-Identifier: GPL-2.0-only
"""The test board itself, against Linux's own imx219 driver: other tests lean on what it says."""

import errno
import fcntl
import mmap
import select
import struct
import time

import pytest
from harness import wait_for
from lib.parts import Chip
from lib.v4l2 import frame_rate

I2C_SLAVE_FORCE = 0x0706


@pytest.fixture
def camera(board):
    camera = board.add_camera("imx219", driver="intree")
    camera.subdev().set_format(640, 480)
    return camera


@pytest.mark.core
def test_frames_follow_the_registers(board, camera):
    subdev = camera.subdev()
    subdev.set_format(1920, 1080)  # not binned, so the kernels agree on the timing
    with camera.capture() as capture:
        frame_length = 1080 + subdev.get("vertical_blanking")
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


def picture(capture):
    """The next frame's bytes."""
    assert select.select([capture.fd], [], [], 5)[0]
    with capture._dequeued() as (*_, offset, length):
        with mmap.mmap(capture.fd, length, prot=mmap.PROT_READ, offset=offset) as pixels:
            return pixels[:]


def cell(pixels, column, row):
    """The two by two pixels in the middle of a patch, in a frame of 640x480."""
    start = 2 * (640 * (120 * row + 60) + 106 * column + 54)
    return [*struct.unpack_from("<2H", pixels, start),
            *struct.unpack_from("<2H", pixels, start + 2 * 640)]


@pytest.mark.parametrize("flip", [0, 1])
def test_the_picture_follows_exposure_gain_light_and_flips(camera, flip):
    subdev = camera.subdev()
    subdev.set(horizontal_flip=flip, vertical_flip=flip, exposure=529, analogue_gain=128)
    subdev.set_format(640, 480)
    camera.receiver.set(picture=True)
    camera.chip.scene(light=250)
    with camera.capture() as capture:
        # 10 ms at twice the gain bring white half way from the black level of 64 to 1023.
        pixels = picture(capture)
        red = [64 + 480 * percent / 100 for percent in (60, 5, 5, 5)]
        if flip:
            assert cell(pixels, 5, 3) == pytest.approx(red[::-1], abs=1)
        else:
            assert cell(pixels, 0, 0) == pytest.approx(red, abs=1)

        for light, level in (0, 64), (100_000, 1023):
            camera.chip.scene(light=light)
            wait_for(lambda: cell(picture(capture), 2, 1) == [level] * 4)
        camera.chip.scene(light=0, noise=640)
        wait_for(lambda: len(set(cell(picture(capture), 2, 1))) > 1)
        assert cell(picture(capture), 2, 1) == pytest.approx([64] * 4, abs=10)


def test_each_control_waits_for_its_delay(board):
    delays = dict(exposure=3, gain=1, vblank=2)
    camera = board.add_camera("imx219", driver="intree", delays=delays)
    subdev = camera.subdev()
    subdev.set_format(640, 480)
    subdev.set(vertical_blanking=4000)
    subdev.set(exposure=100, analogue_gain=0)
    with camera.capture(buffers=16) as capture:
        mark = board.mark()
        subdev.set(vertical_blanking=5000)
        subdev.set(exposure=200, analogue_gain=128)
        written = {event.register: event.time_ns for event in board.events(mark, "write")}
        frames = []
        while len(frames) < 8:
            assert select.select([capture.fd], [], [], 5)[0]
            with capture._dequeued() as (*_, seconds, us, sequence, _, offset, length):
                with mmap.mmap(capture.fd, length, prot=mmap.PROT_READ, offset=offset) as pixels:
                    frames.append((sequence, seconds * 10**9 + us * 1000,
                                   *struct.unpack_from("<2I", pixels, 8)))

    def frames_since(register, sequence):
        return sequence - max(frame[0] for frame in frames if frame[1] <= written[register])

    for (sequence, start_ns, exposure, gain), (following, end_ns, *_) in zip(frames, frames[1:]):
        assert exposure == (200 if frames_since(0x015a, sequence) >= 3 else 100)
        assert gain == (2000 if frames_since(0x0157, sequence) >= 1 else 1000)
        if following == sequence + 1:
            lines = 5480 if frames_since(0x0160, sequence) >= 2 else 4480
            assert end_ns - start_ns == pytest.approx(lines * 3448 / 0.1824, abs=2000)
    assert frames[-1][2:] == (200, 2000)


def exchange(chip, message, size=0):
    with open(f"/dev/i2c-{chip.bus.number}", "r+b", buffering=0) as bus:
        fcntl.ioctl(bus, I2C_SLAVE_FORCE, chip.address)
        bus.write(bytes.fromhex(message))
        return bus.read(size).hex(" ") if size else None


def send(camera, register, *data):
    exchange(camera.chip, f"{register:04x} {bytes(data).hex()}")


def test_a_chip_has_pages_of_words(board):
    chip = Chip("chip", board.add_bus(), 0x5d, address_bytes=1, words=True, page_reg=0xf0,
                page_mask=7)
    for message in ("03 1111", "f0 0002", "03 2222 3333"):
        exchange(chip, message)
    assert exchange(chip, "04", 2) == "33 33"
    assert exchange(chip, "f0", 2) == "00 02"
    exchange(chip, "f0 0000")
    assert exchange(chip, "03", 4) == "11 11 00 00"
    assert "W 0203 22 22 33 33" in chip.traffic()


def test_a_command_register_stays_clear_and_changes_another(board):
    chip = Chip("chip", board.add_bus(), 0x10, read_only=[0x200], reactions=["512:2:28:3"])
    exchange(chip, "0200 01")
    assert exchange(chip, "001c", 1) == "00"
    exchange(chip, "0200 02")
    assert (exchange(chip, "0200", 1), exchange(chip, "001c", 1)) == ("00", "03")


def test_a_plain_register_file_sends_frames_of_the_reported_size(board, daemon):
    camera = board.add_camera("ov9734", compatible="sony,imx219", address=0x10, lanes=2,
                              clock_hz=24_000_000, link_frequencies=(456_000_000,),
                              defaults={0: b"\x02\x19"})
    daemon.start()
    camera.subdev().set_format(640, 480)
    with camera.capture() as capture:
        assert [frame.size for frame in capture.frames(2)] == [640 * 480 * 2] * 2


def test_a_hold_lasts_until_its_group_is_closed_and_launched(board):
    camera = board.add_camera("imx219", driver="intree", hold_reg=0x3208,
                              hold_values=[0x00, 0x10, 0xa0])
    subdev = camera.subdev()
    subdev.set_format(640, 480)
    subdev.set(exposure=100)
    with camera.capture() as capture:
        send(camera, 0x3208, 0x00)
        subdev.set(exposure=200)
        for value, exposure in (0xa0, 100), (0x10, 100), (0xa0, 200):
            send(camera, 0x3208, value)
            assert capture.frames(2)[-1].stamp == exposure


def test_the_chip_needs_its_waits(board):
    camera = board.add_camera("imx290", driver=None, power=None, settle_us=0, wake_us=500_000,
                              soft_reset_reg=0x3003, reset_us=60_000_000)
    send(camera, 0x3000, 0, 0, 0)
    time.sleep(0.5)
    assert not camera.chip.streaming, "it was started as it left standby"
    send(camera, 0x3002, 1)
    send(camera, 0x3002, 0)
    assert camera.chip.streaming

    send(camera, 0x3003, 1)
    with pytest.raises(OSError) as refusal:
        send(camera, 0x3000, 0)
    assert refusal.value.errno == errno.EREMOTEIO


def test_a_chip_that_was_off_too_briefly_is_wedged(board):
    camera = board.add_camera("imx219", driver=None, power="user", starts_on=True, settle_us=0,
                              min_off_us=500_000)
    camera.rails["VANA"].force(0)
    camera.rails["VANA"].force(1)
    with pytest.raises(OSError):
        send(camera, 0x0100, 1)
    camera.rails["VANA"].force(0)
    time.sleep(0.5)
    camera.rails["VANA"].force(1)
    send(camera, 0x0100, 1)


def test_a_bus_times_out(board):
    camera = board.add_camera("imx219", driver=None, power=None, settle_us=0)
    camera.bus.time_out(100)
    start = time.monotonic()
    with pytest.raises(TimeoutError):
        send(camera, 0x0100, 1)
    assert time.monotonic() - start >= 0.1
    camera.bus.time_out(0)
    send(camera, 0x0100, 1)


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
