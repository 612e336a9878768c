# SPDX-License-Identifier: GPL-2.0-only
"""`camsensorctl learn` from end to end: Linux's imx219 on a real receiver, then its description."""

import json
import shutil
from pathlib import Path

import pytest
from harness import run

TRACING = Path("/sys/kernel/tracing")
CONTROLS = dict(vertical_blanking=2468, horizontal_blanking=4000, exposure=1357, analogue_gain=123,
                digital_gain=777, red_pixel_value=99)


def stream(rig):
    """The ranges, all of the chip's registers and the picture's level, during a stream."""
    subdev = rig.subdev()
    with rig.stream(1920, 1080) as frames:
        subdev.set(vertical_blanking=CONTROLS["vertical_blanking"])
        subdev.set(**CONTROLS)
        for _ in range(5):
            level = frames.frame().level
        ranges = {name: (control.min, control.max, control.step)
                  for name, control in subdev.controls().items()}
        return ranges, [rig.chip.read(at, 0x800) for at in range(0, 0x6000, 0x800)], level


@pytest.mark.guests("latest")
def test_a_learnt_description_does_what_the_driver_did(receivers, daemon, tmp_path):
    if not TRACING.is_mount():
        run("mount", "-t", "tracefs", "tracefs", TRACING)
    rig = receivers.add("unicam", "imx219-456mhz", driver="intree")
    path = tmp_path / "imx219.conf"
    result = run("camsensorctl", "learn", rig.nodes()[rig.entity], "-o", path, "--json", "--seed=1",
                 check=False, timeout=300)
    shutil.copy(path, "/out/learnt-imx219.conf")
    report, text = json.loads(result.stdout), path.read_text()
    assert (result.returncode, report["modes"], report["calls_differing"]) == (0, 4, 0), report
    assert report["calls_checked"] > 100
    for fact in ('compatible = "sony,imx219"', "expect 0x0000:16 == 0x0219", "lanes = 2;",
                 "clock_hz = 24000000;", "enable VANA"):
        assert fact in text
    ranges, registers, level = stream(rig)
    receivers.clear()

    daemon.write("sensors/imx219.conf", text)
    rig = receivers.add("unicam", "imx219-456mhz")
    daemon.start()
    assert stream(rig) == (ranges, registers, pytest.approx(level, 0.02))
