# SPDX-License-Identifier: GPL-2.0-only
"""The stub on real firmware nodes: the generic example overlay, and an ACPI device."""

from pathlib import Path

import pytest
import standin as abi
from harness import TOP, run, wait_for
from lib.v4l2 import Subdev

DRIVER = Path("/sys/bus/i2c/drivers/camsensor-stub")
BOARD = """/dts-v1/;
/plugin/;
&{/} {
    gpio-sim {
        compatible = "gpio-simulator";
        gpio1: bank { gpio-controller; #gpio-cells = <2>; ngpios = <8>; };
    };
    csi: soc {
        compatible = "camsensor,test-soc";
        i2c1: i2c { };
    };
};
"""


def reload_stub(*parameters):
    if Path("/sys/module/camsensor_stub").exists():
        wait_for(lambda: run("rmmod", "camsensor-stub", check=False).returncode == 0)
    return run("modprobe", "camsensor-stub", *parameters, check=False).returncode


def keep_in_tree_drivers_away():
    """As the manual tells users to, since the node also has the sensor's own compatible string."""
    drivers = "imx219", "intree_imx219"
    Path("/etc/modprobe.d/imx219.conf").write_text("".join(f"blacklist {d}\n" for d in drivers))
    run("udevadm", "control", "--reload")
    run("rmmod", *drivers, check=False)


def clients():
    return [path.resolve() for path in DRIVER.glob("*") if (path / "camsensor").exists()]


def levels():
    """Of the rail's and the reset's line."""
    chip, = Path("/sys/devices/platform/gpio-sim").glob("gpiochip*")
    return [int((chip / f"sim_gpio{line}/value").read_text()) for line in (4, 5)]


@pytest.fixture
def firmware(board, daemon, tmp_path):
    """Loads an overlay's text or an ACPI device, on a bus with an IMX219 that is always on."""
    camera = board.add_camera(driver=None, power=None)

    def load(overlay=None, acpi_id=None):
        if overlay:
            keep_in_tree_drivers_away()
            run("dtc", "-q", "-o", tmp_path / "test.dtbo", "-O", "dtb", input=overlay)
        run("modprobe", "camsensor-firmware", f"bus={camera.bus.number}",
            f"overlay={tmp_path}/test.dtbo" if overlay else f"acpi_id={acpi_id}")

    yield load
    daemon.stop()
    run("rmmod", "camsensor-firmware", check=False)
    reload_stub()


def example():
    text = (TOP / "kmod-stub/devicetree/camsensor-generic.dtso").read_text()
    return BOARD + text.split("/plugin/;")[1]


@pytest.mark.devicetree
def test_the_example_overlay_gives_a_camera(firmware, daemon):
    firmware(example())
    client, = wait_for(clients)
    assert levels() == [0, 0]

    daemon.start()
    node, = wait_for(lambda: list(client.glob("video4linux/*")), 30)
    assert (node / "name").read_text() == f"imx219 {client.name}\n"
    sensor = Subdev(f"/dev/{node.name}")
    values = sensor.values()
    sensor.close()
    assert (values["pixel_rate"], values["camera_sensor_rotation"]) == (182_400_000, 0)

    daemon.proxy(client.name).wait().Start()
    assert levels() == [1, 1]
    daemon.stop()
    assert levels() == [0, 0]


@pytest.mark.devicetree
def test_taking_over_by_compatible(firmware):
    reload_stub()
    firmware(example().replace(', "camsensor,stub"', "").replace("sony,imx219", "acme,cam"))
    assert not clients()

    assert reload_stub("compatibles=acme,other::acme,cam") != 0
    assert reload_stub("compatibles=acme,other:acme,cam") == 0
    standin = abi.StandIn(wait_for(clients)[0])
    facts = standin.firmware()
    standin.close()
    assert (facts.compatibles, facts.clock_hz, facts.lanes) == (["acme,cam"], 24_000_000, 2)


def test_taking_over_by_acpi_id(firmware):
    reload_stub()
    firmware(acpi_id="PNP0C0F")  # an interrupt link: QEMU has no camera
    assert not clients()

    assert reload_stub("acpi_ids=INT33BE:PNP0C0F") == 0
    standin = abi.StandIn(wait_for(clients)[0])
    facts = standin.firmware()
    standin.close()
    assert (facts.acpi_id, facts.address) == ("PNP0C0F", 0x36)
