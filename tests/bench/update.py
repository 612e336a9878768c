# SPDX-License-Identifier: GPL-2.0-only
"""One control update under the kernel's tracer: what the daemon does, and where the time goes."""

import os
import re
from collections import Counter, namedtuple
from pathlib import Path
from statistics import median

from harness import run
from measure import usage
from scale import add_streaming
from speed import THREE, updates

TRACING = Path("/sys/kernel/tracing")
Edge = namedtuple("Edge", "thread time_us name")  # a name is like "enter read"

# The edges of one update, each with the stage that it ends.
STAGES = {
    "exit read": "V4L2, the stub, and waking the daemon",
    "enter ioctl": "The daemon makes the plan",
    "exit ioctl": "i2c-dev and the bus",
    "enter write": "The daemon makes the reply",
    "caller": "Waking the caller, the stub, and V4L2",
}


def trace(threads, action):
    """The starts and ends of these threads' system calls during the action."""
    if not TRACING.is_mount():
        run("mount", "-t", "tracefs", "tracefs", TRACING)
    header = Path("/usr/include/x86_64-linux-gnu/asm/unistd_64.h").read_text()
    names = {number: name for name, number in re.findall(r"__NR_(\w+) (\d+)", header)}

    (TRACING / "trace").write_text("")
    (TRACING / "set_event_pid").write_text(" ".join(map(str, threads)))
    (TRACING / "events/raw_syscalls/enable").write_text("1")
    action()
    (TRACING / "events/raw_syscalls/enable").write_text("0")
    return [Edge(int(thread), float(seconds) * 1e6, f"{edge} {names[number]}")
            for thread, seconds, edge, number in re.findall(
                r"-(\d+) +\[.* ([\d.]+): sys_(\w+): NR (\d+)", (TRACING / "trace").read_text())]


def stage_times(edges):
    """The time of each stage, for each update."""
    rows, times = [], []
    for edge in edges:
        if edge.thread == os.getpid() and edge.name == "enter ioctl":
            times = [edge.time_us]
        elif 0 < len(times) <= len(STAGES):
            name = edge.name if edge.thread != os.getpid() else "caller"
            if name == list(STAGES)[len(times) - 1]:
                times.append(edge.time_us)
            if len(times) > len(STAGES):
                rows.append([end - start for start, end in zip(times, times[1:])])
    return rows


def update(board, daemon, report):
    daemon.start()
    camera, = add_streaming(board, 1)
    number, threads = 300, [int(task) for task in os.listdir(f"/proc/{daemon.pid}/task")]
    calls = updates(camera.subdev(), THREE, number)
    before, transfers = usage(daemon.pid), camera.bus.transfers
    edges = trace([*threads, os.getpid()], lambda: calls.run(period_us=1_000_000 // 60))
    made = Counter(edge.name.split()[1] for edge in edges
                   if edge.thread in threads and edge.name.startswith("enter"))

    report.table("One update of three controls, at 60 a second", "In all of the daemon", "Mean")
    report.row("Wake-ups", (usage(daemon.pid).wakeups - before.wakeups) / number)
    report.row("Bus transfers", (camera.bus.transfers - transfers) / number)
    usual = dict(made.most_common(3))
    for name, times in usual.items():
        report.row(f"`{name}`", times / number)
    report.row("Other system calls", (made.total() - sum(usual.values())) / number)
    report.target("System calls for an update", made.total() / number, 4)

    report.table("Its stages, slowed by the tracer", "Stage", "Median, microseconds")
    for stage, times in zip(STAGES.values(), zip(*stage_times(edges))):
        report.row(stage, median(times))
