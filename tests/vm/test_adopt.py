# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl adopt, and doctor, on real firmware nodes with the real modprobe and udev."""

import json
from pathlib import Path

import pytest
from harness import run, wait_for
from test_stub_firmware import clients, example, reload_stub

# An interrupt link stands in for the sensor: QEMU has no camera.
ACPI_ID = "PNP0C0F"


def shut_down(*modules):
    for module in "camsensor_firmware", "camsensor_stub", *modules:
        if Path("/sys/module", module).exists():
            wait_for(lambda: run("rmmod", module, check=False).returncode == 0)


@pytest.fixture
def boot(board, daemon):
    """Does what a boot does with modules: systemd loads its list, and udev meets the devices."""
    bus = board.add_camera(driver=None, power=None).bus

    def boot(*firmware):
        shut_down("imx219", "intree_imx219")
        run("udevadm", "control", "--reload")
        run("/lib/systemd/systemd-modules-load")
        run("modprobe", "camsensor-firmware", f"bus={bus.number}", *firmware)
        run("udevadm", "settle")

    yield boot
    daemon.ctl("adopt", "--undo")
    daemon.stop()
    # The kernel's own imx219 would keep the test board's copy from loading.
    shut_down("imx219")
    reload_stub()


@pytest.fixture
def acpi_sensor(daemon):
    daemon.write("sensors/laptop.conf", 'version = 1; extends = "imx219"; model = "laptop"; '
                 f'compatible = "{ACPI_ID}";')


def adopt(daemon, *arguments):
    return json.loads(daemon.ctl("--json", "adopt", *arguments).stdout)


def test_an_acpi_sensor_is_adopted_and_given_back(boot, daemon, acpi_sensor):
    boot(f"acpi_id={ACPI_ID}")
    sensor, = adopt(daemon)["sensors"]
    assert (sensor["id"], sensor["model"]) == (ACPI_ID, "laptop") and not clients()

    boot(f"acpi_id={ACPI_ID}")
    assert [client.name for client in clients()] == [sensor["device"]]
    assert not adopt(daemon)["changes"]

    adopt(daemon, "--undo")
    assert clients()
    boot(f"acpi_id={ACPI_ID}")
    assert not clients()


def test_doctor_finds_an_acpi_sensor_that_has_no_graph(boot, daemon, acpi_sensor):
    """The guest has no ipu-bridge to blame: see tests/unit/test-host.c for that."""
    boot(f"acpi_id={ACPI_ID}", "bridged=0")
    adopt(daemon)
    boot(f"acpi_id={ACPI_ID}", "bridged=0")

    report, = json.loads(daemon.ctl("--json", "doctor", check=False).stdout)["cameras"]
    assert (report["name"], report["cause"]) == ("this machine", "no-stub")
    assert ACPI_ID in report["steps"][0]["text"]
    assert ACPI_ID in Path("/sys/kernel/debug/devices_deferred").read_text()


@pytest.mark.devicetree
def test_a_node_passes_from_its_kernel_driver_to_the_stub_and_back(boot, daemon, tmp_path):
    def driver():
        return adopt(daemon, "--dry-run")["sensors"][0]["driver"]

    Path("/etc/modprobe.d/imx219.conf").unlink(missing_ok=True)
    overlay = tmp_path / "test.dtbo"
    run("dtc", "-q", "-o", overlay, "-O", "dtb", input=example().replace(', "camsensor,stub"', ""))
    boot(f"overlay={overlay}")
    wait_for(lambda: driver() == "imx219")

    adopt(daemon)
    assert driver() == "imx219"
    boot(f"overlay={overlay}")
    wait_for(lambda: driver() == "camsensor-stub")
    assert not Path("/sys/module/imx219").exists()

    adopt(daemon, "--undo")
    boot(f"overlay={overlay}")
    wait_for(lambda: driver() == "imx219")
