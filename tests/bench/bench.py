# SPDX-License-Identifier: GPL-2.0-only
"""camsensor beside the in-tree drivers, in one boot of the VM: `./run bench [PART...]`.

It prints the tables of docs/performance.md.
"""

import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parent.parent
sys.path += [str(TESTS), str(TESTS / "vm")]

import catalogue  # noqa: E402
import scale  # noqa: E402
import speed  # noqa: E402
import update  # noqa: E402
from lib.board import Board  # noqa: E402
from lib.daemon import Daemon  # noqa: E402
from report import Report  # noqa: E402

PARTS = {part.__name__: part for part in (speed.cycles, speed.starts, speed.controls, speed.load,
                                          update.update, scale.cameras, scale.brackets,
                                          scale.idle, scale.growth, catalogue.catalogue)}
ON_REQUEST = {"emulated": speed.emulated}  # it wants a guest with the host's clock


def main(names):
    parts = PARTS | ON_REQUEST
    if not set(names) <= parts.keys():
        sys.exit(f"usage: ./run bench [{'|'.join(parts)}]...")

    report = Report()
    for name in names or PARTS:
        board, daemon = Board(), Daemon()
        try:
            parts[name](board, daemon, report)
        finally:
            for camera in board.cameras:
                camera.close()
            daemon.close()
            board.clear()


if __name__ == "__main__":
    main(sys.argv[1:])
