# SPDX-License-Identifier: GPL-2.0-only
"""What the installed catalogue costs a daemon that needs one description of it."""

import shutil
import socket
import subprocess
import tempfile
import time
from itertools import cycle
from pathlib import Path
from statistics import median

from harness import run
from lib.daemon import DESCRIPTIONS, UNIT
from measure import usage

AT_LEAST = 110  # files, which is more than Linux has drivers
ROUNDS = 5
NETLINK_KOBJECT_UEVENT = 15


def fill(folder):
    """The shipped files, and then copies of the larger ones under other names."""
    shutil.copytree(DESCRIPTIONS, folder)
    paths = sorted(folder.iterdir(), key=lambda path: -path.stat().st_size)
    for number, path in zip(range(len(paths), AT_LEAST), cycle(paths[:12])):
        (folder / f"copy{number}.conf").write_text(path.read_text().replace(path.stem,
                                                                            f"copy{number}"))


def first_subdev(board, program, data_dir):
    """Without systemd, whose sandbox would take most of the time and hide the daemon's share.
    The stub is new each time, as it keeps its subdev when a daemon ends."""
    board.add_camera("imx219")
    run("udevadm", "settle")
    with socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, NETLINK_KOBJECT_UEVENT) as events:
        events.bind((0, 1))
        events.settimeout(30)
        start = time.monotonic()
        process = subprocess.Popen([program, "--data-dir", data_dir], stderr=subprocess.DEVNULL)
        try:
            while b"/v4l-subdev" not in events.recv(8192):
                pass
            elapsed_ms = (time.monotonic() - start) * 1000
            time.sleep(3)  # until the sensor is off again
            used = usage(process.pid)
        finally:
            process.terminate()
            process.wait()
    board.clear()
    return elapsed_ms, used.resident_kb, used.own_kb


def catalogue(board, daemon, report):
    program = run("systemctl", "show", "--value", "-p", "ExecStart", UNIT).stdout.split()[1]
    program = program.removeprefix("path=")

    with tempfile.TemporaryDirectory() as temporary:
        one, whole = Path(temporary, "one/sensors"), Path(temporary, "whole/sensors")
        one.mkdir(parents=True)
        shutil.copy(DESCRIPTIONS / "imx219.conf", one)
        fill(whole)

        samples = {one: [], whole: []}
        for folder in [one, whole] * ROUNDS:
            samples[folder].append(first_subdev(board, program, folder.parent))

        report.table("The catalogue", "Descriptions", "Their size, kB", "To the first subdev, ms",
                     "Resident when idle, kB", "Of that not shared with files, kB")
        medians = [[median(column) for column in zip(*rows)] for rows in samples.values()]
        for folder, figures in zip(samples, medians):
            sizes = [path.stat().st_size for path in folder.iterdir()]
            report.row(len(sizes), sum(sizes) // 1000, *figures)
        report.row("Ratio", "", *(large / small for small, large in zip(*medians)))
