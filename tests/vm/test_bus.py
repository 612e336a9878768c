# SPDX-License-Identifier: GPL-2.0-only
"""Adapters with limits, faults and changing numbers, through the kernel's own i2c-dev."""

import errno
from pathlib import Path

import pytest

from harness import BusError, run, wait_for

TABLE = "".join(f"{0x7000 + i:#x} {i + 1}\n" for i in range(100))


def add_table(daemon):
    """Gives imx219 100 consecutive registers more; entry N is on line N + 1."""
    daemon.write("sensors/imx219.conf", 'version = 1; model = "imx219"; extends = "imx219"; '
                 f'modes = ({{ size = [640, 480]; table = "\n{TABLE}"; }}); '
                 'default_mode = "640x480";')


def test_an_8_bit_address_gets_a_hint(board, daemon):
    camera = board.add_camera(driver=None, power=None)
    daemon.configure(camera, i2c=f'{{ bus = "{camera.bus}"; address = 0x20; }}')
    daemon.write("conf.d/high.conf", camera.camera_file(i2c="{ bus = 10; address = 0xc0; }"))
    daemon.start()

    proxy = daemon.proxy(camera).wait("absent")
    assert "0x20 is the 8-bit form" in wait_for(lambda: proxy["LastError"])
    assert "write 0x10" in proxy["LastError"]
    refusal, = daemon.manager["Errors"]
    assert "high.conf:3" in refusal and "0x60" in refusal


def test_a_bus_that_times_out_at_first_delays_only_its_own_camera(board, daemon):
    late, other = board.add_camera(), board.add_camera()
    late.bus.fail(errno.ETIMEDOUT)
    daemon.start()
    pid = daemon.pid

    daemon.proxy(other).wait().Start()
    assert other.chip.streaming
    proxy = daemon.proxy(late).wait("absent")
    wait_for(lambda: "timed out" in proxy["LastError"])

    late.bus.mend()
    proxy.wait(timeout_s=30)
    with late.capture() as capture:
        capture.frames(1)
    assert daemon.pid == pid


def test_a_file_survives_renumbering_behind_a_mux(board, daemon):
    root = board.add_bus(number=20)
    cameras = [board.add_camera(bus=channel, driver=None, power="user")
               for channel in root.add_mux(2)]
    for camera in cameras:
        daemon.configure(camera, autosuspend_ms=0)
    daemon.start()
    proxies = [daemon.proxy(camera).wait("off") for camera in cameras]

    root.unplug()
    root.plug(number=30)
    for camera, proxy in zip(cameras, proxies):
        proxy.wait("off").Start()
        assert proxy["Device"] == camera.device
    assert all(camera.chip.streaming for camera in cameras)

    # The first camera's chip once more, spelled so that only the running system can tell.
    daemon.write("conf.d/twin.conf", cameras[0].camera_file(
        i2c=f"{{ bus = {cameras[0].bus.number}; address = 0x10; }}", roles=None))
    since = board.mark()
    daemon.reload(check=False)
    twin = daemon.proxy("twin").wait("absent")
    assert "taken by camera cam0" in wait_for(lambda: twin["LastError"])
    assert set(cameras[0].chip.traffic(since)) <= {"R 0100 1"}  # cam0's own check on its stream


def test_a_short_message_limit_is_learnt(board, daemon):
    camera = board.add_camera(bus=board.add_bus(max_write=11, max_read=12, read_last=True))
    add_table(daemon)
    complaints = run("dmesg").stdout.count("adapter quirk")
    proxy = daemon.start().proxy(camera).wait()
    proxy.Start()

    # Nine bytes at a time make 12 messages. Finding the limit may cut a few shorter.
    assert 12 <= sum(line.startswith("W 70") for line in camera.chip.traffic()) <= 14
    assert proxy.ReadRegisters(0x7000, 100) == bytes(range(1, 101))
    assert proxy["Counters"]["retries"] == 0
    assert 0 < run("dmesg").stdout.count("adapter quirk") - complaints <= 10  # writes and reads


@pytest.mark.also_on("stable")
def test_a_link_to_a_gpio_chip_is_no_second_chip(board, daemon):
    """Raspberry Pi OS has gpiochip4 -> gpiochip0. The guest "stable" has libgpiod 2."""
    a = board.add_camera(power="user")
    b = board.add_camera(power="user", share=a.lines)
    chip = run("gpiodetect").stdout.split(f" [{a.gpiochip.name}]")[0].split()[-1]
    link = Path("/dev/gpiochip99")
    link.symlink_to(chip)
    try:
        daemon.configure(a)
        daemon.write(f"conf.d/{b.name}.conf",
                     b.camera_file().replace("gpio =", f'chip = "{link.name}"; gpio ='))
        daemon.start()
        for camera in a, b:
            daemon.proxy(camera).wait().Start()
            assert camera.chip.streaming
    finally:
        link.unlink()


@pytest.mark.core
def test_any_adapter_leaves_the_same_registers(board, daemon):
    """Also with 16-bit addresses on SMBus, and with a chip that rejects a repeated start."""
    kinds = [{}, {"smbus_only": True}, {"max_messages": 1}]
    groups = [[board.add_camera(model, bus=board.add_bus(**kind)) for kind in kinds]
              for model in ("imx219", "ov772x")]
    daemon.start()

    for group in groups:
        for camera in group:
            proxy = daemon.proxy(camera).wait()
            proxy.SetControls({"horizontal_flip": 1})
            proxy.Start()
            assert camera.chip.streaming and camera.chip.read() == group[0].chip.read()
            assert proxy.ReadRegisters(0, 40) == camera.chip.read(0, 40)
            assert proxy["Counters"]["retries"] == 0


def test_an_eeprom_is_written_and_read_over_smbus(board, daemon):
    camera = board.add_camera(bus=board.add_bus(smbus_only=True))
    contents = bytearray(bytes(range(256)) * 2)
    blocks = camera.add_eeprom(contents)
    daemon.configure(camera, eeprom="{ size = 512; address_bits = 8; page_size = 16; "
                     "writable = true; }")
    proxy = daemon.start().proxy(camera).wait()

    contents[250:290] = text = b"forty bytes over three page boundaries.."
    proxy.WriteEeprom(250, text)
    assert b"".join(block.read(0, 256) for block in blocks) == contents
    assert proxy.ReadMemory("eeprom") == contents


def test_a_nacked_table_entry_is_retried_or_named(board, daemon):
    camera = board.add_camera()
    # Not in a mode's table, whose registers a start reads before it writes them.
    daemon.write("sensors/imx219.conf", 'version = 1; model = "imx219"; extends = "imx219"; '
                 f'default_mode = "640x480"; stream_on = "\n{TABLE}mode_select 1";')
    daemon.configure(camera, autosuspend_ms=0)
    proxy = daemon.start().proxy(camera).wait("off")

    camera.chip.fail(register=0x7000 + 36, count=1)
    proxy.Start()
    assert camera.chip.read(0x7000, 100) == bytes(range(1, 101))
    assert proxy["Counters"]["retries"] == 1
    proxy.Stop()
    proxy.wait("off")

    camera.chip.fail(register=0x7000 + 36)
    since = board.mark()
    with pytest.raises(OSError):
        camera.capture(buffers=0).start()
    assert "imx219.conf:38: stream_on: writing register 0x7024" in \
        wait_for(lambda: proxy["LastError"])
    # Before the tables, this sensor streams for an instant to reach LP-11.
    kinds = [event.kind for event in board.events(since)]
    assert "stream" not in kinds[kinds.index("nack"):]
    wait_for(camera.is_off)


@pytest.mark.parametrize("driver", [None, "stub"])
def test_an_adapter_and_a_gpio_chip_vanish_and_return(board, daemon, driver):
    """Not for Linux 6.1, whose gpiolib oopses on this: see docs/troubleshooting.md."""
    camera = board.add_camera(power="user", driver=driver, falls=True)
    daemon.configure(camera, mode='"640x480"', controls="{ exposure = 321; }")
    proxy = daemon.start().proxy(camera).wait()
    # A stub goes with its adapter. What returns is a new V4L2 device, with the file's settings.
    if not driver:
        proxy.SetControls({"analogue_gain": 99})
    proxy.Start()
    right = camera.chip.read()

    camera.gpiochip.unplug()
    camera.bus.unplug()
    proxy.wait("absent")
    with pytest.raises(BusError):
        proxy.ReadRegisters(0, 2)
    assert not any(rail.level for rail in camera.rails.values())

    since = board.mark()
    camera.bus.plug(number=25)
    camera.gpiochip.plug()
    if driver:
        camera.subdev_node()
        proxy.wait().Start()
    proxy.wait("streaming")
    assert camera.chip.traffic(since)[0] == "R 0000 2"
    assert camera.chip.streaming and camera.chip.read() == right
    assert proxy["Device"] == "25-0010"
