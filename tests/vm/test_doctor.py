# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl doctor against faults that are planted on the board, one camera for each."""

import errno
import json
from pathlib import Path

import pytest

from harness import run, wait_for
from lib.tools import hold_high


def diagnose(daemon, *arguments):
    # The whole ward takes over a minute under KASAN.
    result = daemon.ctl("--json", "doctor", *arguments, check=False, timeout=300)
    reports = {report["name"]: report for report in json.loads(result.stdout)["cameras"]}
    assert result.returncode == any(report["cause"] for report in reports.values())
    return reports


class Ward:
    """Each camera is named after its fault. `expected` has the cause, and a telling word."""

    def __init__(self, board, daemon):
        self.board, self.daemon = board, daemon
        self.expected = {}
        self.holder = None

    def admit(self, cause, word, settings=None, name=None, **options):
        camera = self.board.add_camera(name=name or cause.replace("-", "_"), **options)
        self.daemon.configure(camera, **settings or {})
        self.expected[camera.name] = cause, word
        return camera

    def plant_file_faults(self):
        plain = dict(driver=None, power=None)
        self.admit("clock", "26", clock_hz=26_000_000)
        self.admit("lanes", "3", {"lanes": 3}, **plain)
        self.admit("lanes", "firmware", {"lanes": 4}, name="contradiction")
        self.admit("link-frequency", "456", link_frequencies=(400_000_000,))
        self.admit("file", "did you mean", {"lane": 2}, **plain)
        self.admit("no-adapter", "nowhere", {"i2c": '{ bus = "nowhere"; }'}, **plain)
        self.admit("wiring", "no-such-line", {"roles": '{ reset = { gpio = "no-such-line"; }; }'},
                   **plain)
        for cause, address in (("8-bit-address", 0x20), ("wrong-address", 0x1a)):
            camera = self.admit(cause, "0x10", name=f"at{address:x}", **plain)
            self.daemon.configure(camera, i2c=f'{{ bus = "{camera.bus}"; address = {address}; }}')

    def plant_power_faults(self):
        user = dict(driver=None, power="user")
        self.admit("power", "VDIG", **user).rails["VDIG"].fail(errno.EIO)
        self.admit("stuck", "reset", **user).lines["reset"].force(0)
        self.admit("slow-start", "delay", settle_us=150_000, **user)

        camera = self.admit("unwired-role", "VDDL", **user)
        del camera.rails["VDDL"]
        self.daemon.configure(camera)

        camera = self.admit("polarity", "reset", **user)
        self.daemon.write("conf.d/polarity.conf", camera.camera_file().replace("true", "false"))

        camera = self.admit("line-busy", "gpioset", **user)
        self.holder = hold_high(camera.gpiochip, camera.lines["reset"])
        wait_for(lambda: camera.lines["reset"].level)

    def plant_chip_faults(self):
        imx219 = {"model": '"imx219"', "clock_hz": None, "lanes": None}
        plain = dict(driver=None, power=None)
        self.admit("no-stub", "D-Bus", **plain)
        self.admit("no-answer", "cable").chip.unplug()
        self.admit("bus-stuck", "pull-ups", **plain).bus.fail(errno.ETIMEDOUT)
        self.admit("other-chip", "ov8856", imx219, model="ov8856", **plain)
        self.admit("unknown-chip", "0x10", defaults={0: b"\x12\x34"}, **plain)
        self.admit("sccb", "STOP", sccb=True, **plain)
        self.admit("table", "0x0162", **plain).chip.fail(register=0x0162)
        self.admit("resets", "sags", soft_reset_reg=0x0100, **plain)
        self.admit("driver-bound", "imx219", driver="intree").subdev_node()

        camera = self.admit("other-address", "ov5647", model="ov5647", **plain)
        self.daemon.configure(camera, i2c=f'{{ bus = "{camera.bus}"; }}', **imx219)

    def check(self, reports):
        assert {name: report["cause"] for name, report in reports.items()} == \
            {name: cause for name, (cause, _) in self.expected.items()}
        for name, (_, word) in self.expected.items():
            failures = [step["text"] for step in reports[name]["steps"] if not step["passed"]]
            assert word in " ".join([*failures, reports[name]["advice"]]), name


@pytest.fixture
def ward(board, daemon):
    ward = Ward(board, daemon)
    yield ward
    if ward.holder:
        ward.holder.terminate()
        ward.holder.wait()


def test_each_fault_is_named_with_and_without_the_daemon(ward, daemon):
    ward.plant_file_faults()
    ward.plant_power_faults()
    ward.plant_chip_faults()
    healthy = ward.admit("no-daemon", "systemctl start", name="healthy", picture=True)
    ward.check(diagnose(daemon))
    assert not daemon.pid and healthy.is_off()

    daemon.start().proxy(healthy).wait()
    ward.expected["healthy"] = "", ""
    ward.check(diagnose(daemon))


def test_what_keeps_the_doctor_from_a_sensor(board, daemon):
    def cause(camera):
        return diagnose(daemon, camera.name)[camera.name]["cause"]

    camera, plain = board.add_camera(), board.add_camera(driver=None, power=None)
    daemon.configure(camera)
    daemon.configure(plain)
    result = run("setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", "camsensorctl",
                 "doctor", camera.name, check=False)
    assert "Likely cause: permission" in result.stdout
    with open(*Path("/dev").glob("camsensor[0-9]*"), "r+b", buffering=0):
        assert cause(camera) == "stub-busy"
    node = Path(f"/dev/i2c-{plain.bus.number}")
    aside = node.rename(node.with_suffix(".aside"))
    try:
        assert cause(plain) == "no-i2c-dev"
    finally:
        aside.rename(node)

    # The same chip again, with its bus given by number and not by name.
    daemon.write("conf.d/twin.conf", plain.camera_file(
        i2c=f"{{ bus = {plain.bus.number}; address = {plain.model.address}; }}"))
    daemon.start()
    reports = diagnose(daemon, "--no-frames")
    assert {reports[name]["cause"] for name in (plain.name, "twin")} == {"no-stub", "address-taken"}


def test_a_streaming_sensor_is_only_looked_at(board, daemon):
    camera = board.add_camera()
    daemon.start().proxy(camera).wait().Start()
    since = board.mark()

    text = daemon.ctl("doctor", camera.device).stdout
    for part in ("VANA on", "clock on (stub, 24000000 Hz)", "reset released", "No fault found"):
        assert part in text
    assert {event.kind for event in board.events(since)} == {"read"}
    assert camera.chip.streaming


def test_with_no_camera_at_all_it_points_to_the_stub(daemon):
    assert diagnose(daemon)[""]["cause"] == "no-stub"
