# SPDX-License-Identifier: GPL-2.0-only
"""What threads do, as the kernel's tracer sees it: their system calls, and their calls of libc."""

import ctypes
import re
from collections import namedtuple
from pathlib import Path

from harness import run

TRACING = Path("/sys/kernel/tracing")
Edge = namedtuple("Edge", "thread time_us name")  # like "enter read", "exit read" or "call malloc"


def _place_in_libc(function):
    address = ctypes.cast(ctypes.CDLL("libc.so.6")[function], ctypes.c_void_p).value
    for line in Path("/proc/self/maps").read_text().splitlines():
        span, _, offset, *_, path = line.split()
        start, end = (int(bound, 16) for bound in span.split("-"))
        if start <= address < end:
            return f"{path}:{address - start + int(offset, 16):#x}"
    raise LookupError(function)


def trace(threads, action, functions=()):
    """The starts and ends of these threads' system calls, and their calls of these functions."""
    if not TRACING.is_mount():
        run("mount", "-t", "tracefs", "tracefs", TRACING)
    header = Path("/usr/include/x86_64-linux-gnu/asm/unistd_64.h").read_text()
    names = {number: name for name, number in re.findall(r"__NR_(\w+) (\d+)", header)}

    (TRACING / "trace").write_text("")
    (TRACING / "uprobe_events").write_text(
        "".join(f"p:libc/{name} {_place_in_libc(name)}\n" for name in functions))
    (TRACING / "set_event_pid").write_text(" ".join(map(str, threads)))
    (TRACING / "set_event").write_text("raw_syscalls:* libc:*" if functions else "raw_syscalls:*")
    try:
        action()
    finally:
        (TRACING / "set_event").write_text("")

    return [Edge(int(thread), float(seconds) * 1e6,
                 f"call {function}" if function else f"{edge} {names[number]}")
            for thread, seconds, edge, number, function in re.findall(
                r"-(\d+) +\[.* ([\d.]+): (?:sys_(\w+): NR (\d+)|(\w+): \()",
                (TRACING / "trace").read_text())]
