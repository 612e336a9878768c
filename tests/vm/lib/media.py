# SPDX-License-Identifier: GPL-2.0-only
"""The links between a sensor and its lens or flash, which Debian's media-ctl does not print."""

import ctypes
import fcntl
import struct

TOPOLOGY = struct.Struct("=Q" + "I4xQ" * 4)  # version; entities, interfaces, pads, links
ENTITY = struct.Struct("=I64s28x")
LINK = struct.Struct("=4I24x")
G_TOPOLOGY = 3 << 30 | TOPOLOGY.size << 16 | ord("|") << 8 | 4
ANCILLARY = 2
MOST = 64


def ancillary_links(camera):
    """Each as the first words of the two entities' names."""
    entities, links = (ctypes.create_string_buffer(MOST * item.size) for item in (ENTITY, LINK))
    argument = bytearray(TOPOLOGY.pack(0, MOST, ctypes.addressof(entities), 0, 0, 0, 0,
                                       MOST, ctypes.addressof(links)))
    with open(camera.media_node, "rb", buffering=0) as media:
        fcntl.ioctl(media, G_TOPOLOGY, argument)

    names = {number: name.split(b"\0")[0].decode().partition(" ")[0]
             for number, name in ENTITY.iter_unpack(entities.raw)}
    return {(names[source], names[sink]) for _, source, sink, flags in LINK.iter_unpack(links.raw)
            if flags >> 28 == ANCILLARY}
