# SPDX-License-Identifier: GPL-2.0-only
"""Every shipped sensor satisfies Debian 13's v4l2-compliance, and the kernel has nothing to say."""

import re

import pytest
from harness import run
from lib.board import Board
from lib.daemon import Daemon
from lib.models import MODELS
from lib.tools import FIXED_CROP, INTERVALS, complaints, compliance_report, sensor_faults

pytestmark = pytest.mark.guests("stable", "latest")

SENSORS = [name for name, model in MODELS.items() if not model.sensor or not model.lanes]


def kernel_warnings():
    return run("dmesg", "--notime", "--level=emerg,alert,crit,err,warn").stdout.splitlines()


@pytest.mark.guests("stable")
def test_the_tool_says_all_that_is_allowed_of_linuxs_own_driver(board):
    report = compliance_report(board.add_camera("ov5640", driver="intree"))
    assert complaints(report) >= INTERVALS | FIXED_CROP, report


class TestEverySensor:
    @pytest.fixture(scope="class")
    def cameras(self):
        """One daemon serves them all, which saves a dozen starts."""
        board, daemon = Board(), Daemon()
        earlier = len(kernel_warnings())
        cameras = {model: board.add_camera(model) for model in SENSORS}
        daemon.start()
        yield cameras, daemon, earlier
        daemon.close()
        board.clear()

    @pytest.mark.parametrize("model", SENSORS)
    def test_compliance(self, cameras, model):
        report = compliance_report(cameras[0][model])
        assert not sensor_faults(report), report

    def test_the_kernels_log_is_silent(self, cameras):
        cameras, daemon, earlier = cameras
        for camera in cameras.values():
            with camera.capture(buffers=2) as capture:
                assert capture.frames(1)
            camera.close()
        daemon.wait_restarted(daemon.kill())
        daemon.stop()

        lines = kernel_warnings()
        assert [line for line in lines[earlier:] if not line.startswith("test: ")] == []
        # These come once in a boot, so perhaps in an earlier test.
        assert not re.findall(".*(?:deprecated workqueue|Link frequency estimated).*",
                              "\n".join(lines))
