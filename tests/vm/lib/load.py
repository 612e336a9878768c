# SPDX-License-Identifier: GPL-2.0-only
"""Busy processors."""

import os
import subprocess
import sys
from contextlib import contextmanager

# x86 code: 4,000 NOPs and a jump back. The guest counts them like any others, and the emulator
# gets through a second of them far sooner than through a second of a shell's loop.
LOOP = r"""
import ctypes, mmap
code = mmap.mmap(-1, 4096, prot=mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC)
code.write(b"\x90" * 4000 + b"\xe9" + (-4005).to_bytes(4, "little", signed=True))
print(flush=True)
ctypes.CFUNCTYPE(None)(ctypes.addressof(ctypes.c_char.from_buffer(code)))()
"""


@contextmanager
def busy_processors():
    """A loop on each. The caller has a real-time priority meanwhile, below that of any camera."""
    loops = [subprocess.Popen([sys.executable, "-c", LOOP], stdout=subprocess.PIPE)
             for _ in range(os.cpu_count())]
    try:
        for cpu, loop in enumerate(loops):
            os.sched_setaffinity(loop.pid, {cpu})
            loop.stdout.readline()
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(40))
        yield
        assert all(loop.poll() is None for loop in loops)
    finally:
        os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
        for loop in loops:
            loop.kill()
            loop.communicate()
