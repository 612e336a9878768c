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
from harness import wait_for
from lib.differential import LiveCamera, record

SEED = os.environ.get("CAMSENSOR_SEED", "1")
LONG = bool(os.environ.get("CAMSENSOR_LONG"))

# Named as in lib/models.py, by the guest whose driver the description follows.
MODELS = {
    "6.12": ["imx319", "ov5640", "ov5640-parallel", "ov5693", "ov772x", "ov8856", "ov8856-2lane",
             "ov9282"],
    "latest": ["imx219", "imx219-4lane", "imx290", "imx290-4lane-74mhz", "imx296", "imx327",
               "imx462", "ov5647"],
}


@pytest.mark.differential
@pytest.mark.parametrize("model", [pytest.param(model, marks=pytest.mark.guests(guest))
                                   for guest, models in MODELS.items() for model in models])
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
