# SPDX-License-Identifier: GPL-2.0-only
"""A sensor or its bus misbehaves, and no client does anything about it.

The deadlines are shown by tests/unit/test-camera.c, on a clock of its own. These tests print what
they measure.
"""

import random
import time
from pathlib import Path

import pytest

from harness import run, wait_for


def stream(board, daemon, **settings):
    camera = board.add_camera("imx219")
    daemon.configure(camera, mode='"640x480"', controls="{ exposure = 700; }", **settings)
    proxy = daemon.start().proxy(camera).wait()
    return camera, proxy, camera.capture().start()


@pytest.mark.core
def test_a_sensor_that_resets_or_is_unplugged_comes_back(board, daemon):
    camera, proxy, capture = stream(board, daemon)
    since = board.mark()
    camera.chip.reset()
    wait_for(lambda: proxy["Counters"]["recoveries"] == 1)
    events = board.events(since, ("reset", "stream"))
    print(f"reset to streaming: {(events[-1].time_ns - events[0].time_ns) / 1e9:.2f} s")
    assert capture.frames(3)[-1].stamp == 700
    assert "reset itself" in run("journalctl", "-o", "cat", f"CAMERA={camera.name}").stdout

    camera.chip.unplug()
    unplugged = time.monotonic()
    proxy.wait("absent")
    print(f"unplugged to absent: {time.monotonic() - unplugged:.2f} s")
    assert "no acknowledge" in proxy["LastError"]
    camera.chip.plug()
    proxy.wait("streaming")
    assert capture.frames(3)[-1].stamp == 700

    # And between two streams, where a warm start would leave most registers out.
    capture.stop()
    camera.chip.reset()
    assert capture.start().frames(2)[-1].stamp == 700


def test_an_idle_camera_never_wakes(board, daemon):
    camera, proxy, capture = stream(board, daemon, check_interval_ms=20, autosuspend_ms=0)
    thread, = (task for task in Path(f"/proc/{daemon.pid}/task").iterdir()
               if (task / "comm").read_text().strip() == camera.name)

    def sleeps():
        status = (thread / "status").read_text()
        return int(status.split("\nvoluntary_ctxt_switches:")[1].split()[0])

    before = sleeps()
    wait_for(lambda: sleeps() > before + 10)
    capture.stop()
    proxy.wait("off")
    # In read(), which has no time limit, and not in poll().
    wait_for(lambda: (thread / "syscall").read_text().startswith("0 "))
    before = sleeps()
    time.sleep(0.5)
    assert sleeps() == before


def test_a_write_that_fails_in_the_hold_window_is_made_up(board, daemon):
    camera, proxy, capture = stream(board, daemon, hold_window_ms=20)
    subdev = camera.subdev()
    subdev.set(analogue_gain=100)
    wait_for(lambda: camera.chip.value(0x157) == 100)

    camera.chip.fail(register=0x157)
    subdev.set(analogue_gain=200)
    wait_for(lambda: proxy["LastError"])
    assert (subdev.get("analogue_gain"), camera.chip.value(0x157)) == (200, 100)
    camera.chip.mend()
    wait_for(lambda: camera.chip.value(0x157) == 200)
    assert proxy["Counters"]["starts"] == 1


def test_detection_on_a_stuck_bus_troubles_no_other_camera(board, daemon):
    stuck = board.add_camera("imx219", driver=None, power=None)
    stuck.bus.time_out(1000)
    daemon.configure(stuck, model='"auto"', lanes=None)
    camera, _, capture = stream(board, daemon)
    pid, proxy = daemon.pid, daemon.proxy(stuck)

    wait_for(lambda: "the bus is stuck" in proxy["LastError"], 30)
    assert proxy["State"] == "absent"
    camera.subdev().set(exposure=300)
    assert capture.frames(3)[-1].stamp == 300

    stuck.bus.time_out(0)
    assert proxy.wait(timeout_s=30)["Model"] == "imx219"
    assert (daemon.pid, camera.receiver.lost) == (pid, 0)
    assert "its thread is stuck" not in daemon.log


def test_a_large_eeprom_holds_up_neither_a_start_nor_a_restart(board, daemon):
    contents = b"NOIR" + random.Random(1).randbytes(32 * 1024 - 4)
    camera = board.add_camera("imx219")
    eeprom, = camera.add_eeprom(contents, address_bytes=2)
    daemon.configure(camera, "eeprom = { size = 32768; address_bits = 16; };", mode='"640x480"',
                     model='( { model = "imx219"; eeprom_id = "NOIR"; }, "imx219" )',
                     autosuspend_ms=0)
    proxy = daemon.start().proxy(camera).wait("off")
    camera.bus.set_speed(100_000)

    since = board.mark()
    camera.capture(buffers=0).start()
    assert eeprom.traffic(since) == ["R 0000 4"]

    # The next daemon needs 3 s to read it again, and serves V4L2 meanwhile.
    subdev = camera.subdev()
    since = board.mark()
    daemon.kill()
    wait_for(lambda: eeprom.traffic(since), 30)
    subdev.set(analogue_gain=77)
    wait_for(lambda: camera.chip.value(0x157) == 77)
    assert sum(len(event.data) for event in eeprom.events(since)) < len(contents)
    camera.bus.set_speed(0)
    assert proxy.wait().ReadMemory("eeprom") == contents
    assert subdev.get("eeprom_data") == contents.hex()
