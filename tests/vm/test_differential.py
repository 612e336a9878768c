# SPDX-License-Identifier: GPL-2.0-only
"""camsensor against the live in-tree drivers, in every mode and with seeded random controls.

CAMSENSOR_SEED picks other values. Each run's calls and traffic go to /out/differential.
"""

import os
import random
from dataclasses import replace
from pathlib import Path

import pytest
from lib.differential import Allowed, Twins

SEED = os.environ.get("CAMSENSOR_SEED", "1")
LONG = os.environ.get("CAMSENSOR_LONG")
STEPS = 20 if LONG else 6

# An effect that is switched off in 0x5580 keeps its last figures while the chip stays powered, with
# either driver. In a warm run only camsensor's does.
OV5640_EFFECTS = {0x5581: 1, 0x5582: 1, 0x5583: 2, 0x5584: 2, 0x5585: 4}
OV5640 = Allowed([0x3212], "link_frequency (menu|range|default)|pixel_rate (range|default)|"
                 "exposure (range|default)|intervals|colorspace|vertical_blanking (value|default)",
                 stale_exposure=True,
                 excused=lambda registers: [address for address, bit in OV5640_EFFECTS.items()
                                            if not registers[0x5580] & bit],
                 automatic={"exposure": range(0x3500, 0x3503), "analogue_gain": (0x350a, 0x350b),
                            "red_balance": (), "blue_balance": ()})
# On a parallel bus, the driver's timing controls keep the values of CSI-2.
OV5640_PARALLEL = replace(OV5640, unset=("vertical_blanking",), topics="missing controls|"
                          "colorspace|register 380f|"
                          "(pixel_rate|.*_blanking) .*|exposure (range|default)")
# The driver may pick a divider that is too wide for its six bits, and drops a test pattern that is
# set while the power is off.
OV772X = Allowed(topics="crop.*|colorspace", unset=("test_pattern",),
                 excused=lambda registers: (0x0d, 0x11) if registers[0x11] & 0x40 else ())

# One line for each sensor, named as in lib/models.py. docs/sensors.md gives the reasons.
SENSORS = {
    "imx290": Allowed([0x3001]),
    "imx290-4lane-74mhz": Allowed([0x3001]),
    "imx319": Allowed([0x0104], stale_exposure=True),
    "ov5640": OV5640,
    "ov5640-parallel": OV5640_PARALLEL,
    "ov5693": Allowed([0x3208], "exposure default"),
    "ov772x": OV772X,
    "ov8856": Allowed([0x3208, 0x3813], "code"),
    "ov8856-2lane": Allowed([0x3208, 0x3813], "code"),
    "ov9282": Allowed([0x3308], "exposure (range|default)", stale_exposure=True),
}


@pytest.mark.differential
@pytest.mark.parametrize("start", ["cold", "warm"])
@pytest.mark.parametrize("model", SENSORS)
def test_agreement(board, daemon, model, start):
    theirs, ours = (board.add_camera(model, driver=driver, rotation=0)
                    for driver in ("intree", "stub"))
    daemon.configure(ours, model=None, autosuspend_ms=0 if start == "cold" else 60_000)
    daemon.start()

    dice = random.Random(f"{SEED} {model} {start}")
    twins = Twins(board, theirs, ours, SENSORS[model], dice, warm=start == "warm")
    try:
        modes = twins.modes()
        for mode in (modes if LONG else twins.sample(modes)) + twins.crops(modes[0][0], STEPS // 2):
            twins.visit(mode, STEPS)
    finally:
        transcript = Path(f"/out/differential/{model}-{start}.txt")
        transcript.parent.mkdir(exist_ok=True)
        transcript.write_text("\n".join(twins.transcript) + "\n")

    assert modes and twins.comparisons > 100
    if twins.disagreements:
        pytest.fail("\n".join(twins.disagreements.values()), pytrace=False)
