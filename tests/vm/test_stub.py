# SPDX-License-Identifier: GPL-2.0-only
"""The stub alone, with a stand-in daemon that behaves."""

import errno
import os
import struct

import pytest
import standin as abi
from harness import run
from lib import v4l2
from lib.media import ancillary_links
from standin import refused

camera, standin, standins = abi.camera, abi.standin, abi.standins
pytestmark = pytest.mark.also_on("latest")


def test_firmware_facts_and_one_owner(camera, standins):
    standin = standins(camera)
    assert standin.firmware() == (1, 0, camera.bus.number, 0x10, 4, 2, 180, 2, 24_000_000,
                                  [456_000_000], ["sony,imx219", "camsensor,stub"], "")
    shown, = camera.client.path.glob("camsensor/*/firmware")
    assert abi.FIRMWARE.unpack(shown.read_bytes())[:9] == standin.firmware()[:9]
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
    assert watcher.events() == [("vertical_blanking", v4l2.CHANGED_VALUE, 32, 32, 60000), exposure]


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
    assert [(entry["pad"], entry["code"], entry["data_type"], entry["length"])
            for entry in source["entries"]] == [(0, 0x300f, 0x2b, 384000), (1, 0x7002, 0x12, 1600)]

    capture = camera.capture()
    standin.serve(lambda: capture.start().stop())
    assert [request.type for request in standin.requests] == [
        abi.PRE_STREAMON, abi.STREAM_ON, abi.STREAM_OFF, abi.POST_STREAMOFF]


@pytest.mark.core
@pytest.mark.parametrize("late", (False, True), ids=("early-receiver", "late-receiver"))
def test_controls_change_in_place_while_streaming(board, standins, late):
    camera = board.add_camera(late=late)
    standin = standins(camera)
    standin.describe()
    nodes, old, capture = camera.entities(), camera.subdev("acme "), camera.capture()
    old.subscribe("exposure")
    assert old.menu("test_pattern") == {0: "Disabled", 1: "Bars"}
    standin.serve(capture.start)

    standin.change("serial", data=b"decaf\0")
    standin.change("exposure", max=9000)
    standin.change("test_pattern", max=2, data=struct.pack("32s32s32s", b"Off", b"Bars", b"Noise"))
    standin.controls["knob"] = abi.Control(0x9a2110, v4l2.INTEGER, 0, 9, 3, label="Knob")
    del standin.controls["analogue_gain"]
    standin.describe()

    new = camera.subdev("acme ")
    assert camera.entities() == nodes and standin.snapshot().flags & abi.STREAMING
    assert (new.get("serial"), new.get("knob"), new.control("exposure").max) == ("decaf", 3, 9000)
    assert new.menu("test_pattern") == {0: "Off", 1: "Bars", 2: "Noise"}
    assert "analogue_gain" not in new.controls()
    assert standin.serve(new.set, exposure=8000, knob=4) == {"exposure": 8000, "knob": 4}

    # A file that was open keeps the controls that are still the same.
    assert old.get("exposure") == old.events()[-1][2] == 8000
    assert standin.serve(old.set, exposure=77) == {"exposure": 77} and new.get("exposure") == 77
    refused(errno.EINVAL, old.set, analogue_gain=1)
    refused(errno.EINVAL, old.set, test_pattern=1)

    standin.controls = dict(abi.CONTROLS)
    standin.describe()
    assert standin.serve(old.set, analogue_gain=1) == {"analogue_gain": 1}
    standin.serve(capture.stop)


def test_control_layouts_have_a_limit(camera, standin):
    def describe(number):
        standin.controls = {"knob": abi.Control(0x9a2110, v4l2.INTEGER, 0, 9, 3, label=f"{number}")}
        os.write(standin.fd, standin.description())

    for number in range(255):
        describe(number)
    refused(errno.ENOSPC, describe, 255)
    describe(7)
    standin.wait_done()
    assert camera.subdev("acme ").get("7") == 3


@pytest.mark.core
def test_a_swapped_module_keeps_the_node_and_may_bring_a_lens(camera, standins):
    standin = standins(camera)
    standin.models[1:] = "", ""
    standin.controls = {name: c for name, c in abi.CONTROLS.items() if c.entity == 0}
    standin.describe()
    node = camera.subdev_node("acme ")

    standin.models[:2] = "zenith", "zenith-lens"
    standin.controls["focus_absolute"] = abi.CONTROLS["focus_absolute"]
    standin.describe()
    assert camera.subdev_node("zenith ") == node
    assert ancillary_links(camera) == {("zenith", "zenith-lens")}
    assert standin.serve(camera.subdev("lens").set, focus_absolute=5) == {"focus_absolute": 5}


def test_a_range_that_leaves_the_value_behind_tells_only_its_own_control(camera, standin):
    sensor = camera.subdev("acme ")
    sensor.subscribe("exposure", "analogue_gain")
    standin.change("exposure", min=3000, max=4000, value=3500)
    standin.update()
    standin.wait_done()
    assert sensor.events() == [
        ("exposure", v4l2.CHANGED_VALUE | v4l2.CHANGED_RANGE, 3500, 3000, 4000)]


def test_compliance_of_all_three_entities(camera, standin):
    for name in ("acme ", "lens", "flash"):
        report = standin.serve(run, "v4l2-compliance", "-u", camera.subdev_node(name), check=False)
        assert "Failed: 0, Warnings: 0" in report.stdout, report.stdout
