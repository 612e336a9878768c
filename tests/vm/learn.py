#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""learn.py [NAME...]: run `camsensorctl learn` on these boards, or on one board of each driver.

It runs in the guest, by `./run differential --learn`, and leaves NAME.conf and NAME.journal in
/out/learn. comparison/score.py then judges each description by the driver's recording.
"""

import subprocess
import sys
from contextlib import closing
from pathlib import Path

from harness import run
from lib.board import Board
from lib.boards import BOARDS
from lib.v4l2 import Subdev

OUT = Path("/out/learn")
TIMEOUT_S = 300
# With these drivers the kernel fails: one divides by zero in its 10-bit mode, and one warns.
UNFIT = ("imx283", "mt9v111")


def first_boards():
    first = {}
    for name, model in BOARDS.items():
        if model.intree not in UNFIT:
            first.setdefault(model.intree, name)
    return list(first.values())


def geometry(camera):
    with closing(Subdev(camera.subdev_node())) as subdev:
        return subdev.format(), subdev.selection()


def learn(board, name, number):
    """The board's firmware is not in sysfs, so its bus is given. Nothing else is."""
    camera = board.add_camera(name, driver="intree", rotation=0, name=f"cam{number}",
                              bus=board.add_bus(f"bus{number}", number=10 + number))
    lanes = camera.model.lanes
    # A driver that never switches off shows its power sequence only as it probes.
    rebind = ["--rebind"] if camera.model.keeps else []
    before = None if rebind else geometry(camera)
    result = subprocess.run(
        ["camsensorctl", "learn", camera.subdev_node(), *rebind, "--seed=1",
         f"--lanes={lanes}" if lanes else "--bus-type=parallel",
         "-o", OUT / f"{name}.conf", "--journal", OUT / f"{name}.journal"],
        capture_output=True, text=True, timeout=TIMEOUT_S)
    print(f"{name}:", *result.stdout.splitlines()[1:2], result.stderr.strip())
    if before and geometry(camera) != before:
        print(f"{name}: it had {before}, and is left with {geometry(camera)}")


def main(names):
    OUT.mkdir(exist_ok=True)
    run("mount", "-t", "tracefs", "tracefs", "/sys/kernel/tracing")
    board = Board()
    for number, name in enumerate(names):
        learn(board, name, number)
        board.clear()


if __name__ == "__main__":
    main(sys.argv[1:] or first_boards())
