#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""record.py [NAME...]: record the driver of each of these boards, or of all in boards.txt.

It runs in the guest, by `./run differential --record`, and writes /out/differential/NAME.txt.
Each board has a process of its own, so that a driver that oopses or hangs loses no other.
"""

import multiprocessing
import os
import random
import sys
import time
from pathlib import Path

from comparison import recording
from lib.board import Board, modprobe
from lib.boards import BOARDS
from lib.differential import record

OUT = Path("/out/differential")
SEED = os.environ.get("CAMSENSOR_SEED", "1")
TIMEOUT_S = 60
FAILED = 1  # the status of a process that met an exception


def record_board(name, number, may_clear):
    board = Board()
    try:
        found = record(board, name, random.Random(f"{SEED} {name}"), thorough=True,
                       name=f"cam{number}", bus=board.add_bus(f"bus{number}", number=10 + number))
        (OUT / f"{name}.txt").write_text(recording.dumps(found))
    finally:
        for camera in board.cameras:
            camera.receiver.stream(False)
        if may_clear:
            board.clear()


def main(names):
    OUT.mkdir(exist_ok=True)
    Board()
    modprobe(*{f"intree-{BOARDS[name].intree}" for name in names})
    # After an oops or a hang a driver holds its locks for good, and its board has to stay.
    failed, may_clear = [], True
    for number, name in enumerate(names):
        started = time.monotonic()
        Path("/dev/kmsg").write_text(f"<4>record: {name}\n")
        process = multiprocessing.get_context("fork").Process(
            target=record_board, args=(name, number, may_clear))
        process.start()
        process.join(TIMEOUT_S)
        status = process.exitcode
        if status is None:
            process.kill()
        if status != 0:
            failed.append(name)
        may_clear &= status in (0, FAILED)
        outcome = {0: "recorded", FAILED: "failed", None: "hung"}.get(status, "oopsed")
        print(f"{name}: {outcome} in {time.monotonic() - started:.1f} s")
    if failed:
        print("failed:", *failed)
    os._exit(bool(failed))  # a process that hangs cannot be waited for


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - BOARDS.keys():
        sys.exit(f"boards.txt has no {', '.join(sorted(unknown))}")
    main(sys.argv[1:] or list(BOARDS))
