# SPDX-License-Identifier: GPL-2.0-only
"""The parts of the description format that need a kernel to be judged."""

import errno
import re

import pytest

from harness import DATA_DIR, TOP, BusError
from lib.parts import Chip
from lib.tools import v4l2_ctl

EXTENSION = 'version = 1; extends = "imx219";\n'


def further_controls():
    source = (TOP / "lib/description/v4l2-tables.c").read_text().partition("further_controls")[2]
    return re.findall(r'(CONTROL|MENU)\("(\w+)", \w+, (\w+)\)', source)


def test_the_kernel_gives_each_standard_control_our_name_for_it(board, daemon):
    """The stub takes the kernel's name for an id, and refuses a type that is not the kernel's."""
    settings = {"INTEGER": "max = 3;", "BITMASK": "max = 3;", "MENU": 'menu = ["a", "b"];'}
    controls = {name: settings.get(kind, "") for _, name, kind in further_controls()}
    assert len(controls) > 35
    cameras = []
    for names in sorted(controls)[:24], sorted(controls)[24:]:
        camera = board.add_camera("imx219")
        daemon.write(f"sensors/{camera.name}.conf", EXTENSION + "controls = {" +
                     "".join(f"{name} = {{ {controls[name]} }};" for name in names) + "};")
        daemon.configure(camera, model=f'"{camera.name}"')
        cameras.append(camera)
    daemon.start()

    listed = {name for camera in cameras
              for name in re.findall(r"^ *(\w+) 0x", v4l2_ctl(camera.subdev_node(), "-l"), re.M)}
    assert controls.keys() - listed == {"lock_3a"} and "3a_lock" in listed


@pytest.mark.core
def test_skipped_items_and_a_control_that_reads_back(board, daemon):
    camera = board.add_camera("imx219")
    daemon.write("sensors/imx219.conf", EXTENSION + '''controls = {
        auto_exposure = { max = 3; skip = 2; };
        gain = { max = 99; default = 7; active = "auto_exposure"; read_back = "reg(0x4000)"; }; };
        fields = "inherit; if auto_exposure; 0x4000 = gain; end";''')
    daemon.start()
    subdev = camera.subdev()
    assert list(subdev.menu("auto_exposure")) == [0, 1, 3]
    with pytest.raises(OSError) as refusal:
        subdev.set(auto_exposure=2)
    assert refusal.value.errno == errno.EINVAL

    subdev.set_format(640, 480)
    with camera.capture(buffers=0):
        for chosen in 41, 42:
            camera.chip.write(0x4000, bytes([chosen]))
            assert subdev.get("gain") == chosen
        camera.chip.write(0x4000, bytes([43]))
        subdev.set(auto_exposure=1)
        assert (subdev.get("gain"), camera.chip.value(0x4000)) == (43, 43)
        subdev.set(gain=9)
        assert (subdev.get("gain"), camera.chip.value(0x4000)) == (9, 9)


def test_a_camera_behind_a_serializer(board, daemon):
    camera = board.add_camera("imx219")
    serializer = Chip("serializer", camera.bus, 0x40, address_bytes=2,
                      defaults={0x0d: b"\xbf", 0x383: b"\x80", 0x308: b"\x44"})
    daemon.write("sensors/imx219.conf", (DATA_DIR / "examples/imx219-gmsl.conf").read_text())
    daemon.start()

    camera.subdev().set_format(640, 480)
    with camera.capture(buffers=2) as capture:
        assert capture.frames(1)
        assert [serializer.value(address) for address in (0x308, 0x331, 0x3f0, 0x2be)] == \
            [0x64, 0x10, 0x59, 0x10]
    assert serializer.value(0x308) == 0x44

    proxy = daemon.proxy(camera).wait("off")
    serializer.unplug()
    with pytest.raises(BusError, match="register 0x000d of serializer at 0x40 .*no acknowledge"):
        proxy.Start()
