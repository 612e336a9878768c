# SPDX-License-Identifier: GPL-2.0-only
"""A bracket that follows the frame-start events of Linux's own receiver drivers."""

import os
from statistics import mean

import pytest
from lib.pictures import capture
from receivers.rig import RECEIVERS, on_receiver
from receivers.stream import samples

BLACK = 4096 / 65536  # the chip's
TESTED = [pytest.param("unicam", marks=pytest.mark.guests("latest"))]
if os.environ.get("CAMSENSOR_LONG"):
    TESTED = [on_receiver(name) for name in RECEIVERS]


@pytest.mark.parametrize("receiver", TESTED)
def test_each_picture_is_as_bright_as_its_set(receivers, daemon, receiver, tmp_path):
    rig = receivers.add(receiver, "imx219", frame_ms=200)
    daemon.start()
    rig.nodes()
    rig.chip.scene(light=600)

    # Each set doubles the signal. An exposure with the gain of another set would not.
    result = capture("--mode", "640x480", "--skip", 1, "--bracket",
                     "exposure=400,1x:exposure=200,4x:exposure=800,2x", tmp_path / "a.raw")
    raw, stride = (tmp_path / "a.raw").read_bytes(), result["stride"]
    signals = [mean(samples(raw[at + 160 * stride:][:stride], 640, result["pixel_format"])) - BLACK
               for at in range(0, len(raw), len(raw) // 3)]
    assert signals[0] > 0.01
    assert signals == pytest.approx([signals[0] * factor for factor in (1, 2, 4)], rel=0.1)
