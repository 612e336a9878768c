# SPDX-License-Identifier: GPL-2.0-only
"""The tutorial from its first step to its picture, on Debian 13 and a Raspberry Pi 4's receiver."""

import shutil
from dataclasses import replace

import pytest
from lib.models import MODELS
from lib.pictures import assert_chart, read_png
from tutorial import follow, write_description

# OmniVision's registers, with the id and the rate that the tutorial gives.
X100 = replace(MODELS["ov5693"], defaults={0x300a: b"\x01\x00"}, clock_hz=24_000_000,
               pixel_rate="96000000", flips="0", gain="r16(0x350a) * 1000 // 16",
               chip=dict(soft_reset_reg=0x0103))


@pytest.mark.guests("stable")
def test_the_tutorial_ends_with_a_picture(receivers, daemon, tmp_path):
    rig = receivers.add("unicam", "x100", model=X100)
    rig.chip.scene(light=700)
    # Have the fixture remove what the tutorial installs.
    daemon.write("sensors/x100.conf", "")

    write_description(tmp_path)
    printed = follow(["4.", "5.", "6.", "7."], tmp_path)
    with open("/out/tutorial.txt", "w") as transcript:
        transcript.write(printed)
    shutil.copy(tmp_path / "first.png", "/out/tutorial.png")
    assert_chart(read_png(tmp_path / "first.png"), (640, 400))
