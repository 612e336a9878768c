# SPDX-License-Identifier: GPL-2.0-only
"""A V4L2 client for a 64-bit guest: a call costs microseconds here, and v4l2-ctl a third of a
second. A refused call raises OSError."""

import ctypes
import errno
import fcntl
import mmap
import os
import re
import select
import struct
from collections import namedtuple
from contextlib import contextmanager
from functools import cache
from pathlib import Path

Format = namedtuple("Format", "code width height")  # code as in "SRGGB10_1X10"
Control = namedtuple("Control", "id type min max step default flags size")
ControlEvent = namedtuple("ControlEvent", "name changes value min max")
Frame = namedtuple("Frame", "sequence time_ns error size stamp exposure gain")

INTEGER, BOOLEAN, MENU, BUTTON, INTEGER64, CLASS, STRING, BITMASK, INTEGER_MENU = range(1, 10)
GRABBED, READ_ONLY, INACTIVE, WRITE_ONLY, VOLATILE, MODIFY_LAYOUT = 2, 4, 0x10, 0x40, 0x80, 0x400
CHANGED_VALUE, CHANGED_FLAGS, CHANGED_RANGE = 1, 2, 4
TARGETS = {"crop": 0, "crop_default": 1, "crop_bounds": 2, "native_size": 3, "compose": 0x100}


class Call:
    """An ioctl, with the leading fields of its argument."""

    def __init__(self, direction, number, size, layout):
        self.request = direction << 30 | size << 16 | ord("V") << 8 | number
        self.size, self.layout = size, struct.Struct("=" + layout)
        self.zeros = self.layout.unpack(bytes(self.layout.size))

    def pack(self, *values):
        packed = self.layout.pack(*values, *self.zeros[len(values):])
        return bytearray(packed.ljust(self.size, b"\0"))

    def __call__(self, fd, *values):
        argument = self.pack(*values)
        fcntl.ioctl(fd, self.request, argument)
        return self.layout.unpack_from(argument)


W, R, RW = 1, 2, 3
SUBDEV_G_FMT, SUBDEV_S_FMT = (Call(RW, n, 88, "7I") for n in (4, 5))
SUBDEV_ENUM_CODE = Call(RW, 2, 48, "4I")
SUBDEV_ENUM_SIZE = Call(RW, 74, 64, "8I")
SUBDEV_ENUM_INTERVAL = Call(RW, 75, 64, "8I")
SUBDEV_G_INTERVAL, SUBDEV_S_INTERVAL = (Call(RW, n, 48, "3I") for n in (21, 22))
SUBDEV_G_SELECTION, SUBDEV_S_SELECTION = (Call(RW, n, 64, "4I2i2I") for n in (61, 62))
QUERY_EXT_CTRL = Call(RW, 103, 232, "2I32s2qQq2I")
QUERYMENU = Call(RW, 37, 44, "2I32s")
G_EXT_CTRLS, S_EXT_CTRLS = (Call(RW, n, 32, "6IQ") for n in (71, 72))
SUBSCRIBE_EVENT = Call(W, 90, 32, "3I")
DQEVENT = Call(R, 89, 136, "I4x2Iq I2i 60xI")
G_FMT = Call(RW, 4, 208, "I4x2I4s3I")
REQBUFS = Call(RW, 8, 20, "3I")
QUERYBUF, QBUF, DQBUF = (Call(RW, n, 88, "2I52xI") for n in (9, 15, 17))
BUFFER = struct.Struct("=5I4x2q16x2IQI")
STREAMON, STREAMOFF = (Call(W, n, 4, "I") for n in (18, 19))
CAPTURE = MMAP = 1


class ExtControl(ctypes.Structure):
    _pack_ = 1
    _fields_ = [("id", ctypes.c_uint32), ("size", ctypes.c_uint32),
                ("reserved", ctypes.c_uint32), ("value", ctypes.c_int64)]


@cache
def bus_codes():
    """Media bus codes by name, and names by code."""
    header = Path("/usr/include/linux/media-bus-format.h").read_text()
    codes = {name: int(code, 16)
             for name, code in re.findall(r"#define MEDIA_BUS_FMT_(\w+)\s+(0x\w+)", header)}
    return codes | {code: name for name, code in codes.items()}


def _text(raw):
    return raw.split(b"\0")[0].decode()


@cache
def _control_name(raw):
    return re.sub("[^a-z0-9]+", "_", _text(raw).lower()).strip("_")


def _enumerate(call):
    """Yield call(0), call(1)... until the list ends."""
    for index in range(1 << 16):
        try:
            yield call(index)
        except OSError as error:
            if error.errno not in (errno.EINVAL, errno.ENOTTY):
                raise
            return


class Device:
    def __init__(self, node):
        self.node = node
        self.fd = os.open(node, os.O_RDWR | os.O_NONBLOCK)

    def close(self):
        if self.fd >= 0:
            os.close(self.fd)
        self.fd = -1


class Subdev(Device):
    """Controls are named as v4l2-ctl spells them. `active=False` asks for the TRY state."""

    def __init__(self, node):
        super().__init__(node)
        try:
            self._controls = self.controls()
        except OSError:
            self.close()  # an open node would keep the stub's module loaded
            raise

    def controls(self):
        """Each control's present range and flags."""
        result, control = {}, [0]

        def query(_):
            return QUERY_EXT_CTRL(self.fd, control[0] | 0xc0000000)

        for control in _enumerate(query):
            if control[1] != CLASS:
                result[_control_name(control[2])] = Control(*control[:2], *control[3:])
        return result

    def control(self, name):
        control = QUERY_EXT_CTRL(self.fd, self._controls[name].id)
        return Control(*control[:2], *control[3:])

    def menu(self, name):
        """The items of a menu, by index."""
        control, items = self.control(name), {}
        for index in range(control.min, control.max + 1):
            try:
                raw = QUERYMENU(self.fd, control.id, index)[2]
            except OSError:
                continue
            items[index] = _text(raw) if control.type == MENU else struct.unpack_from("q", raw)[0]
        return items

    def prepare(self, call, values):
        """The argument of an extended-control call, and the array that it points to."""
        array = (ExtControl * len(values))(
            *((self._controls[name].id, 0, 0, value) for name, value in values.items()))
        return call.pack(0, len(array), 0, 0, 0, 0, ctypes.addressof(array)), array

    def _value(self, name, raw):
        return raw if self._controls[name].type == INTEGER64 else ctypes.c_int32(raw).value

    def set(self, **values):
        """Set controls in one call, and return what they became."""
        argument, array = self.prepare(S_EXT_CTRLS, values)
        fcntl.ioctl(self.fd, S_EXT_CTRLS.request, argument)
        return {name: self._value(name, item.value) for name, item in zip(values, array)}

    def get(self, name):
        argument, array = self.prepare(G_EXT_CTRLS, {name: 0})
        text = None
        if self._controls[name].type == STRING:
            text = ctypes.create_string_buffer(self._controls[name].size)
            array[0].size, array[0].value = len(text), ctypes.addressof(text)
        fcntl.ioctl(self.fd, G_EXT_CTRLS.request, argument)
        return text.value.decode() if text else self._value(name, array[0].value)

    def get_numbers(self, names):
        """Several controls in one call."""
        argument, array = self.prepare(G_EXT_CTRLS, dict.fromkeys(names, 0))
        fcntl.ioctl(self.fd, G_EXT_CTRLS.request, argument)
        return {name: self._value(name, item.value) for name, item in zip(names, array)}

    def values(self):
        return {name: self.get(name) for name, control in self._controls.items()
                if not control.flags & WRITE_ONLY}

    def subscribe(self, *names):
        for name in names:
            SUBSCRIBE_EVENT(self.fd, 3, self._controls[name].id)

    def events(self):
        """The control events that are waiting. Changes made through this object cause none."""
        names = {control.id: name for name, control in self._controls.items()}
        result = []
        while select.select([], [], [self.fd], 0)[2]:
            _, changes, _, value, _, low, high, id_ = DQEVENT(self.fd)
            result.append(ControlEvent(names[id_], changes, self._value(names[id_], value),
                                       low, high))
        return result

    def format(self, active=True, pad=0):
        _, _, width, height, code, *_ = SUBDEV_G_FMT(self.fd, active, pad)
        return Format(bus_codes()[code], width, height)

    def colorspace(self, pad=0):
        return SUBDEV_G_FMT(self.fd, 1, pad)[6]

    def set_format(self, width, height, code=None, active=True, pad=0):
        code = bus_codes()[code or self.format(active, pad).code]
        _, _, width, height, code, *_ = SUBDEV_S_FMT(self.fd, active, pad, width, height, code, 1)
        return Format(bus_codes()[code], width, height)

    def codes(self, pad=0):
        return [bus_codes()[entry[2]] for entry in
                _enumerate(lambda index: SUBDEV_ENUM_CODE(self.fd, pad, index, 0, 1))]

    def sizes(self, code, pad=0):
        """Each as (min_width, max_width, min_height, max_height)."""
        return [entry[3:7] for entry in _enumerate(
            lambda index: SUBDEV_ENUM_SIZE(self.fd, index, pad, bus_codes()[code], 0, 0, 0, 0, 1))]

    def intervals(self, code, width, height):
        """Each as (numerator, denominator), in seconds."""
        return [entry[5:7] for entry in _enumerate(lambda index: SUBDEV_ENUM_INTERVAL(
            self.fd, index, 0, bus_codes()[code], width, height, 0, 0, 1))]

    def interval(self):
        return SUBDEV_G_INTERVAL(self.fd)[1:]

    def set_interval(self, numerator, denominator):
        return SUBDEV_S_INTERVAL(self.fd, 0, numerator, denominator)[1:]

    def selection(self, target="crop", active=True, pad=0):
        """(left, top, width, height), or None if the sensor has no such selection."""
        return next(_enumerate(
            lambda _: SUBDEV_G_SELECTION(self.fd, active, pad, TARGETS[target])[4:]), None)

    def set_selection(self, rectangle, target="crop", active=True, pad=0):
        return SUBDEV_S_SELECTION(self.fd, active, pad, TARGETS[target], 0, *rectangle)[4:]


class Capture(Device):
    """The receiver's node. Buffers are slow to allocate in emulation: prefer small modes."""

    def __init__(self, node, buffers=3):
        super().__init__(node)
        self.buffers = buffers

    def size(self):
        return G_FMT(self.fd, CAPTURE)[1:3]

    def allocate(self):
        """Queue new buffers. With none, the sensor streams all the same."""
        self.release()
        for index in range(REQBUFS(self.fd, max(self.buffers, 1), CAPTURE, MMAP)[0]):
            if self.buffers:
                QBUF(self.fd, index, CAPTURE, MMAP)

    def release(self):
        REQBUFS(self.fd, 0, CAPTURE, MMAP)

    def stream_on(self):
        STREAMON(self.fd, CAPTURE)

    def stream_off(self):
        STREAMOFF(self.fd, CAPTURE)

    def start(self):
        self.allocate()
        self.stream_on()
        return self

    def stop(self):
        self.stream_off()
        self.release()

    __enter__ = start

    def __exit__(self, *_):
        self.stop()

    @contextmanager
    def _dequeued(self):
        argument = DQBUF.pack(0, CAPTURE, MMAP)
        fcntl.ioctl(self.fd, DQBUF.request, argument)
        fields = BUFFER.unpack_from(argument)
        yield fields
        QBUF(self.fd, fields[0], CAPTURE, MMAP)

    def frame(self, timeout_s=5):
        """The next frame. `stamp` is the exposure register as that frame ended. `exposure`, in
        lines, and `gain`, in thousandths, are what the chip took it with."""
        if not select.select([self.fd], [], [], timeout_s)[0]:
            raise TimeoutError(f"no frame from {self.node} in {timeout_s} s")
        with self._dequeued() as (_, _, size, flags, _, seconds, us, sequence, _, offset, length):
            with mmap.mmap(self.fd, length, prot=mmap.PROT_READ, offset=offset) as pixels:
                stamps = struct.unpack_from("<Q2I", pixels)
        return Frame(sequence, (seconds * 10**6 + us) * 1000, bool(flags & 0x40), size, *stamps)

    def frames(self, count, timeout_s=5):
        """So many frames from now on, all of the right size."""
        for _ in range(self.buffers):
            if select.select([self.fd], [], [], 0)[0]:
                self.frame()
        frames = [self.frame(timeout_s) for _ in range(count)]
        assert not any(frame.error for frame in frames), "the registers give another frame size"
        return frames


def frame_rate(frames):
    """By the receiver's timestamps, which are exact to a microsecond however late the guest is."""
    first, last = frames[0], frames[-1]
    return (last.sequence - first.sequence) * 1e9 / (last.time_ns - first.time_ns)
