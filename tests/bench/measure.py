# SPDX-License-Identifier: GPL-2.0-only
"""The benchmark's instruments: timed calls, and a process's accounts."""

import ctypes
import os
import re
from collections import namedtuple
from pathlib import Path

from harness import TOP
from lib import v4l2

STOPWATCH = ctypes.CDLL(str(TOP / "build/stopwatch.so"))
Usage = namedtuple("Usage", "cpu_ms wakeups resident_kb own_kb")


def time_in_c(function, *arguments, samples, period_us):
    error = -function(*arguments, samples, ctypes.c_size_t(len(samples)),
                      ctypes.c_int64(period_us * 1000))
    if error:
        raise OSError(error, os.strerror(error))
    return samples


class Timed(ctypes.Structure):
    _fields_ = [("fd", ctypes.c_int), ("request", ctypes.c_uint), ("argument", ctypes.c_void_p),
                ("duration_ns", ctypes.c_int64)]


class Calls:
    """Ioctls made ready, to be run from C."""

    def __init__(self):
        self.entries, self.kept = [], []

    def add(self, device, call, argument):
        buffer = (ctypes.c_char * len(argument)).from_buffer(argument)
        self.entries.append(Timed(device.fd, call.request, ctypes.addressof(buffer)))
        self.kept.append(buffer)
        return self

    def add_controls(self, subdev, values):
        argument, array = subdev.prepare(v4l2.S_EXT_CTRLS, values)
        self.kept.append(array)
        return self.add(subdev, v4l2.S_EXT_CTRLS, argument)

    def run(self, period_us=0):
        """Each call's time in microseconds."""
        array = (Timed * len(self.entries))(*self.entries)
        time_in_c(STOPWATCH.stopwatch_run, samples=array, period_us=period_us)
        return [entry.duration_ns / 1000 for entry in array]


def echo_times(process, number, period_us):
    """In microseconds, for a process that copies its input: a round trip with no work in it."""
    times = time_in_c(STOPWATCH.stopwatch_echo, process.stdin.fileno(), process.stdout.fileno(),
                      samples=(ctypes.c_int64 * number)(), period_us=period_us)
    return [time_ns / 1000 for time_ns in times]


def percentile(samples, percent):
    return sorted(samples)[min(len(samples) * percent // 100, len(samples) - 1)]


def usage(pid):
    """Summed over its threads. own_kb leaves out the pages that files back, such as libc's."""
    def field(text, name):
        return int(re.search(rf"^{name}:\s+(\d+)", text, re.M)[1])

    tasks = list(Path(f"/proc/{pid}/task").iterdir())
    status = Path(f"/proc/{pid}/status").read_text()
    return Usage(sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e6,
                 sum(field((task / "status").read_text(), "voluntary_ctxt_switches")
                     for task in tasks),
                 field(status, "VmRSS"), field(status, "RssAnon"))
