# SPDX-License-Identifier: GPL-2.0-only
"""What busctl cannot do: stay connected, pass descriptors, and see signals in their order."""

import json
import os
import subprocess

import dbus

from harness import SERVICE, BusError, camera_path, plain, wait_for

CAMERA = f"{SERVICE}.Camera"


class Client:
    """A camera through a connection of its own, which one thread may use."""

    def __init__(self, bus, name="sim0"):
        self.connection = dbus.bus.BusConnection(bus.address)
        self.path = camera_path(name)

    def call(self, method, signature="", *arguments, interface=CAMERA):
        try:
            return self.connection.call_blocking(SERVICE, self.path, interface, method, signature,
                                                 arguments, byte_arrays=True)
        except dbus.DBusException as error:
            raise BusError(str(error)) from None

    def __getitem__(self, name):
        return self.call("Get", "ss", CAMERA, name, interface="org.freedesktop.DBus.Properties")

    def register(self, address, size=1):
        return int.from_bytes(self.call("ReadRegisters", "uu", address, size), "big")

    def trace(self):
        return Trace(self.call("Trace").take())


class Trace:
    def __init__(self, fd):
        os.set_blocking(fd, False)
        self.file = os.fdopen(fd, "rb", buffering=0)

    def events(self):
        """Since the last call, each as its time and the rest of its line."""
        lines = (self.file.read() or b"").decode().splitlines()
        return [(int(line.split()[0]), line.split(maxsplit=1)[1]) for line in lines]

    def lines(self, kinds="WP"):
        return [line for _, line in self.events() if line[0] in kinds]


class Monitor:
    """The daemon's signals and replies, in the order that it sent them."""

    def __init__(self, bus, directory):
        self.output = directory / "monitor"
        with self.output.open("w") as output:
            self.process = subprocess.Popen(
                ["busctl", "--user", "--json=short", "monitor", "--match", f"sender={SERVICE}"],
                stdout=output, stderr=subprocess.DEVNULL, env=bus.env)

        def listening():
            bus.busctl("call", SERVICE, "/", "org.freedesktop.DBus.Peer", "Ping")
            return self.messages()

        wait_for(listening)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()

    def messages(self):
        """Each as the signal's name or "reply", and its arguments."""
        lines = self.output.read_text().split("\n")[:-1]
        return [(message.get("member", "reply"), plain(message["payload"]))
                for message in map(json.loads, lines)]

    def changes(self):
        """Every property that was signalled, with its latest value."""
        return {name: value for member, arguments in self.messages()
                if member == "PropertiesChanged" for name, value in arguments[1].items()}
