# SPDX-License-Identifier: GPL-2.0-only
"""Power sequencing on real GPIO lines, regulators and clocks, and with each step failing."""

import errno
import os

import pytest

from harness import BusError, wait_for
from lib.parts import Led

# The sensor is then off as soon as it has stopped.
PROMPT = {"autosuspend_ms": 0}
BOTH_WAYS = pytest.mark.parametrize("power", ["user", "firmware"])


def serve(daemon, *cameras, **settings):
    for camera in cameras:
        daemon.configure(camera, **PROMPT, **settings)
    daemon.start()
    return [daemon.proxy(camera).wait("off") for camera in cameras]


def switching(board, since):
    return [(event.name.split("-", 1)[1], event.value)
            for event in board.events(since, ("rail", "line", "clock"))]


def cycle(camera, proxy):
    proxy.Start()
    assert camera.chip.streaming
    proxy.Stop()
    wait_for(camera.is_off)


@BOTH_WAYS
def test_power_comes_in_order_and_goes_in_reverse(board, daemon, power):
    camera = board.add_camera(power=power)
    proxy, = serve(daemon, camera)
    since = board.mark()
    cycle(camera, proxy)

    order = ["VANA", "VDIG", "VDDL", "clock", "reset"]
    assert switching(board, since) == [(role, 1) for role in order] + \
        [(role, 0) for role in reversed(order)]


def test_a_missing_rail_is_a_bounded_failure_that_says_everything(board, daemon):
    cameras = {code: board.add_camera(power="user", bus=board.add_bus(nack_errno=code))
               for code in (errno.EREMOTEIO, errno.ENXIO, errno.EIO)}
    for camera in cameras.values():
        del camera.rails["VDDL"]  # from the file; the chip still needs it
        daemon.configure(camera)
    daemon.start()

    for code, camera in cameras.items():
        proxy = daemon.proxy(camera).wait("absent")
        message = wait_for(lambda: proxy["LastError"])
        for part in (f"i2c-{camera.bus.number} ({camera.bus})", "at 0x10", "register 0x0000",
                     os.strerror(code), "VANA on", "VDIG on", "VDDL not wired", "clock on",
                     "reset released"):
            assert part in message

        events = [(event.kind, event.name.split("-")[-1], event.value) for event in board.events()
                  if event.name.startswith((camera.name, camera.bus.name))]
        first_try = events[:events.index(("rail", "VANA", 0)) + 1]
        assert 1 < sum(kind == "nack" for kind, _, _ in first_try) <= 4
        assert [name for _, name, level in first_try if level == 0] == \
            ["reset", "clock", "VDIG", "VANA"]


def test_a_dirty_sensor_gets_its_reset_pulse_every_time(board, daemon):
    camera = board.add_camera(power="user", driver=None, starts_on=True, min_off_us=20_000)
    camera.rails.clear()  # they stay on, so that only the line can reset the chip
    daemon.write("sensors/imx219.conf", """version = 1; model = "imx219"; extends = "imx219";
        power_on = "assert reset; delay 20ms; release reset; delay 7ms";""")
    camera.chip.write(0x7000, b"\xff")
    since = board.mark()
    proxy, = serve(daemon, camera)
    # The very request lowers the line, with no other level in between.
    assert switching(board, since)[:2] == [("reset", 0), ("reset", 1)]

    for _ in range(100):
        proxy.Start()
        assert camera.chip.streaming and camera.chip.value(0x7000) == 0
        camera.chip.write(0x7000, b"\xff")
        proxy.Stop()
        wait_for(lambda: not camera.lines["reset"].level)


@BOTH_WAYS
def test_shared_power_is_counted(board, daemon, power):
    a = board.add_camera(power=power)
    b = board.add_camera(power=power, share={**a.lines, **a.rails})
    proxy_a, proxy_b = serve(daemon, a, b)
    wait_for(a.is_off)
    since = board.mark()

    proxy_a.Start()
    proxy_b.Start()
    proxy_a.Stop()
    proxy_a.wait("off")
    a.chip.fail()
    with pytest.raises(BusError, match="Hardware"):
        proxy_a.Start()
    a.chip.mend()
    for signal in (*a.lines.values(), *a.rails.values()):
        assert [event.value for event in signal.events(since)] == [1]
    assert b.chip.streaming

    proxy_b.Stop()
    wait_for(b.is_off)


@BOTH_WAYS
def test_a_fault_at_each_power_step(board, daemon, power):
    camera = board.add_camera(power=power)
    proxy, = serve(daemon, camera)

    for role, signal in {**camera.rails, "clock": camera.clock, **camera.lines}.items():
        signal.fail(errno.EIO)
        # The kernel does not pass on a GPIO's failure, so that shows as a silent chip.
        with pytest.raises(BusError, match=rf"{role} \(.*\) cannot be|{role} asserted"):
            proxy.Start()
        assert signal.fault_hits
        signal.mend()
        wait_for(camera.is_off)
        proxy.wait("off")
        cycle(camera, proxy)


@pytest.mark.parametrize("lasting", [False, True], ids=["once", "lasting"])
def test_a_fault_at_each_message_of_a_start(board, daemon, lasting):
    camera = board.add_camera()
    proxy, = serve(daemon, camera)
    before = camera.chip.messages
    proxy.Start()
    count, right = camera.chip.messages - before, camera.chip.read()
    proxy.Stop()
    assert count > 10

    for position in range(count):
        proxy.wait("off")
        camera.chip.fail(skip=position, count=-1 if lasting else 1)
        if lasting:
            with pytest.raises(BusError, match="Hardware"):
                proxy.Start()
            wait_for(camera.is_off)
            camera.chip.mend()
        proxy.Start()
        assert camera.chip.read() == right, f"after a fault at message {position}"
        proxy.Stop()
    assert proxy["Counters"]["errors" if lasting else "retries"] >= count


def test_a_restart_takes_over_lines_and_rails_without_a_glitch(board, daemon):
    a = board.add_camera(power="user")
    idle = board.add_camera(power="user", name="aaa", share=a.lines)
    proxy, _ = serve(daemon, a, idle)
    proxy.Start()
    since = board.mark()

    daemon.wait_restarted(daemon.kill())
    proxy.wait("streaming")
    daemon.proxy(idle).wait("off")
    for part in (*a.lines.values(), *a.rails.values(), a.clock):
        assert not part.events(since)
    assert a.chip.streaming and not [e for e in a.chip.events(since) if e.kind == "reset"]

    proxy.Stop()
    wait_for(a.is_off)


@pytest.mark.parametrize("started", [False, True], ids=["off", "on-already"])
def test_another_driver_keeps_the_sensor_powered(board, daemon, started):
    """Forbidding runtime PM takes a reference, as the link from a lens does."""
    camera = board.add_camera()
    proxy, = serve(daemon, camera)
    control = camera.client.path / "power/control"
    if started:
        proxy.Start()
    control.write_text("on")
    assert camera.chip.powered
    proxy.Stop()
    assert camera.chip.powered and proxy["State"] == "standby"

    control.write_text("auto")
    wait_for(camera.is_off)
    wait_for(lambda: (control.parent / "runtime_status").read_text() == "suspended\n")


@pytest.mark.guests("kasan")  # the one kernel that preempts its workers
def test_a_daemon_that_overtakes_the_suspend_callback_leaves_the_device_suspended(board, daemon):
    """The callback runs on the processor that dropped the reference, and wakes the daemon there."""
    camera = board.add_camera()
    serve(daemon, camera, realtime_priority=50)
    control = camera.client.path / "power/control"
    processors = os.sched_getaffinity(0)
    try:
        for thread in 0, *os.listdir(f"/proc/{daemon.pid}/task"):
            os.sched_setaffinity(int(thread), {0})
        control.write_text("on")
        assert camera.chip.powered
        control.write_text("auto")
    finally:
        os.sched_setaffinity(0, processors)
    wait_for(lambda: (control.parent / "runtime_status").read_text() == "suspended\n")
    assert camera.is_off()


def test_the_privacy_led_is_waited_for_and_lit_whenever_the_sensor_streams(board, daemon):
    led = Led("privacy", device="10-0010", plugged=0)
    camera = board.add_camera()
    proxy = daemon.start().proxy(camera)
    wait_for(lambda: "privacy LED" in proxy.wait("absent")["LastError"])
    with pytest.raises(BusError, match="Absent.*privacy LED"):
        proxy.Start()

    led.plug()
    camera.subdev().set_format(640, 480)
    proxy.wait().Start()
    assert led.level == 1
    with camera.capture(buffers=0):
        daemon.wait_restarted(daemon.kill())
    assert camera.chip.streaming and led.level == 1
    proxy.Stop()
    assert led.level == 0


@pytest.mark.guests("6.12")  # the KASAN kernel cannot hibernate
@BOTH_WAYS
def test_a_suspend_is_called_off(board, daemon, power):
    camera = board.add_camera(power=power)
    serve(daemon, camera, mode='"640x480"')
    with camera.capture() as capture:
        since = board.mark()
        open("/dev/snapshot", "rb").close()  # only the notifiers run
        camera.subdev().set(exposure=300)
        assert capture.frames(3)[-1].stamp == 300
        if power == "firmware":
            assert not board.events(since, ("rail", "line", "clock", "stream"))
            assert camera.receiver.lost == 0
        else:
            assert [event.value for event in board.events(since, ("power",))] == [0, 1]
