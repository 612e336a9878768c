# SPDX-License-Identifier: GPL-2.0-only
"""Two libcamera processes share a sync pair, whichever starts and stops first.

The pair is on two RK3399 receivers, as mainline's Pi 5 pipeline cannot use an imx477. The
emulated sink runs without its source's pulses, so nothing here shows that the two are in step.
"""

import pytest
from harness import wait_for
from receivers.cam import Cam

pytestmark = pytest.mark.guests("latest")


@pytest.fixture
def pair(receivers, daemon):
    rigs = {"source": receivers.add("rkisp1", "imx477", frame_ms=150),
            "sink": receivers.add("rkisp1", "imx477-cam0", frame_ms=150)}
    for role, rig in rigs.items():
        sync = f'sync = {{ group = "pair"; role = "{role}"; }};'
        daemon.write(f"conf.d/{rig.name}.conf", rig.camera_file(sync))
    daemon.start()
    return rigs


@pytest.mark.parametrize("first, second", [("source", "sink"), ("sink", "source")])
def test_any_order(board, daemon, pair, first, second):
    cams, streams = {}, {}

    def check():
        """Each client gets frames, and its sensor has not stopped since its first."""
        for role, cam in cams.items():
            cam.wait_frames(3)
            now = pair[role].counters()["streams"]
            assert streams.setdefault(role, now) == now
        if "source" in cams:
            assert pair["sink"].chip.streaming

    def start(role):
        cams[role] = Cam(pair[role])
        check()

    def stop(role):
        cams.pop(role).stop()
        del streams[role]
        check()

    start(first)
    start(second)
    daemon.restart()
    check()

    board.suspend()
    check()

    stop(first)
    start(first)
    stop(second)
    stop(first)
    for rig in pair.values():
        wait_for(lambda: not rig.enable.level, 30)
        assert rig.counters()["refused"] == 0
