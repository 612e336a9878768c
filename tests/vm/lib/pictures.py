# SPDX-License-Identifier: GPL-2.0-only
"""Reads the pictures that camsensorctl saves, and compares them with the test board's chart."""

import json
import struct
import zlib

from harness import run

# The top row of board/scene.c, as which of red, green and blue are bright.
COLOURS = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0)]


class Picture:
    def __init__(self, width, height, channels, data, stride, start):
        self.size, self.channels = (width, height), channels
        self._data, self._stride, self._start = data, stride, start

    def patch(self, column, row):
        """The middle pixel of one of the six by four patches."""
        x, y = self.size[0] * (2 * column + 1) // 12, self.size[1] * (2 * row + 1) // 8
        at = self._start + y * self._stride + x * self.channels
        return tuple(self._data[at:at + self.channels])


def read_png(path):
    data, at, chunks = path.read_bytes(), 8, {}
    assert data[:8] == b"\x89PNG\r\n\x1a\n"
    while at < len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        chunks.setdefault(kind, []).append(data[at + 8:at + 8 + length])
        at += length + 12

    width, height, depth, colour = struct.unpack_from(">IIBB", chunks[b"IHDR"][0])
    channels = {0: 1, 2: 3}[colour]
    lines, stride = zlib.decompress(b"".join(chunks[b"IDAT"])), 1 + width * channels
    assert depth == 8 and not any(lines[::stride]), "this reader knows no filters"
    return Picture(width, height, channels, lines, stride, 1)


def read_dng(path):
    """As LibRaw develops it, with the file's own white balance."""
    data = run("dcraw_emu", "-w", "-q", "0", "-Z", "-", path, text=False).stdout
    kind, size, _, pixels = data.split(b"\n", 3)
    width, height = map(int, size.split())
    channels = {b"P5": 1, b"P6": 3}[kind]
    return Picture(width, height, channels, pixels, width * channels, 0)


def assert_chart(picture, size, grey=False):
    """The right way round, with each colour in its place, and a ramp of neutral greys."""
    assert picture.size == size
    ramp = [picture.patch(column, 3) for column in range(6)]
    levels = [min(pixel) for pixel in ramp]
    assert levels == sorted(set(levels), reverse=True) and levels[0] > 2 * levels[-1] > 0, ramp
    assert all(max(pixel) - min(pixel) <= 8 for pixel in ramp), ramp

    for column, colour in enumerate(COLOURS):
        pixel = picture.patch(column, 0)
        expected = colour[1:2] * picture.channels if grey else colour
        assert tuple(value > levels[2] for value in pixel) == expected, (column, pixel)


def capture(*arguments):
    return json.loads(run("camsensorctl", "--json", "capture", *arguments).stdout)
