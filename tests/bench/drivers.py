# SPDX-License-Identifier: GPL-2.0-only
"""The bus cycles of a cold start, for each sensor that has a recording and a driver on the board.

The drivers run again here, since a recording does not keep where one message ends.
"""

import sys
from pathlib import Path
from statistics import geometric_mean

TESTS = Path(__file__).resolve().parent.parent
sys.path += [str(TESTS), str(TESTS / "vm")]

from lib.board import Board  # noqa: E402
from lib.boards import BOARDS  # noqa: E402
from lib.daemon import DESCRIPTIONS, Daemon  # noqa: E402
from lib.differential import LiveCamera, RuntimePower  # noqa: E402
from report import Report  # noqa: E402

AT_ONCE = 16  # boards: V4L2 has only so many nodes, and starting the daemon anew is slow


def start_cycles(board, camera, wait_idle):
    """In its default format. A driver whose chip keeps its registers writes them at probe and
    with the format, so on such a board those count too."""
    subdev = LiveCamera(board, camera, wait_idle).subdev
    code, width, height = subdev.format()
    subdev.set_format(width, height, code)
    wait_idle()

    before = 0 if camera.model.keeps else camera.bus.cycles
    camera.receiver.stream(True)
    spent = camera.bus.cycles - before
    camera.receiver.stream(False)
    return spent


def compare(board, daemon, name):
    theirs, ours = board.add_camera(name, driver="intree"), board.add_camera(name)
    return (start_cycles(board, theirs, RuntimePower(theirs.client).wait_idle),
            start_cycles(board, ours, lambda: daemon.proxy(ours).wait("off")))


def main():
    names = [name for name, model in BOARDS.items()
             if (DESCRIPTIONS / f"{name}.conf").exists() and not model.warns
             and (TESTS / f"recordings/{name}.txt").exists()]
    board, daemon, report, ratios = Board(), Daemon(), Report(), []

    report.table("Cold start over the catalogue, in bus cycles", "Sensor", "In-tree", "camsensor",
                 "Ratio")
    for first in range(0, len(names), AT_ONCE):
        daemon.start()
        for name in names[first:first + AT_ONCE]:
            try:
                theirs, ours = compare(board, daemon, name)
                ratios.append(ours / theirs)
                report.row(name, theirs, ours, ratios[-1])
            except (OSError, AssertionError, ZeroDivisionError) as error:
                report.row(name, f"failed: {error!r}", "", "")
        daemon.stop()
        board.clear()
    report.row(f"Geometric mean of {len(ratios)}", "", "", geometric_mean(ratios))
    sys.exit(len(ratios) < len(names))


if __name__ == "__main__":
    main()
