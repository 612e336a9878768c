# SPDX-License-Identifier: GPL-2.0-only
"""The stub alone, with a stand-in daemon that behaves."""

import errno
import os

import pytest
import standin as abi
from harness import run, wait_for
from lib import v4l2
from standin import refused

camera, standin, standins = abi.camera, abi.standin, abi.standins


def test_firmware_facts_and_one_owner(camera, standins):
    standin = standins(camera)
    assert standin.firmware() == (1, 0, camera.bus.number, 0x10, 4, 2, 180, 2, 24_000_000,
                                  [456_000_000], ["sony,imx219", "camsensor,stub"], "")
    assert standin.snapshot().flags == 0
    assert not camera.entities()

    node = abi.node_of(camera.client.path)
    assert (os.stat(node).st_mode & 0o777, os.stat(node).st_uid) == (0o600, 0)
    refused(errno.EBUSY, os.open, node, os.O_RDWR)

    standin.kick()
    standin.kick()
    standin.expect(abi.KICK)
    assert standin.read(0) is None


def test_silent_endpoint_leaves_the_bus_open(board, standins):
    camera = board.add_camera(endpoint={"bus-type": None, "data-lanes": None})
    standin = standins(camera)
    assert (standin.firmware().bus, standin.firmware().lanes) == (0, 0)

    standin.describe()
    assert camera.receiver.source() == {"skip": {"frames": 2}, "entries": []}


@pytest.mark.core
def test_queries_need_no_daemon(camera, standin):
    standin.close()
    assert list(camera.entities()).count(f"acme {camera.device}") == 1
    sensor = camera.subdev("acme ")

    assert sensor.codes() == ["SRGGB10_1X10", "SRGGB8_1X8"]
    assert sensor.sizes("SRGGB10_1X10") == [(640, 640, 480, 480), (320, 320, 240, 240)]
    assert sensor.set_format(300, 200, active=False) == ("SRGGB10_1X10", 320, 240)
    assert sensor.format() == ("SRGGB10_1X10", 640, 480)
    assert sensor.selection("native_size") == (0, 0, 656, 496)
    assert sensor.menu("test_pattern") == {0: "Disabled", 1: "Bars"}
    assert sensor.menu("link_frequency") == {0: 456_000_000}
    assert [sensor.get(name) for name in
            ("exposure", "pixel_rate", "serial", "camera_sensor_rotation", "camera_orientation")
            ] == [1600, 5_000_000_000, "c0ffee", 180, 2]


@pytest.mark.core
def test_one_request_and_its_ranges_hold_on_return(camera, standin):
    sensor, watcher = camera.subdev("acme "), camera.subdev("acme ")
    sensor.subscribe("exposure", "vertical_blanking")
    watcher.subscribe("exposure", "vertical_blanking")

    call = standin.begin(sensor.set, vertical_blanking=32, analogue_gain=101)
    request = standin.expect(abi.SET_CONTROLS)
    assert request.values == {"vertical_blanking": 32, "analogue_gain": 101}
    standin.accept(request)
    standin.change("analogue_gain", value=100)
    standin.change("exposure", max=1108, value=1108)
    standin.reply(request)

    assert call.result() == {"vertical_blanking": 32, "analogue_gain": 100}
    assert (sensor.get("exposure"), sensor.control("exposure").max) == (1108, 1108)
    exposure = ("exposure", v4l2.CHANGED_VALUE | v4l2.CHANGED_RANGE, 1108, 4, 1108)
    assert sensor.events() == [exposure]
    assert watcher.events() == [exposure, ("vertical_blanking", v4l2.CHANGED_VALUE, 32, 32, 60000)]


def test_refused_request_changes_nothing(camera, standin):
    sensor = camera.subdev("acme ")
    call = standin.begin(sensor.set, exposure=10)
    request = standin.expect(abi.SET_CONTROLS)
    standin.accept(request)
    standin.reply(request, errno.EREMOTEIO)
    refused(errno.EREMOTEIO, call.result)
    assert sensor.get("exposure") == standin.snapshot().values["exposure"] == 1600


def test_update_never_waits_for_a_caller(camera, standin):
    """The caller holds the control lock until the daemon replies."""
    sensor = camera.subdev("acme ")
    call = standin.begin(sensor.set, exposure=10)
    request = standin.expect(abi.SET_CONTROLS)

    standin.change("analogue_gain", value=7)
    standin.update()
    standin.modes.append((abi.RGGB8, 320, 240))
    os.write(standin.fd, standin.description())
    assert standin.snapshot().values["analogue_gain"] == 7
    assert len(sensor.sizes("SRGGB8_1X8")) == 2

    standin.accept(request)
    standin.reply(request)
    assert call.result() == {"exposure": 10}
    assert sensor.get("analogue_gain") == 7


def test_flips_grabs_volatiles_lens_and_flash(camera, standin):
    sensor, lens, flash = (camera.subdev(name) for name in ("acme ", "lens", "flash"))
    standin.flip, standin.format = 1, (abi.RGGB10[1], 640, 480)
    standin.change("horizontal_flip", value=1, flags=abi.GRABBED)
    standin.update()
    standin.wait_done()
    assert sensor.codes() == ["SGRBG10_1X10", "SGRBG8_1X8"]
    assert sensor.set_format(1, 1, "SRGGB8_1X8", active=False).code == "SGRBG8_1X8"
    refused(errno.EBUSY, sensor.set, horizontal_flip=0)

    standin.change("temperature", value=-7)
    assert standin.serve(sensor.get, "temperature") == -7
    assert standin.serve(lens.set, focus_absolute=512) == {"focus_absolute": 512}
    for _ in range(2):
        standin.serve(flash.set, strobe=1)
        assert [list(request.values) for request in standin.requests] == [["strobe"]]
    standin.serve(flash.set, led_mode=2)
    assert [request.values for request in standin.requests] == [{"led_mode": 2}]
    assert flash.menu("led_mode") == {0: "Off", 1: "Flash", 2: "Torch"}


@pytest.mark.core
def test_free_size_interval_and_what_the_receiver_is_told(camera, standins):
    standin = standins(camera)
    standin.flags, standin.embedded_bytes = abi.FREE_SIZE | abi.INTERVAL | abi.LP11, 1600
    standin.describe()
    sensor = camera.subdev("acme ")

    assert standin.serve(sensor.set_selection, (10, 12, 100, 80)) == (10, 12, 100, 80)
    assert standin.serve(sensor.set_format, 50, 40)[1:] == (50, 40)
    assert standin.serve(sensor.set_interval, 1, 15) == sensor.interval() == (1, 15)
    assert sensor.intervals("SRGGB8_1X8", 640, 480) == [(1, 30), (1, 15)]
    standin.format = (abi.RGGB10[0], 24, 16)
    assert standin.serve(sensor.set_format, 25, 17, active=False)[1:] == (24, 16)
    assert sensor.format()[1:] == (50, 40)

    source = camera.receiver.source()
    assert (source["bus"]["lanes"], source["skip"]["frames"]) == (2, 2)
    assert [(entry["data_type"], entry["length"]) for entry in source["entries"]] == [
        (0x2b, 384000), (0x12, 1600)]

    capture = camera.capture()
    standin.serve(lambda: capture.start().stop())
    assert [request.type for request in standin.requests] == [
        abi.PRE_STREAMON, abi.STREAM_ON, abi.STREAM_OFF, abi.POST_STREAMOFF]


def test_describing_again(camera, standin):
    sensor, capture = camera.subdev("acme "), camera.capture()
    standin.serve(capture.start)
    standin.change("serial", data=b"decaf\0")
    standin.change("exposure", max=9000)
    standin.describe()
    assert (sensor.get("serial"), sensor.control("exposure").max) == ("decaf", 9000)

    del standin.controls["test_pattern"]
    refused(errno.EBUSY, standin.describe)
    standin.serve(capture.stop)
    standin.describe()
    refused(errno.ENODEV, sensor.format)
    assert "test_pattern" not in camera.subdev("acme ").controls()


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


def test_compliance_of_all_three_entities(camera, standin):
    for name in ("acme ", "lens", "flash"):
        report = standin.serve(run, "v4l2-compliance", "-u", camera.subdev_node(name), check=False)
        assert "Failed: 0, Warnings: 0" in report.stdout, report.stdout
