# SPDX-License-Identifier: GPL-2.0-only
"""The stub alone: sleep, runtime PM, the privacy LED, and the resources of its node."""

import errno
import os

import pytest
import standin as abi
from harness import wait_for
from lib.parts import Led, Rail
from standin import refused

camera, standin, standins = abi.camera, abi.standin, abi.standins
pytestmark = pytest.mark.also_on("latest")


def test_suspend_never_waits_for_a_frozen_daemon(board, camera, standin):
    capture = camera.capture()
    standin.serve(capture.start)
    since = board.mark()
    standin.serve(board.suspend)

    assert [request.type for request in standin.requests] == [abi.SUSPEND, abi.RESUME]
    assert [(event.kind, event.value) for event in board.events(since, ("streamoff", "streamon"))
            ] == [("streamoff", 0), ("streamon", 0)]
    assert standin.snapshot().flags == abi.DESCRIBED | abi.STREAMING | abi.SLEPT
    assert standin.snapshot().flags == abi.DESCRIBED | abi.STREAMING


def test_controls_show_the_reply_to_resume(board, camera, standin):
    sensor = camera.subdev("acme ")
    standin.change("exposure", value=123)
    standin.serve(board.suspend)
    wait_for(lambda: sensor.get("exposure") == 123)


def test_undescribed_camera_hears_of_a_resume(board, camera, standins):
    standin = standins(camera)
    board.suspend()
    standin.expect(abi.RESYNC)
    assert standin.snapshot().flags == abi.SLEPT


def test_resources_outlive_the_daemon_but_not_the_stub(board, camera, standins):
    standin = standins(camera)
    status = camera.client.path / "power/runtime_status"
    wait_for(lambda: status.read_text() == "suspended\n")
    refused(errno.ENOENT, standin.acquire, abi.REGULATOR, "unwired")
    refused(errno.ENOENT, standin.acquire, abi.GPIO, "unwired")

    wanted = [(abi.DOMAIN, ""), (abi.GPIO, "reset"), (abi.CLOCK, "xclk"), (abi.REGULATOR, "VANA")]
    held = [standin.acquire(*each) for each in wanted]
    assert held[2].rate_hz == 24_000_000 and camera.is_off()
    for index in (0, 3, 3, 2, 1):
        standin.switch(held[index], 1)
    assert status.read_text() == "active\n"

    standin.close()
    standin.open()
    assert [standin.acquire(*each)[:3] for each in wanted] == [(r.handle, 1, 1) for r in held]

    since = board.mark()
    camera.client.unbind()
    assert [(event.kind, event.value) for event in board.events(since, ("line", "clock", "rail"))
            ] == [("line", 0), ("clock", 0), ("rail", 0)]


def test_shared_line_is_counted(board, camera, standins):
    line = camera.lines["reset"]
    a, b = standins(camera), standins(board.add_camera(share={"reset": line}))
    of_a, of_b = a.acquire(abi.GPIO, "reset"), b.acquire(abi.GPIO, "reset")
    a.switch(of_a, 1)
    b.switch(of_b, 1)
    assert a.switch(of_a, 0)[1:3] == (0, 1)
    camera.client.unbind()
    assert (line.rises, line.falls) == (1, 0)
    b.switch(of_b, 0)
    assert line.level == 0


def test_shared_line_with_opposite_idle_levels_is_refused(board, camera, standins):
    a, b = standins(camera), standins(board.add_camera(share={"reset": camera.lines["reset"]}))
    a.acquire(abi.GPIO, "reset", idle=0)
    refused(errno.EBUSY, b.acquire, abi.GPIO, "reset", idle=1)


@pytest.mark.core
def test_another_devices_regulator_is_not_handed_out(board, standins):
    Rail("vdd-core", on=True)
    standin = standins(board.add_camera())
    refused(errno.ENOENT, standin.acquire, abi.REGULATOR, "vdd-core")
    assert standin.acquire(abi.REGULATOR, "VANA").handle


def test_power_goes_when_the_receiver_stops_for_a_suspend(board, camera, standin):
    standin.switch(standin.acquire(abi.REGULATOR, "VANA"), 1)
    standin.serve(camera.capture().start)
    standin.serve(board.suspend)
    assert camera.is_off()


@pytest.mark.guests("6.12")  # the KASAN kernel cannot hibernate
def test_a_suspend_that_is_called_off_leaves_a_stream_its_power(camera, standin):
    standin.switch(standin.acquire(abi.REGULATOR, "VANA"), 1)
    standin.serve(camera.capture().start)
    standin.serve(lambda: open("/dev/snapshot", "rb").close())  # only the notifiers run

    assert [request.type for request in standin.requests] == [abi.SUSPEND, abi.RESUME]
    assert standin.snapshot().flags == abi.DESCRIBED | abi.STREAMING
    assert camera.rails["VANA"].level == 1


@pytest.mark.core
@pytest.mark.parametrize("powered", (False, True), ids=("off", "on-already"))
def test_another_driver_resumes_the_device(camera, standin, powered):
    """Forbidding runtime PM takes a reference, as the link from a lens does."""
    control, status = (camera.client.path / "power" / f for f in ("control", "runtime_status"))
    wait_for(lambda: status.read_text() == "suspended\n")
    domain = standin.acquire(abi.DOMAIN)
    if powered:
        standin.switch(domain, 1)
        assert not standin.in_use()
        control.write_text("on")
    else:
        call = standin.begin(control.write_text, "on")
        request = standin.expect(abi.POWER_ON)
        standin.switch(domain, 1)
        assert not call.done()
        standin.reply(request)
        call.result()
        standin.expect(abi.DONE)
    assert standin.in_use() and standin.snapshot().flags & abi.IN_USE

    control.write_text("auto")
    standin.expect(abi.RESYNC)
    assert not standin.in_use()
    wait_for(lambda: status.read_text() == "active\n")
    standin.switch(domain, 0)
    wait_for(lambda: status.read_text() == "suspended\n")


def test_privacy_led_is_waited_for_and_shows_every_stream(board, standins):
    led = Led("privacy", device="10-0010", plugged=0)
    camera = board.add_camera()
    standin = standins(camera)
    os.write(standin.fd, standin.description())
    assert standin.expect(abi.DONE).error == -errno.EAGAIN and not camera.entities()
    led.plug()
    standin.describe()

    capture = camera.capture()
    standin.serve(capture.start)
    assert led.level == 1
    standin.set_streaming(True)
    standin.serve(capture.stop)
    assert (led.level, led.falls) == (1, 0)
    standin.set_streaming(False)
    assert led.level == 0
