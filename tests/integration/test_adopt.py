# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl adopt on a made-up machine, with modprobe as the judge of what it writes.

tests/vm/test_adopt.py has real firmware nodes and drivers.
"""

import json
import os

import pytest

from harness import CAMSENSORCTL, run

# As depmod writes them for Linux's drivers.
ALIASES = """# Aliases extracted from modules themselves.
alias of:N*T*Csony,imx219C* imx219
alias of:N*T*Csony,imx219 imx219
alias of:N*T*Covti,ov5647C* ov5647
alias of:N*T*Covti,ov5647 ov5647
alias acpi*:INT33BE:* ov5693
alias of:N*T*Cdongwoon,dw9714 dw9714
alias of:N*T*Ccamsensor,stub camsensor_stub
"""


class Machine:
    def __init__(self, root):
        self.root = root
        self.modules = root / "lib/modules" / os.uname().release
        self.modprobe = root / "etc/modprobe.d/camsensor-adopt.conf"
        self.load = root / "etc/modules-load.d/camsensor-adopt.conf"
        self.put(self.modules / "modules.alias", ALIASES)
        self.put(self.modules / "modules.dep", "updates/dkms/camsensor-stub.ko.xz:\n")
        (root / "etc").mkdir()

    def put(self, path, text):
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(text)

    def add(self, name, *compatibles, hid=None, driver=None, built_in=False):
        device = self.root / "sys/bus/i2c/devices" / name
        if hid:
            self.put(device / "firmware_node/hid", f"{hid}\n")
            self.put(device / "modalias", f"acpi:{hid}:\n")
        else:
            self.put(device / "of_node/compatible", "".join(f"{c}\0" for c in compatibles))
            self.put(device / "modalias", f"of:NcameraT(null)C{'C'.join(compatibles)}\n")
        if driver:
            directory = self.root / "sys/bus/i2c/drivers" / driver
            directory.mkdir(parents=True, exist_ok=True)
            (device / "driver").symlink_to(directory)
            if not built_in and not (directory / "module").exists():
                module = self.root / "sys/module" / driver.replace("-", "_")
                self.put(module / "initstate", "live\n")
                (directory / "module").symlink_to(module)

    def adopt(self, *arguments, check=True):
        return run(CAMSENSORCTL, "adopt", "--root", self.root, *arguments, check=check)

    def refusal(self, *arguments):
        before = self.files()
        result = self.adopt(*arguments, check=False)
        assert result.returncode and self.files() == before
        return result.stderr

    def files(self):
        return {path: path.read_text() for path in self.root.glob("etc/*/*")}

    def configuration(self):
        """The lines as modprobe has understood them."""
        shown = run("/sbin/modprobe", "-d", self.root, "-C", self.modprobe, "--showconfig")
        assert not shown.stderr
        return {line for line in shown.stdout.splitlines()
                if line.startswith(("blacklist", "options camsensor"))}


@pytest.fixture
def machine(tmp_path):
    machine = Machine(tmp_path)
    machine.add("10-0010", "sony,imx219", driver="imx219")
    machine.add("10-000c", "dongwoon,dw9714", driver="dw9714")
    machine.add("11-0036", "acme,module", "ovti,ov5647")
    machine.add("12-0050", "atmel,24c32", driver="at24")
    machine.add("i2c-INT33BE:00", hid="INT33BE", driver="ov5693")
    return machine


def test_the_sensors_go_to_the_stub_and_come_back(machine):
    shown = machine.adopt("--dry-run").stdout
    assert "10-0010: imx219 (sony,imx219), now with imx219\n" in shown
    assert "  + blacklist ov5647\n" in shown and not machine.files()

    assert machine.adopt().stdout == shown.replace("Nothing was written.",
                                                   "Reboot for this to take effect.")
    assert machine.configuration() == {
        "blacklist imx219", "blacklist ov5647", "blacklist ov5693",
        "options camsensor_stub compatibles=sony,imx219:ovti,ov5647",
        "options camsensor_stub acpi_ids=INT33BE"}
    assert machine.load.read_text().splitlines()[1:] == ["camsensor-stub"]
    assert "Nothing to change" in machine.adopt().stdout

    assert "  - blacklist imx219\n" in machine.adopt("--undo").stdout
    assert not machine.files()
    assert "Nothing to change" in machine.adopt("--undo").stdout


@pytest.mark.parametrize("name", ["10-0010", "imx219", "sony,imx219"])
def test_one_sensor_is_taken_with_those_that_share_its_id(machine, name):
    machine.add("13-0010", "sony,imx219")
    machine.adopt()
    result = json.loads(machine.adopt("--json", name).stdout)

    assert [sensor["device"] for sensor in result["sensors"]] == ["10-0010", "13-0010"]
    change, = result["changes"]
    assert result["written"] and change["new"] == machine.modprobe.read_text() != change["old"]
    assert machine.configuration() == {"blacklist imx219",
                                       "options camsensor_stub compatibles=sony,imx219"}


def test_a_node_that_names_the_stub_needs_only_its_other_driver_kept_away(tmp_path):
    machine = Machine(tmp_path)
    machine.add("10-0010", "sony,imx219", "camsensor,stub", driver="camsensor-stub")
    machine.adopt()
    assert machine.configuration() == {"blacklist imx219"}


def test_what_cannot_be_handed_over_is_said(machine):
    machine.add("20-001a", "sony,imx477", driver="imx477", built_in=True)
    machine.add("21-0010", "acme,unknown", driver="imx219")
    machine.put("sys/kernel/security/lockdown", "none [integrity] confidentiality\n")

    built_in, orphan, signature = json.loads(machine.adopt("--json").stdout)["warnings"]
    assert "20-001a stays with the driver imx477" in built_in
    assert "21-0010 also needs the module imx219" in orphan and "signed" in signature
    assert "imx477" not in machine.modprobe.read_text()
    assert "built into the kernel" in machine.refusal("imx477")


def test_refusals_change_nothing(machine, tmp_path_factory):
    assert "no sensor 'imx708'" in machine.refusal("imx708")
    assert "no sensor that a description lists" in Machine(tmp_path_factory.mktemp("a")).refusal()

    machine.put("etc/modprobe.d/mine.conf", "# options camsensor-stub acpi_ids=A\n"
                "options camsensor-stub compatibles=sony,imx219\n")
    assert "mine.conf:2: " in machine.refusal()
    machine.put("etc/modprobe.d/mine.conf", "options camsensor-stub timeout_ms=100\n")

    machine.put(machine.modules / "modules.dep", "")
    assert "camsensor-stub is not installed" in machine.refusal()

    machine.put(machine.modprobe, "blacklist mine\n")
    assert "not written by this command" in machine.refusal("--undo")


def test_an_id_cannot_add_words_to_the_modprobe_file(machine):
    machine.put("etc/sensors/odd.conf", 'version = 1; extends = "imx219"; model = "odd"; '
                'compatible = "acme,odd timeout_ms=1";')
    machine.add("30-0010", "acme,odd timeout_ms=1")
    assert "cannot stand in" in machine.refusal("--config-dir", machine.root / "etc")
