# SPDX-License-Identifier: GPL-2.0-only
"""The objects of the board module, one class each. tests/vm/board/*.c list all their options."""

import errno
import os
from collections import namedtuple
from pathlib import Path

from harness import wait_for

ROOT = Path("/sys/kernel/debug/camsensor-board")
I2C_DEVICES = Path("/sys/bus/i2c/devices")

# kind     name      and
# write    chip      transfer, register, data
# read     chip      transfer, register, data
# nack     bus       transfer, register (the I2C address), value (the errno)
# rail, line, clock  value (the level)
# power, stream      value (0 or 1), of a chip
# reset    chip      a soft reset, or one that the test or a suspend caused
# pre_streamon, streamon, streamoff, post_streamoff: value (the sensor's result), of a receiver
# delay, controls    value, of "driver": see intree/bind.h
Event = namedtuple("Event", "time_ns kind name value transfer register data",
                   defaults=(None,) * 4)


def spell_command(*words, **options):
    """Options that are None are left out."""
    def spell(value):
        if isinstance(value, dict):
            return "|".join(f"{register}:{bytes(data).hex()}" for register, data in value.items())
        if isinstance(value, (list, tuple)):
            return "|".join(map(spell, value))
        return str(int(value) if isinstance(value, bool) else value)

    return " ".join([*map(str, words), *(f"{key}={spell(value)}" for key, value in options.items()
                                         if value is not None)])


def command(*words, **options):
    line = spell_command(*words, **options)
    try:
        with open(ROOT / "control", "wb", buffering=0) as control:
            control.write(line.encode())
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror}: {line}") from None


def mark():
    """A moment in the log."""
    with open(ROOT / "log", "rb", buffering=0) as log:
        return log.seek(0, os.SEEK_END)


def log_text(since):
    with open(ROOT / "log", "rb", buffering=0) as log:
        log.seek(since)
        return b"".join(iter(lambda: log.read(1 << 15), b"")).decode()


def events(since):
    lines = log_text(since).splitlines()
    result = []
    for time_ns, kind, name, *rest in map(str.split, lines):
        if kind in ("write", "read"):
            rest = [None, int(rest[0]), int(rest[1]), bytes.fromhex(rest[2])]
        else:
            rest = [int(word) for word in rest[-1:] + rest[:-1]]
        result.append(Event(int(time_ns), kind, name, *rest))
    return result


def spell_access(event):
    if event.kind == "write":
        return f"W {event.register:04x} {event.data.hex(' ')}"
    return f"R {event.register:04x} {len(event.data)}"


def _fields(words):
    return {key: int(value) for key, value in (word.split("=") for word in words)}


class Part:
    """Each counter of its `state` file reads as an attribute, fault_hits among them."""

    def __init__(self, name, **options):
        self.name = name
        self.created = mark()
        command(type(self).__name__.lower(), name, **options)

    def __str__(self):
        return self.name

    def state(self):
        return _fields((ROOT / self.name / "state").read_text().split())

    def __getattr__(self, key):
        state = {} if key.startswith("_") else self.state()
        if key not in state:
            raise AttributeError(key)
        return state[key]

    def events(self, since=None):
        return [event for event in events(self.created if since is None else since)
                if event.name == self.name]

    def fail(self, error=errno.EREMOTEIO, skip=0, count=-1, register=None, per_transfer=False):
        """Let `skip` chances pass, then fail `count` (-1: all). This replaces an earlier fault.

        A chance is a transfer for a bus, and a switch from 0 to 1 for a rail, line or clock. For
        a chip it is a message, or a transfer, or an access to one register; the bytes before
        that register get through.
        """
        command("fault", self, errno=error, skip=skip, count=count, reg=register,
                per_transfer=per_transfer)

    def mend(self):
        command("fault", self)

    def unplug(self):
        command("unplug", self)

    def plug(self):
        command("plug", self)


class Signal(Part):
    """Counters: level, rises, falls."""

    def force(self, level):
        """Impose a level behind its user's back. None ends that."""
        command("set", self, force=level)


class Line(Signal):
    """Options: level, and rest (the level when it is let go; by default it stays)."""


class Clock(Signal):
    """Options: rate_hz."""


class Led(Signal):
    """A privacy LED. Options: device (as in "10-0010"), and plugged=0 for a driver that is late.
    Make it before its camera, which has to go first."""


class Rail(Signal):
    """With userspace=True, `consumer` is the sysfs directory that has its writable `state`."""

    consumers = 0

    def __init__(self, name, userspace=False, on=False):
        number = None
        if userspace:
            Rail.consumers = number = Rail.consumers + 1
            self.consumer = Path(f"/sys/devices/platform/reg-userspace-consumer.{number}")
        super().__init__(name, on=on, consumer=number)


class GpioChip(Part):
    """Options: lines. Its name is its label. It can be unplugged."""


class Bus(Part):
    """An I2C adapter, whose `name` in sysfs is this name, or a channel of a mux.

    Options: number, smbus_only, max_write, max_read, max_messages, read_last (as bcm2835),
    nack_errno, speed_hz. Counters: number, and for the whole wire cycles, transfers, messages.
    """

    def __init__(self, name, **options):
        super().__init__(name, **options)
        self.parent, self.channel = options.get("parent"), options.get("channel")
        self.channels, self.clients = [], []

    def add_mux(self, channels, first_number=None):
        self.channels = [Bus(f"{self}-{i}", parent=self, channel=i,
                             number=first_number and first_number + i) for i in range(channels)]
        return self.channels

    def set_speed(self, hz):
        """From now on transfers take their true time; none with 0."""
        command("set", self, speed_hz=hz)

    def time_out(self, time_ms):
        """From now on each transfer takes this long and fails with ETIMEDOUT; 0 ends that."""
        command("set", self, timeout_ms=time_ms)

    def unplug(self):
        """Take it away with all that is on it. Its number stays taken while it is held open."""
        for part in self.clients + self.channels:
            part.unplug()
        directory = I2C_DEVICES / f"i2c-{self.number}"
        super().unplug()
        wait_for(lambda: not directory.exists())

    def plug(self, number=None):
        command("plug", self, number=number)
        for part in self.channels + self.clients:
            part.plug()


class Chip(Part):
    """A register file. unplug() makes it vanish from the bus, as when a module is swapped.

    Options: address_bytes (0, 1, 2), needs (signals; "!name" for a low one), settle_us,
    reset_us, wake_us, min_off_us, sccb, soft_reset_reg, soft_reset_mask, nonvolatile, page_size,
    write_busy_us, hold_reg, hold_values, words, page_reg, page_mask, read_only, reactions, and
    those of scene().
    Counters: powered, streaming, held, resets (of any cause), messages, frame_ns, and what each
    formula of models.Model gives for the registers as they are.
    """

    def __init__(self, name, bus, address, defaults=None, **options):
        super().__init__(name, bus=bus, address=address, **options)
        self.bus, self.address = bus, address
        self.address_bytes = options.get("address_bytes", 2)
        for register, data in (defaults or {}).items():
            self.preset(register, data)

    def _store(self, file, register, data):
        with open(ROOT / self.name / file, "r+b", buffering=0) as memory:
            memory.seek(register)
            memory.write(bytes(data))

    def write(self, register, data):
        """Change registers behind the bus's back."""
        self._store("registers", register, data)
        command("set", self)

    def preset(self, register, data):
        """As write(), and for every reset to come."""
        self._store("defaults", register, data)
        self.write(register, data)

    def read(self, register=0, size=0x10000):
        with open(ROOT / self.name / "registers", "rb", buffering=0) as memory:
            memory.seek(register)
            return memory.read(size)

    def value(self, register, size=1, order="big"):
        return int.from_bytes(self.read(register, size), order)

    def reset(self):
        """Have it reset itself."""
        command("set", self, reset=1)

    def scene(self, **options):
        """Change light, black, noise, seed, flicker_hz or flicker_percent: see board/scene.c."""
        command("set", self, **options)

    def traffic(self, since=None):
        """Its messages as the recordings spell them: "W 0162 0d 78", "R 0000 2"."""
        return [spell_access(event) for event in self.events(since)
                if event.kind in ("write", "read")]


class Node(Part):
    """A firmware node. Options: parent, label."""

    def add(self, properties):
        """Each value is True, or one or a list of: strings, nodes, 32-bit numbers."""
        for key, value in properties.items():
            items = value if isinstance(value, (list, tuple)) else [value]
            if value is True:
                command("set", self, key=key)
            elif value is not None and items:
                kind = {str: "string", Node: "ref", int: "u32"}[type(items[0])]
                command("set", self, key=key,
                        **{"u64" if key == "link-frequencies" else kind: items})
        return self

    def add_endpoint(self):
        port = Node(f"{self}-port", parent=self, label="port@0")
        return Node(f"{self}-endpoint", parent=port, label="endpoint@0")


class Client(Part):
    """The kernel's device at an address. Options: id, node, clock, supplies, gpios."""

    def __init__(self, name, bus, address, **options):
        super().__init__(name, bus=bus, address=address, **options)
        self.bus, self.address = bus, address
        bus.clients.append(self)

    @property
    def path(self):
        return I2C_DEVICES / f"{self.bus.number}-{self.address:04x}"

    def unbind(self):
        self._driver = (self.path / "driver").resolve()
        (self._driver / "unbind").write_text(self.path.name)

    def bind(self):
        (self._driver / "bind").write_text(self.path.name)


class Receiver(Part):
    """Counters, which a new stream does not clear:

    bound, running  it has a sensor; it is streaming
    frames          delivered
    lost            frame times in which the sensor did not stream throughout
    dropped         no buffer was queued, or the emulator was late
    missed          of those, the emulator's
    wrong_size      the registers gave another size or depth than the sensor reported
    """

    def set(self, **options):
        """picture: draw the scene. deaf: no frame arrives. lanes: none on another number.
        mute: it has no frame-start events."""
        command("set", self, **options)

    def stream(self, on):
        """Start or stop the sensor with no buffers, which are slow to allocate."""
        with open(ROOT / self.name / "stream", "wb", buffering=0) as stream:
            stream.write(b"1" if on else b"0")

    def source(self):
        """What the sensor tells a receiver, as far as it does.

        {"bus": {type, lanes or width, flags}, "skip": {frames},
         "entries": [{pad, code, length, flags, channel, data_type}]}
        """
        result = {"entries": []}
        for kind, *words in map(str.split, (ROOT / self.name / "source").read_text().splitlines()):
            if kind == "entry":
                result["entries"].append(_fields(words))
            else:
                result[kind] = _fields(words)
        return result
