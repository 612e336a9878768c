# SPDX-License-Identifier: GPL-2.0-only
"""A capture client for real receivers: it sets its format, and takes one plane or several."""

import ctypes
import fcntl
import mmap
import select
import struct
from collections import namedtuple
from statistics import mean

from lib.v4l2 import MMAP, R, REQBUFS, RW, STREAMOFF, STREAMON, Call, Device

QUERYCAP = Call(R, 0, 104, "88xI")
S_FMT = Call(RW, 5, 208, "I4x2I4s2I")
S_FMT_MPLANE = Call(RW, 5, 208, "I4x2I4sI8xI")
# index, type, bytesused, flags, seconds, microseconds, sequence, memory, offset or planes, length
QUERYBUF, QBUF, DQBUF = (Call(RW, number, 88, "4I8x2q16x2IQI") for number in (9, 15, 17))
PLANE = struct.Struct("=2IQ48x")  # bytesused, length, offset
CAPTURE, CAPTURE_MPLANE, CAP_MPLANE, FLAG_ERROR = 1, 9, 0x1000, 0x40
BUFFERS = 4

# level: the mean of some lines, where 1 is the most that a pixel can hold.
Frame = namedtuple("Frame", "sequence time_s level")


def samples(line, width, pixel_format):
    """The pixels of a line, from 0 to 1, by the layouts in V4L2's documentation."""
    if pixel_format.startswith("p"):
        return [(line[x // 4 * 5 + x % 4] << 2 | line[x // 4 * 5 + 4] >> x % 4 * 2 & 3) / 1024
                for x in range(width)]
    if pixel_format[2:].isdigit():
        words = struct.unpack_from(f"<{width}H", line)
        return [word / 2 ** int(pixel_format[2:]) for word in words]
    return [byte / 256 for byte in line[:width]]


class Stream(Device):
    def __init__(self, node, width, height, pixel_format):
        super().__init__(node)
        self.width, self.height, self.pixel_format = width, height, pixel_format
        self.maps = []
        self.type = CAPTURE_MPLANE if QUERYCAP(self.fd)[0] & CAP_MPLANE else CAPTURE

        wanted = (self.type, width, height, pixel_format.encode(), 1)
        if self.type == CAPTURE:
            *given, self.stride = S_FMT(self.fd, *wanted)
        else:
            *given, self.stride = S_FMT_MPLANE(self.fd, *wanted)
        assert tuple(given) == wanted

    def _buffer_call(self, call, index=0):
        """Returns the fields of the buffer, with its only plane's offset and length last."""
        if self.type == CAPTURE:
            return call(self.fd, index, self.type, 0, 0, 0, 0, 0, MMAP)

        plane = ctypes.create_string_buffer(PLANE.size)
        argument = call.pack(index, self.type, 0, 0, 0, 0, 0, MMAP, ctypes.addressof(plane), 1)
        fcntl.ioctl(self.fd, call.request, argument)
        _, length, offset = PLANE.unpack(plane.raw)
        return *call.layout.unpack_from(argument)[:-2], offset, length

    def __enter__(self):
        for index in range(REQBUFS(self.fd, BUFFERS, self.type, MMAP)[0]):
            *_, offset, length = self._buffer_call(QUERYBUF, index)
            self.maps.append(mmap.mmap(self.fd, length, prot=mmap.PROT_READ, offset=offset))
            self._buffer_call(QBUF, index)
        STREAMON(self.fd, self.type)
        return self

    def __exit__(self, *_):
        STREAMOFF(self.fd, self.type)
        self._unmap()
        REQBUFS(self.fd, 0, self.type, MMAP)

    def _unmap(self):
        while self.maps:
            self.maps.pop().close()

    def close(self):
        self._unmap()
        super().close()

    def ready(self, timeout_s=0):
        return bool(select.select([self.fd], [], [], timeout_s)[0])

    def _level(self, pixels):
        """One pair of lines, for all the colours of a Bayer pattern."""
        first = self.height // 3 & ~1
        return mean(sum(samples(pixels[y * self.stride:(y + 1) * self.stride], self.width,
                                self.pixel_format)) / self.width for y in (first, first + 1))

    def frame(self, timeout_s=10):
        """The oldest frame that has not been taken."""
        assert self.ready(timeout_s), f"no frame from {self.node} in {timeout_s} s"
        index, _, _, flags, seconds, microseconds, sequence, *_ = self._buffer_call(DQBUF)
        assert not flags & FLAG_ERROR
        frame = Frame(sequence, seconds + microseconds / 1e6, self._level(self.maps[index]))
        self._buffer_call(QBUF, index)
        return frame

    def fresh_frame(self):
        """A frame that shows all that was set until now: past those that wait in buffers, and
        past the sensor's delays."""
        for _ in range(BUFFERS + 3):
            self.frame()
        return self.frame()
