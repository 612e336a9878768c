# SPDX-License-Identifier: GPL-2.0-only
"""The installed camsensord, under systemd and on the system bus."""

import json
import os
import shutil
import signal
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import harness
from harness import ROOT, SERVICE, BusError, camera_path, run, wait_for

UNIT = "camsensord.service"
CONFIG_DIR = Path("/etc/camsensor")
DESCRIPTIONS = Path("/usr/share/camsensor/sensors")
STATE_DIR = Path("/run/camsensor")
# While this exists, a new stub does not start the daemon, so that a test can write its files first.
HOLD = Path("/run/camsensor-test-hold")


@cache
def system_bus():
    import dbus  # slow in emulation, and not every test needs it

    return dbus.SystemBus(private=True)  # or a forked child would be handed its parent's


@cache
def _install_hold_rule():
    rules = Path("/run/udev/rules.d/71-camsensor-test.rules")
    rules.parent.mkdir(exist_ok=True)
    rules.write_text(f'SUBSYSTEM=="camsensor", TEST=="{HOLD}", ENV{{SYSTEMD_WANTS}}=""\n')
    run("udevadm", "control", "--reload")


@contextmanager
def drop_in(settings):
    """More lines for the unit's [Service], for the starts within."""
    path = Path(f"/run/systemd/system/{UNIT}.d/test.conf")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"[Service]\n{settings}\n")
    run("systemctl", "daemon-reload")
    try:
        yield
    finally:
        path.unlink()
        run("systemctl", "daemon-reload")


class Busctl:
    def busctl(self, *arguments):
        result = run("busctl", "--json=short", "--", *arguments, check=False)
        if result.returncode:
            raise BusError(result.stderr.strip())
        return harness.plain(json.loads(result.stdout)) if result.stdout else []


class Proxy:
    """A camera without a process for each call: proxy.SetMode("640x480"), proxy["State"]."""

    def __init__(self, name):
        self.path = camera_path(name)

    def call(self, method, signature, *arguments, interface=f"{SERVICE}.Camera"):
        import dbus

        try:
            return system_bus().call_blocking(SERVICE, self.path, interface, method, signature,
                                              arguments, byte_arrays=True)
        except dbus.DBusException as error:
            raise BusError(str(error)) from None

    def __getattr__(self, method):
        signature = {"SetControls": "a{sx}", "SetQuantities": "a{s(ds)}", "GetControls": "as",
                     "SetFrameRate": "d", "SetCrop": "(uuuu)(uu)", "ReadRegisters": "uu",
                     "WriteRegisters": "uay", "WriteEeprom": "uay",
                     "QueueControls": "aa{s(ds)}xu"}.get(method)
        return lambda *arguments: self.call(method, signature, *arguments)

    def __getitem__(self, name):
        return self.call("Get", "ss", f"{SERVICE}.Camera", name,
                         interface="org.freedesktop.DBus.Properties")

    def wait(self, *states, timeout_s=15):
        """Until the camera is on the bus and in one of these states; by default, found."""
        def reached():
            try:
                return self["State"] in (states or ("off", "standby", "streaming"))
            except BusError:
                return False

        wait_for(reached, timeout_s)
        return self


class Daemon:
    def __init__(self):
        _install_hold_rule()
        self.hold(True)
        self.manager = harness.Object(Busctl(), ROOT, f"{SERVICE}.Manager")
        self._written = set()
        self._since = f"@{HOLD.stat().st_mtime:.3f}"

    def hold(self, held):
        """With False, a new stub starts the daemon through udev, as on a real system."""
        HOLD.touch() if held else HOLD.unlink(missing_ok=True)

    def write(self, name, text):
        """Write a file under /etc/camsensor, such as "sensors/imx219.conf", for this test."""
        path = CONFIG_DIR / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        self._written.add(path)
        return path

    def configure(self, camera, extra="", **settings):
        """Write the camera's file (see Camera.camera_file), which gives it its name on D-Bus."""
        return self.write(f"conf.d/{camera.name}.conf", camera.camera_file(extra, **settings))

    def systemctl(self, verb, *options, check=True):
        return run("systemctl", verb, *options, UNIT, check=check)

    def start(self):
        self.systemctl("start")
        return self

    def stop(self):
        self.systemctl("stop")

    def restart(self):
        self.systemctl("restart")

    def reload(self, check=True):
        return self.systemctl("reload", check=check)

    @property
    def pid(self):
        """0 while it does not run."""
        try:
            pids = Path(f"/sys/fs/cgroup/system.slice/{UNIT}/cgroup.procs").read_text().split()
        except OSError:
            return 0
        return int(pids[0]) if pids else 0

    def kill(self, how=signal.SIGKILL):
        """Signal the daemon, and return its pid for wait_restarted()."""
        pid = self.pid
        assert pid, "camsensord is not running"
        os.kill(pid, how)
        return pid

    def freeze(self):
        """SIGSTOP reaches one thread, and the others go on until that one has run."""
        pid = self.kill(signal.SIGSTOP)
        wait_for(lambda: all("T (stopped)" in status.read_text()
                             for status in Path(f"/proc/{pid}/task").glob("*/status")))
        return pid

    def wait_restarted(self, old_pid, timeout_s=30):
        def owner():
            bus = "org.freedesktop.DBus"
            try:
                return system_bus().call_blocking(bus, "/", bus, "GetConnectionUnixProcessID", "s",
                                                  [SERVICE])
            except dbus.DBusException:
                return old_pid

        import dbus
        wait_for(lambda: owner() != old_pid, timeout_s)

    @property
    def log(self):
        """Its journal during this test."""
        run("journalctl", "--sync")
        return run("journalctl", "-q", "-o", "cat", "-u", UNIT, f"--since={self._since}").stdout

    def _name(self, camera):
        if isinstance(camera, str):
            return camera
        has_file = CONFIG_DIR / f"conf.d/{camera.name}.conf" in self._written
        return camera.name if has_file else camera.device

    def camera(self, camera):
        """A board's camera, or a name, through busctl: see harness.Camera."""
        return harness.Camera(Busctl(), camera_path(self._name(camera)), f"{SERVICE}.Camera")

    def proxy(self, camera):
        return Proxy(self._name(camera))

    def ctl(self, *arguments, **options):
        return run("camsensorctl", *arguments, **options)

    def close(self):
        """Stop it, and leave nothing of this test for the next."""
        self.hold(True)
        if self.pid:
            self.kill(signal.SIGCONT)
        if Path("/usr/lib/systemd/system", UNIT).exists():
            self.stop()
        shutil.rmtree(STATE_DIR, ignore_errors=True)
        for path in self._written:
            path.unlink(missing_ok=True)
