# SPDX-License-Identifier: GPL-2.0-only
"""The real daemon on a private bus, and the real clients that talk to it.

The programs come from the build directory that CAMSENSOR_BUILD names (default: build).
"""

import json
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
BUILD = TOP / os.environ.get("CAMSENSOR_BUILD", "build")
CAMSENSORD = BUILD / "daemon/camsensord"
CAMSENSORCTL = BUILD / "tools/camsensorctl"
DATA_DIR = TOP / "conf.d"
SERVICE = "io.camsensor1"
ROOT = "/io/camsensor1"
TIMEOUT_S = 60


def wait_for(condition, timeout_s=10):
    """Return the condition's first true result."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still false after {timeout_s} s"
        time.sleep(0.01)
    return result


def run(*command, check=True, text=True, timeout=TIMEOUT_S, **options):
    """Run a program to its end. A crash or a sanitizer's report fails even without check."""
    result = subprocess.run([str(word) for word in command], capture_output=True, text=text,
                            timeout=timeout, **options)
    errors = result.stderr if text else result.stderr.decode(errors="replace")
    crashed = result.returncode < 0 or "Sanitizer" in errors or ": runtime error: " in errors
    assert not crashed and not (check and result.returncode), \
        f"{result.args} ended with {result.returncode}:\n{errors}"
    return result


def camera_path(name):
    """The object path, as sd_bus_path_encode() makes it."""
    return f"{ROOT}/cameras/" + "".join(
        c if c.isalpha() or (i and c.isdigit()) else f"_{ord(c):02x}" for i, c in enumerate(name))


def plain(value):
    """Drop the type tags from busctl's JSON."""
    if isinstance(value, dict) and value.keys() == {"type", "data"}:
        return plain(value["data"])
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, list) else value


class BusError(Exception):
    """A call that the daemon refused, with its message."""


class Bus:
    """A dbus-daemon of the test's own. `env` makes it a program's session bus."""

    def __init__(self):
        self.process = subprocess.Popen(
            ["dbus-daemon", f"--config-file={TOP}/scripts/private-bus.conf", "--print-address"],
            stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        assert self.address, "dbus-daemon did not start"
        self.env = dict(os.environ, DBUS_SESSION_BUS_ADDRESS=self.address)

    def close(self):
        self.process.terminate()
        self.process.communicate()

    def busctl(self, *arguments):
        """Return busctl's answer as plain values, or raise BusError."""
        result = run("busctl", "--user", "--json=short", "--", *arguments,
                     env=self.env, check=False)
        if result.returncode:
            raise BusError(result.stderr.strip())
        return plain(json.loads(result.stdout)) if result.stdout else []


class Object:
    """One interface of one of the daemon's objects."""

    def __init__(self, bus, path, interface):
        self.bus, self.path = bus, path
        self.target = (SERVICE, path, interface)

    def call(self, method, *arguments):
        """Arguments as busctl takes them. Returns the one result, or a list of several."""
        results = self.bus.busctl("call", *self.target, method, *arguments)
        return results[0] if len(results) == 1 else results

    def __getitem__(self, name):
        return self.bus.busctl("get-property", *self.target, name)


class Camera(Object):
    def set_controls(self, **controls):
        words = [word for pair in controls.items() for word in pair]
        return self.call("SetControls", "a{sx}", len(controls), *words)


class Daemon:
    """camsensord --user, with its configuration, state and log in one directory."""

    def __init__(self, bus, directory):
        self.bus = bus
        self.config_dir = directory / "etc"
        self.state_dir = directory / "state"
        self.log_file = directory / "camsensord.log"
        self.manager = Object(bus, ROOT, f"{SERVICE}.Manager")
        self.process = None
        for path in self.config_dir / "conf.d", self.config_dir / "sensors", self.state_dir:
            path.mkdir(parents=True)

    def write(self, name, text):
        """Write a file of the configuration, such as "sensors/imx219.conf"."""
        path = self.config_dir / name
        path.write_text(text)
        return path

    def start(self, *arguments, simulate=(), config_dir=None, data_dir=DATA_DIR):
        """Return once the daemon is ready. `simulate` is a model, or a list of them."""
        command = [CAMSENSORD, "--user", "--config-dir", config_dir or self.config_dir,
                   "--data-dir", data_dir, "--state-dir", self.state_dir, *arguments]
        for model in [simulate] if isinstance(simulate, str) else simulate:
            command += ["--simulate", model]

        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notify, \
                self.log_file.open("a") as log:
            notify.bind("")
            notify.settimeout(0.01)
            address = "@" + notify.getsockname()[1:].decode()
            self.process = subprocess.Popen(command, stdout=log, stderr=log,
                                            env=dict(self.bus.env, NOTIFY_SOCKET=address))
            wait_for(lambda: self._ready(notify), TIMEOUT_S)
        return self

    def _ready(self, notify):
        assert self.process.poll() is None, f"camsensord ended:\n{self.log}"
        try:
            return b"READY=1" in notify.recv(4096)
        except TimeoutError:
            return False

    def stop(self, how=signal.SIGTERM):
        """End the daemon, which must go cleanly unless it is killed."""
        process, self.process = self.process, None
        if not process:
            return
        process.send_signal(how)
        try:
            status = process.wait(TIMEOUT_S)
        finally:
            process.kill()
        expected = -how if how == signal.SIGKILL else 0
        assert status == expected, f"camsensord ended with {status}:\n{self.log}"

    @property
    def log(self):
        return self.log_file.read_text(errors="replace") if self.log_file.exists() else ""

    def camera(self, name="sim0"):
        return Camera(self.bus, camera_path(name), f"{SERVICE}.Camera")

    def ctl(self, *arguments, **options):
        """Run camsensorctl against this daemon."""
        return run(CAMSENSORCTL, "--user", *arguments, env=self.bus.env, **options)
