# SPDX-License-Identifier: GPL-2.0-only
"""A whole camera module, an OV5693 with lens, flash and EEPROM, as its users' tools see it."""

import random
import re

import pytest

from harness import BusError, run, wait_for
from lib.media import ancillary_links

EEPROM = random.Random(24).randbytes(1024)
OTP_BANK = bytes(range(0xa0, 0xb0))
HOLD = 0x3208

MODULE = """
lens = "dw9714";
flash = "lm3560";
eeprom = { address = 0x54; size = 1024; page_size = 16; writable = %s; };
extra_controls = ["group_hold", "memory", "line_timing", "total_gain"];
badge = "e3326";
position = "rear";
physical_size_mm = [3.674, 2.738];
"""


def add_module(board, daemon, writable="false"):
    camera = board.add_camera("ov5693")
    camera.chip.preset(0x3d00, OTP_BANK)
    camera.add_lens()
    camera.add_flash()
    camera.add_eeprom(EEPROM, address=0x54)
    daemon.configure(camera, MODULE % writable, mode='"1296x972"', autosuspend_ms=50)
    return camera


@pytest.fixture
def module(board, daemon):
    camera = add_module(board, daemon)
    daemon.start().proxy(camera).wait()
    return camera


def v4l2_ctl(node, *arguments):
    return run("v4l2-ctl", "-d", node, *arguments).stdout


def written(chip, since):
    """Each (register, byte), in order."""
    return [(event.register + i, byte) for event in chip.events(since) if event.kind == "write"
            for i, byte in enumerate(event.data)]


def held(*writes):
    return [(HOLD, 0x00), *writes, (HOLD, 0x10), (HOLD, 0xa0)]


def test_entities_are_linked_and_compliant(module):
    nodes = [module.subdev_node(name) for name in ("ov5693", "dw9714", "lm3560")]
    topology = run("media-ctl", "-d", module.media_node, "-p").stdout
    for name, subtype in ("ov5693", "Sensor"), ("dw9714", "Lens"), ("lm3560", "Flash"):
        assert re.search(rf"entity \d+: {name} .*\n.*subtype {subtype}", topology), topology
    assert ancillary_links(module) == {("ov5693", "dw9714"), ("ov5693", "lm3560")}

    for node in nodes:
        report = run("v4l2-compliance", "-u", node, check=False).stdout
        assert "Failed: 0, Warnings: 0" in report, report


def test_memories_and_properties(module, daemon):
    shown = v4l2_ctl(module.subdev_node("ov5693"), "-C", "eeprom_data,otp_data,fuse_id")
    assert dict(re.findall(r"(\w+): '(\w*)'", shown)) == \
        {"eeprom_data": EEPROM.hex(), "otp_data": OTP_BANK.hex() * 32,
         "fuse_id": OTP_BANK[:8].hex()}
    banks = [byte for register, byte in written(module.chip, None) if register == 0x3d84]
    assert bytes(range(0xc0, 0xe0)) in bytes(banks)

    camera = daemon.camera(module)
    assert bytes(camera.call("ReadMemory", "s", "eeprom")) == EEPROM
    assert bytes(camera.call("ReadMemory", "s", "fuse_id")) == OTP_BANK[:8]
    assert camera["Lens"] == "dw9714"

    proxy = daemon.proxy(module)
    assert [proxy[name] for name in ("Flash", "Badge", "Position", "Orientation")] == \
        ["lm3560", "e3326", "rear", "external"]
    assert tuple(proxy["PhysicalSize"]) == (3.674, 2.738)
    assert proxy["ControlInfo"]["exposure"]["delay_frames"] == 2

    with pytest.raises(BusError, match="AccessDenied"):
        proxy.WriteEeprom(0, b"no")
    assert module.eeprom[0].read(0, 256) == EEPROM[:256]


def test_eeprom_is_written_across_pages_and_blocks(board, daemon):
    module = add_module(board, daemon, writable="true")
    proxy = daemon.start().proxy(module).wait()
    text = bytes(range(40))
    proxy.WriteEeprom(250, text)

    expected = EEPROM[:250] + text + EEPROM[290:]
    assert b"".join(block.read(0, 256) for block in module.eeprom) == expected
    assert proxy.ReadMemory("eeprom") == expected
    assert module.subdev("ov5693").get("eeprom_data") == expected.hex()


def test_one_call_is_one_hold(module, board, daemon):
    sensor = module.subdev("ov5693")
    with module.capture(buffers=0):
        since = board.mark()
        sensor.set(exposure=1000, analogue_gain=32)
        assert written(module.chip, since) == held(
            (0x3500, 0x00), (0x3501, 0x3e), (0x3502, 0x80), (0x350a, 0x02), (0x350b, 0x00))

        # v4l2-ctl makes one call for each class of controls. These two are of one class.
        since = board.mark()
        v4l2_ctl(sensor.node, "-c", "coarse_time=500,total_gain=1024")
        assert written(module.chip, since) == held(
            (0x3500, 0x00), (0x3501, 0x1f), (0x3502, 0x40), (0x350a, 0x04), (0x350b, 0x00))

        since = board.mark()
        daemon.camera(module).set_controls(exposure=2000, vertical_blanking=2048 - 972)
        assert written(module.chip, since) == held(
            (0x3500, 0x00), (0x3501, 0x7d), (0x3502, 0x00), (0x380e, 0x08), (0x380f, 0x00))
        assert (sensor.get("frame_length"), sensor.get("coarse_time")) == (2048, 2000)


def test_a_window_makes_one_v4l2_ctl_command_one_hold(board, daemon):
    camera = board.add_camera("ov5693")
    daemon.configure(camera, mode='"1296x972"', hold_window_ms=300)
    daemon.start()
    with camera.capture(buffers=0):
        since = board.mark()
        v4l2_ctl(camera.subdev_node(), "-c", "exposure=1000,analogue_gain=32")
        wait_for(lambda: (HOLD, 0xa0) in written(camera.chip, since))
        assert written(camera.chip, since) == held(
            (0x3500, 0x00), (0x3501, 0x3e), (0x3502, 0x80), (0x350a, 0x02), (0x350b, 0x00))


def test_the_hold_control_spans_calls(module, board):
    sensor = module.subdev("ov5693")
    with module.capture(buffers=0):
        since = board.mark()
        sensor.set(group_hold=1)
        v4l2_ctl(sensor.node, "-c", "exposure=1000,analogue_gain=32")
        assert (HOLD, 0xa0) not in written(module.chip, since)
        sensor.set(group_hold=0)

        writes = written(module.chip, since)
        assert writes == held(*(write for write in writes if write[0] != HOLD))
        assert module.chip.value(0x3500, 3) == 1000 << 4
        assert module.chip.value(0x350a, 2) == 32 << 4


def test_a_failed_write_releases_the_hold(module, board):
    sensor = module.subdev("ov5693")
    with module.capture(buffers=0):
        before = sensor.get("exposure"), sensor.get("analogue_gain")
        module.chip.fail(register=0x350a)
        since = board.mark()
        with pytest.raises(OSError):
            sensor.set(exposure=500, analogue_gain=64)

        assert [byte for register, byte in written(module.chip, since)
                if register == HOLD][-2:] == [0x10, 0xa0]
        assert (sensor.get("exposure"), sensor.get("analogue_gain")) == before
        assert module.chip.value(0x3500, 3) == before[0] << 4


def test_focus_waits_for_power_and_returns_with_it(module, board, daemon):
    wait_for(module.is_off)
    since = board.mark()
    v4l2_ctl(module.subdev_node("dw9714"), "-c", "focus_absolute=512")
    assert board.events(since) == []
    assert daemon.proxy(module)["Controls"]["focus_absolute"] == 512

    for _ in range(2):
        since = board.mark()
        with module.capture(buffers=0):
            assert written(module.lens, since)[-2:] == [(0, 0x20), (1, 0x00)]
        wait_for(module.is_off)

    with module.capture(buffers=0):
        daemon.camera(module).set_controls(focus_absolute=1023)
        assert module.lens.value(0, 2) == 0x3ff0
        assert module.subdev("dw9714").get("focus_absolute") == 1023

    with module.capture(buffers=0):
        module.lens.reset()
        module.chip.reset()
        module.subdev("ov5693").set(exposure=9)
        wait_for(lambda: module.lens.value(0, 2) == 0x3ff0)


def test_flash(module, daemon):
    flash = module.subdev("lm3560")
    with module.capture(buffers=0):
        v4l2_ctl(flash.node, "-c", "led_mode=2,intensity_torch_mode=62500")
        assert (module.flash.value(0x10), module.flash.value(0xa0)) == (0x0a, 0x01)

        daemon.camera(module).set_controls(led_mode=1)
        assert module.flash.value(0x10) == 0x08
        flash.set(strobe=1)
        assert module.flash.value(0x10) == 0x0b

        module.flash.write(0xd0, b"\x04")
        assert flash.get("faults") == 0x08  # V4L2_FLASH_FAULT_SHORT_CIRCUIT


def test_a_missing_lens_leaves_the_sensor_usable(board, daemon):
    module = add_module(board, daemon)
    module.lens.unplug()
    daemon.start().proxy(module).wait()
    with module.capture() as capture:
        module.subdev("ov5693").set(exposure=321)
        assert capture.frames(3)[-1].stamp == 321


def test_a_kernel_lens_driver_keeps_working(board, daemon):
    camera = board.add_camera("ov5693", lens="intree")
    daemon.start().proxy(camera).wait()
    camera.subdev_node()
    wait_for(lambda: ancillary_links(camera))
    (_, lens), = ancillary_links(camera)

    node = run("media-ctl", "-d", camera.media_node, "-e", f"{lens} {camera.bus.number}-000c")
    since = board.mark()
    v4l2_ctl(node.stdout.strip(), "-c", "focus_absolute=512")
    assert b"\x20\x00" in [event.data for event in camera.lens.events(since)]


@pytest.mark.parametrize("model", ['["ov5693", "ov5647"]', '"auto"'])
def test_a_swapped_module_gets_its_own_description(board, daemon, model):
    """Both are at one address, on a socket that is always powered."""
    camera = board.add_camera("ov5693", driver=None, power=None)
    other = camera.add_sensor("ov5647")
    other.unplug()
    daemon.configure(camera, model=model, clock_hz=None, autosuspend_ms=0)
    proxy = daemon.start().proxy(camera).wait()

    for chip, name, gone in ((camera.chip, "ov5693", other), (other, "ov5647", camera.chip),
                             (camera.chip, "ov5693", other)):
        gone.unplug()
        chip.plug()
        proxy.Start()
        assert (proxy["Model"], chip.streaming) == (name, 1)
        proxy.Stop()
        proxy.wait("off")


def test_the_eeprom_tells_modules_with_one_chip_apart(board, daemon):
    camera = board.add_camera("imx219", driver=None, power="user")
    eeprom, = camera.add_eeprom(bytes(16) + b"NOIR" + bytes(236))
    daemon.write("sensors/imx219_noir.conf",
                 'version = 1; model = "imx219_noir"; extends = "imx219"; compatible = [];\n')
    daemon.configure(camera, "eeprom = { size = 256; };\n", model=(
        '( { model = "imx219_noir"; eeprom_id = "NOIR"; eeprom_offset = 16; }, "imx219" )'))
    assert daemon.start().proxy(camera).wait()["Model"] == "imx219_noir"

    daemon.stop()
    eeprom.write(16, b"WIDE")
    assert daemon.start().proxy(camera).wait()["Model"] == "imx219"
