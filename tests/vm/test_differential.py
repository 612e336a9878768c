# SPDX-License-Identifier: GPL-2.0-only
"""Each board of boards.txt, with the live in-tree driver and with the stub and the daemon.

The driver is recorded, and camsensor gets the same calls. On a sensor's main board, the one with
no "-" in its name, real clients then use it. `-k "Main and imx258"` picks one board.
CAMSENSOR_SEED picks other values. The recordings and cam's output are left in /out/differential.
"""

import os
import random
import re
from collections import namedtuple
from pathlib import Path

import pytest
from comparison import recording
from comparison.replay import Replay
from harness import TOP, wait_for
from lib.board import Board
from lib.boards import BOARDS
from lib.daemon import Daemon
from lib.differential import LiveCamera, record
from lib.tools import cam, compliance_report, sensor_faults
from lib.v4l2 import READ_ONLY

pytestmark = [pytest.mark.differential, pytest.mark.guests("latest")]

SEED = os.environ.get("CAMSENSOR_SEED", "1")
LONG = bool(os.environ.get("CAMSENSOR_LONG"))
OUT = Path("/out/differential")

RECORDED = [name for name in BOARDS if (TOP / f"tests/recordings/{name}.txt").exists()]
WARNING = [name for name in RECORDED if BOARDS[name].warns]
MAIN = [name for name in RECORDED if "-" not in name and name not in WARNING]
FURTHER = [name for name in RECORDED if name not in MAIN + WARNING]

# The maximum of these lies between two steps. v4l2-compliance may warn, if it does of the driver.
UNEVEN_RANGES = {"imx214": ["Vertical Blanking"], "imx678": ["Vertical Blanking"],
                 "ov4689": ["Horizontal Blanking"], "ov5648": ["Exposure", "Gain"]}

Pair = namedtuple("Pair", "recording stored theirs ours live")


@pytest.fixture(scope="class")
def pair(request):
    """Two cameras of one model, which a board's tests share: the driver's and camsensor's."""
    name, board, daemon = request.param, Board(), Daemon()
    request.addfinalizer(board.clear)
    request.addfinalizer(daemon.close)
    text = stored = (TOP / f"tests/recordings/{name}.txt").read_text()
    theirs = None
    if name not in WARNING:
        text = recording.dumps(record(board, name, random.Random(f"{SEED} {name}"), thorough=LONG))
        OUT.mkdir(exist_ok=True)
        (OUT / f"{name}.txt").write_text(text)
        theirs, = board.cameras

    ours = board.add_camera(name, rotation=0)
    request.addfinalizer(ours.close)
    daemon.configure(ours, model=None, autosuspend_ms=0)
    proxy = daemon.start().proxy(ours).wait()
    live = LiveCamera(board, ours, lambda: wait_for(lambda: proxy["State"] == "off"))
    return Pair(recording.loads(text), recording.loads(stored), theirs, ours, live)


def on_boards(names):
    return pytest.mark.parametrize("pair", names, indirect=True, scope="class")


def restore_timing(subdev):
    for name in "horizontal_blanking", "vertical_blanking", "exposure":
        control = subdev.controls().get(name)
        if control and not control.flags & READ_ONLY:
            subdev.set(**{name: control.default})


class Agrees:
    def test_agreement(self, pair):
        replay = Replay(pair.recording, pair.live)
        # A short tour does not show every register that the driver's controls write.
        replay.controlled |= Replay(pair.stored, None).controlled
        if differences := list(replay.differences()):
            pytest.fail("\n".join(differences), pytrace=False)


class Works(Agrees):
    def test_capture(self, pair):
        """In the smallest size, as buffers are slow to allocate."""
        subdev = pair.live.subdev
        subdev.set_format(1, 1, subdev.codes()[0])
        restore_timing(subdev)  # the tour may have left frames of many seconds
        with pair.ours.capture(buffers=2) as capture:
            assert capture.size() == subdev.format()[1:]
            assert all(frame.size for frame in capture.frames(3))
        pair.live.wait_idle()
        assert pair.ours.is_off()

    def test_compliance(self, pair):
        # The tool holds each control to the range that it read at its start, though others move
        # that. So those have to start where it leaves them: at the default, or a menu's last item.
        subdev = pair.live.subdev
        restore_timing(subdev)
        if hdr := subdev.controls().get("hdr_sensor_mode"):
            subdev.set(hdr_sensor_mode=hdr.max)
        report = compliance_report(pair.ours)
        faults = sensor_faults(report)
        assert faults <= {f"{control}: (max - min) % step != 0"
                          for control in UNEVEN_RANGES.get(pair.ours.model_name, [])}, report
        if faults:
            assert faults <= sensor_faults(compliance_report(pair.theirs)), report


@on_boards(MAIN)
class TestMainBoard(Works):
    def test_libcamera(self, pair):
        """It lists ours, by the same model name, if it lists the driver's."""
        result = cam("--list")
        output = result.stdout + result.stderr
        (OUT / f"{pair.ours.model_name}.cam").write_text(output)
        lines = re.findall(r"(?m)^\d+: .*", result.stdout.lower())  # a driver says "OV9650"
        theirs, ours = ([re.search("'(.*)'", line)[1] for line in lines if camera.device in line]
                        for camera in (pair.theirs, pair.ours))
        assert len(theirs + ours) == len(lines), output
        assert ours == theirs or not theirs, output


@on_boards(FURTHER)
class TestFurtherBoard(Agrees):
    pass


@on_boards(WARNING)
class TestWithoutTheDriver(Works):
    """The driver makes the kernel warn, so its stored recording stands in for it."""
