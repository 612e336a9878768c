# SPDX-License-Identifier: GPL-2.0-only
"""One control update under the kernel's tracer: what the daemon does, and where the time goes."""

import os
from collections import Counter
from statistics import median

from lib.tracing import trace
from measure import usage
from scale import add_streaming
from speed import THREE, updates

# The edges of one update, each with the stage that it ends.
STAGES = {
    "exit read": "V4L2, the stub, and waking the daemon",
    "enter ioctl": "The daemon makes the plan",
    "exit ioctl": "i2c-dev and the bus",
    "enter write": "The daemon makes the reply",
    "caller": "Waking the caller, the stub, and V4L2",
}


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

    report.table("Its stages, with the tracer's own", "Stage", "Median, thousands of instructions")
    for stage, times in zip(STAGES.values(), zip(*stage_times(edges))):
        report.row(stage, median(times))
