# SPDX-License-Identifier: GPL-2.0-only
"""Bus traffic in the recordings' spelling, such as "W 0162 0d 78"."""


def byte_writes(traffic):
    """Each byte written, in order, as (register, value): how messages are cut does not count."""
    return [(int(register, 16) + offset, int(byte, 16))
            for kind, register, *data in map(str.split, traffic) if kind == "W"
            for offset, byte in enumerate(data)]
