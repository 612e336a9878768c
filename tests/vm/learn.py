#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""learn.py [NAME...]: run `camsensorctl learn` on these boards, or on one board of each driver.

It runs in the guest, by `./run differential --learn`, and leaves NAME.conf and NAME.journal in
/out/learn. comparison/score.py then judges each description by the driver's recording.
"""

import subprocess
import sys
from pathlib import Path

from harness import run
from lib.board import Board
from lib.boards import BOARDS

OUT = Path("/out/learn")
TIMEOUT_S = 300


def first_boards():
    first = {}
    for name, model in BOARDS.items():
        first.setdefault(model.intree, name)
    return list(first.values())


def learn(board, name, number):
    """The board's firmware is not in sysfs, so its bus is given. Nothing else is."""
    camera = board.add_camera(name, driver="intree", rotation=0, name=f"cam{number}",
                              bus=board.add_bus(f"bus{number}", number=10 + number))
    lanes = camera.model.lanes
    # This driver switches its rails off as it leaves, even if they are off, and the kernel warns.
    rebind = [] if name == "ov8856" else ["--rebind"]
    result = subprocess.run(
        ["camsensorctl", "learn", camera.subdev_node(), *rebind, "--seed=1",
         f"--lanes={lanes}" if lanes else "--bus-type=parallel",
         "-o", OUT / f"{name}.conf", "--journal", OUT / f"{name}.journal"],
        capture_output=True, text=True, timeout=TIMEOUT_S)
    print(f"{name}:", *result.stdout.splitlines()[1:2], result.stderr.strip())
    return result.returncode >= 0


def main(names):
    OUT.mkdir(exist_ok=True)
    run("mount", "-t", "tracefs", "tracefs", "/sys/kernel/tracing")
    board, may_clear = Board(), True
    for number, name in enumerate(names):
        # After an oops a driver holds its locks for good, and its board has to stay.
        may_clear &= learn(board, name, number)
        if may_clear:
            board.clear()


if __name__ == "__main__":
    main(sys.argv[1:] or first_boards())
