# SPDX-License-Identifier: GPL-2.0-only
"""A stand-in for camsensord that does only what a test tells it to, for testing the stub alone.

It spells out the ABI's layout on its own, so it also notices if the header's ever changes.
"""

import fcntl
import os
import select
import struct
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
from harness import wait_for
from lib import v4l2

(SET_FORMAT, SET_CROP, SET_INTERVAL, TRY_FORMAT, TRY_CROP, SET_CONTROLS, GET_CONTROL, STREAM_ON,
 STREAM_OFF, PRE_STREAMON, POST_STREAMOFF, SUSPEND, RESUME, POWER_ON) = range(1, 15)
KICK, DONE, RESYNC = 64, 65, 66
REPLY, UPDATE, DESCRIBE = 1, 2, 3
DESCRIBED, STREAMING, IN_LP11, SUSPENDED, SLEPT, IN_USE = 1, 2, 4, 8, 16, 32
FREE_SIZE, INTERVAL, LP11 = 1, 2, 4
CLOCK, REGULATOR, GPIO, DOMAIN = 1, 2, 3, 4
READ_ONLY, INACTIVE, GRABBED = 1, 2, 4
ACQUIRE, SET, GET = 3, 4, 5

RGGB10 = (0x300f, 0x300a, 0x300e, 0x3007)
RGGB8 = (0x3014, 0x3002, 0x3013, 0x3001)
FORMAT = "3I4B2i4I"
EVENT = struct.Struct("=2I2QiI" + FORMAT)
VALUE = struct.Struct("=2Iq")
RESOURCE = struct.Struct("=4IQ32s")
FIRMWARE = struct.Struct("=6I2iQ32Q512s32s")
TIMEOUT_MS = Path("/sys/module/camsensor_stub/parameters/timeout_ms")
STREAM_TIMEOUT_MS = TIMEOUT_MS.with_name("stream_timeout_ms")

Event = namedtuple("Event", "type id generation error format crop interval values")
Snapshot = namedtuple("Snapshot", "flags generation format values")
Resource = namedtuple("Resource", "handle value actual rate_hz")
Firmware = namedtuple("Firmware", "version flags adapter address bus lanes rotation orientation "
                      "clock_hz link_frequencies compatibles acpi_id")


@dataclass(frozen=True)
class Control:
    id: int
    type: int
    min: int
    max: int
    value: int
    step: int = 1
    flags: int = 0
    entity: int = 0
    label: str = ""
    info_flags: int = 0
    data: bytes = b""

    def pack(self):
        return struct.pack("=2I3qQq2I", self.entity, self.id, self.value, self.min, self.max,
                           self.step, self.min, self.flags, 0)


CONTROLS = {
    "exposure": Control(0x980911, v4l2.INTEGER, 4, 1759, 1600),
    "analogue_gain": Control(0x9e0903, v4l2.INTEGER, 0, 232, 0),
    "vertical_blanking": Control(0x9e0901, v4l2.INTEGER, 32, 60000, 683),
    "horizontal_flip": Control(0x980914, v4l2.BOOLEAN, 0, 1, 0, info_flags=2),
    "pixel_rate": Control(0x9f0902, v4l2.INTEGER64, 1, 1 << 40, 5_000_000_000, flags=READ_ONLY),
    "link_frequency": Control(0x9f0901, v4l2.INTEGER_MENU, 0, 0, 0, 0, READ_ONLY,
                              data=struct.pack("q", 456_000_000)),
    "test_pattern": Control(0x9f0903, v4l2.MENU, 0, 1, 0, 0,
                            data=struct.pack("32s32s", b"Disabled", b"Bars")),
    "temperature": Control(0x9a2100, v4l2.INTEGER, -40, 125, 0, flags=READ_ONLY,
                           label="Temperature", info_flags=1),
    "serial": Control(0x9a2101, v4l2.STRING, 0, 8, 0, flags=READ_ONLY, label="Serial",
                      data=b"c0ffee\0"),
    "focus_absolute": Control(0x9a090a, v4l2.INTEGER, 0, 1023, 0, entity=1),
    "strobe": Control(0x9c0903, v4l2.BUTTON, 0, 0, 0, 0, entity=2),
    "led_mode": Control(0x9c0901, v4l2.MENU, 0, 2, 0, 0, entity=2),
}


def _ioctl(fd, direction, number, argument):
    argument = bytearray(argument)
    fcntl.ioctl(fd, direction << 30 | len(argument) << 16 | 0xc5 << 8 | number, argument)
    return argument


def node_of(client_path):
    return f"/dev/{wait_for(lambda: list(client_path.glob('camsensor/*')))[0].name}"


class StandIn:
    """Its attributes are the camera's state. It is as good as stopped between a test's calls."""

    def __init__(self, client_path):
        self.client_path = client_path
        self.controls = dict(CONTROLS)
        self.models = ["acme", "acme-lens", "acme-flash"]
        self.modes = [(RGGB10, 640, 480), (RGGB10, 320, 240), (RGGB8, 640, 480)]
        self.format, self.crop, self.interval = (RGGB10[0], 640, 480), (8, 8, 640, 480), (1, 30)
        self.flags = self.flip = self.generation = self.embedded_bytes = 0
        self.requests = []
        self.pool = ThreadPoolExecutor(4)
        self.fd = -1
        self.open()

    def open(self):
        self.fd = os.open(node_of(self.client_path), os.O_RDWR | os.O_NONBLOCK)

    def close(self):
        if self.fd >= 0:
            os.close(self.fd)
        self.fd = -1

    def message(self, kind, names, id=0, error=0):
        self.generation += 1
        return (struct.pack(f"=2HI2QiI{FORMAT}6I", 1, kind, len(names), id, self.generation, error,
                            0, *self.format, 11, 1, 1, 5, *self.crop, *self.interval, self.flip,
                            0, 0x2b, 384000, self.embedded_bytes, 2) +
                b"".join(self.controls[name].pack() for name in names))

    def description(self):
        infos = data = b""
        for control in self.controls.values():
            infos += struct.pack("=32s4I", control.label.encode(), control.type,
                                 control.info_flags, len(data), len(control.data))
            data += control.data + bytes(-len(control.data) % 8)
        return b"".join([
            self.message(DESCRIBE, self.controls),
            *(struct.pack("=32s2I", model.encode(), 0, 0) for model in self.models),
            struct.pack("=16I", self.flags, len(self.modes), len(data), 0,
                        0, 0, 656, 496, 8, 8, 640, 480, 8, 8, 640, 480),
            *(struct.pack("=6I4BI8I48x", *codes, width, height, 11, 1, 1, 5, 2, 8, 8, 640, 480,
                          1, 30, 1, 15) for codes, width, height in self.modes),
            infos, data])

    def change(self, name, **fields):
        self.controls[name] = replace(self.controls[name], **fields)

    def scalars(self):
        return [name for name, control in self.controls.items() if control.type != v4l2.STRING]

    def _names(self, raw):
        names = {control.id: name for name, control in self.controls.items()}
        return {names[id_]: value for _, id_, value in VALUE.iter_unpack(raw)}

    def read(self, timeout_s=10):
        """The next event, or None."""
        if not select.select([self.fd], [], [], timeout_s)[0]:
            return None
        raw = os.read(self.fd, 4096)
        kind, _, id_, generation, error, _, *f = EVENT.unpack_from(raw)
        return Event(kind, id_, generation, error, tuple(f[:3]), tuple(f[7:11]), tuple(f[11:]),
                     self._names(raw[EVENT.size:]))

    def expect(self, kind):
        event = self.read()
        assert event and event.type == kind, event
        return event

    def wait_done(self):
        while (event := self.expect(DONE)).generation != self.generation:
            pass
        assert event.error == 0

    def describe(self):
        os.write(self.fd, self.description())
        self.wait_done()

    def update(self):
        os.write(self.fd, self.message(UPDATE, self.scalars()))

    def accept(self, request):
        """Take the request as it is."""
        if request.type == SET_CONTROLS:
            for name, value in request.values.items():
                if self.controls[name].type != v4l2.BUTTON:
                    self.change(name, value=value)
        elif request.type == SET_FORMAT:
            self.format = request.format
        elif request.type == SET_CROP:
            self.crop = request.crop
        elif request.type == SET_INTERVAL:
            self.interval = request.interval

    def reply(self, request, error=0):
        os.write(self.fd, self.message(REPLY, self.scalars(), request.id, -error))

    def begin(self, call, *arguments, **options):
        """Make a V4L2 call in another thread, and return its future."""
        return self.pool.submit(call, *arguments, **options)

    def serve(self, call, *arguments, **options):
        """Make a V4L2 call and accept its requests, which are left in `requests`."""
        self.requests = []
        future = self.begin(call, *arguments, **options)
        while not future.done():
            event = self.read(0.01)
            if event and event.id:
                self.requests.append(event)
                self.accept(event)
                self.reply(event)
        return future.result()

    def kick(self):
        fcntl.ioctl(self.fd, 0xc5 << 8 | 2)

    def snapshot(self):
        raw = _ioctl(self.fd, 2, 1, bytes(56 + 128 * VALUE.size))
        flags, count, generation, *size = struct.unpack_from("=2IQ3I", raw)
        return Snapshot(flags, generation, tuple(size), self._names(raw[56:][:count * VALUE.size]))

    def in_use(self):
        return struct.unpack("I", _ioctl(self.fd, 2, 6, bytes(4)))[0]

    def set_streaming(self, streaming):
        _ioctl(self.fd, 1, 7, struct.pack("I", streaming))

    def firmware(self):
        fields = FIRMWARE.unpack(_ioctl(self.fd, 2, 0, bytes(FIRMWARE.size)))
        return Firmware(*fields[:9], [hz for hz in fields[9:41] if hz],
                        fields[41].decode().replace("\0", " ").split(),
                        fields[42].decode().strip("\0"))

    def resource(self, number, kind=0, handle=0, value=0, name=""):
        raw = _ioctl(self.fd, 3, number, RESOURCE.pack(kind, handle, value, 0, 0, name.encode()))
        return Resource(*RESOURCE.unpack(raw)[1:5])

    def acquire(self, kind, name="", idle=0):
        return self.resource(ACQUIRE, kind, value=idle, name=name)

    def switch(self, resource, value):
        return self.resource(SET, handle=resource.handle, value=value)


def set_deadline(ms):
    TIMEOUT_MS.write_text(str(ms))
    STREAM_TIMEOUT_MS.write_text(str(ms))


def refused(error, call, *arguments, **options):
    with pytest.raises(OSError) as caught:
        call(*arguments, **options)
    assert caught.value.errno == error


@pytest.fixture
def standins(board, daemon):
    """Makes a stand-in for a camera. The daemon fixture keeps the real one away."""
    made = []

    def make(camera):
        set_deadline(20000)  # a loaded emulator is no reason to fail
        made.append(StandIn(camera.client.path))
        return made[-1]

    yield make
    if TIMEOUT_MS.exists():
        set_deadline(1)
    for each in made:
        each.close()
    for camera in board.cameras:
        camera.close()
    if TIMEOUT_MS.exists():
        set_deadline(2000)


@pytest.fixture
def camera(board, daemon):
    return board.add_camera()


@pytest.fixture
def standin(standins, camera):
    """It has described the camera."""
    made = standins(camera)
    made.describe()
    return made
