# SPDX-License-Identifier: GPL-2.0-only
"""A live in-tree driver is recorded, and camsensor gets the same calls through the stub.

CAMSENSOR_SEED picks other values. Each recording is left in /out/differential.
"""

import os
import random
from pathlib import Path

import pytest
from comparison import recording
from comparison.replay import Replay
from harness import TOP, wait_for
from lib.boards import BOARDS
from lib.differential import LiveCamera, record

SEED = os.environ.get("CAMSENSOR_SEED", "1")
LONG = bool(os.environ.get("CAMSENSOR_LONG"))


def recorded_boards():
    """Each board that has a recording, on the guest whose driver that is of."""
    for name, model in BOARDS.items():
        path = TOP / f"tests/recordings/{name}.txt"
        if path.exists() and not model.warns:
            with path.open() as file:
                guest = "6.12" if '"driver":"Linux 6.12' in file.readline() else "latest"
            yield pytest.param(name, marks=pytest.mark.guests(guest))


@pytest.mark.differential
@pytest.mark.parametrize("model", list(recorded_boards()))
def test_agreement(board, daemon, model):
    theirs = record(board, model, random.Random(f"{SEED} {model}"), thorough=LONG)
    path = Path(f"/out/differential/{model}.txt")
    path.parent.mkdir(exist_ok=True)
    path.write_text(recording.dumps(theirs))

    camera = board.add_camera(model, rotation=0)
    daemon.configure(camera, model=None, autosuspend_ms=0)
    proxy = daemon.start().proxy(camera).wait()
    ours = LiveCamera(board, camera, lambda: wait_for(lambda: proxy["State"] == "off"))
    differences = list(Replay(recording.loads(path.read_text()), ours).differences())
    if differences:
        pytest.fail("\n".join(differences), pytrace=False)
