# SPDX-License-Identifier: GPL-2.0-only
"""Real clients: v4l2-ctl, v4l2-compliance, libcamera's cam and gpioset."""

import os
import re
import subprocess

from harness import run

PAD_TESTS = ("ENUM_MBUS_CODE/FRAME_SIZE/FRAME_INTERVAL", "G/S_FMT", "G/S_SELECTION/CROP")

# v4l2-compliance's own faults, which no driver with frame intervals can pass. It enumerates them
# for the smallest and the largest size, and takes the first call for one on another pad. It gets
# and sets only the active interval, and then misses the one to try.
INTERVALS = {"node->enum_frame_interval_pad >= 0", "ret && ret != ENOTTY",
             "VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: try/active mismatch",
             "VIDIOC_SUBDEV_G/S_FRAME_INTERVAL: fmt/frame_interval mismatch"}
# A warning, for each driver whose crop follows from its mode.
FIXED_CROP = {"VIDIOC_SUBDEV_G_SELECTION is supported for target 0 but not "
              "VIDIOC_SUBDEV_S_SELECTION"}
# Linux 6.1 lacks this ioctl. Debian 13's v4l2-ctl tries it on every subdev, does its work, and then
# exits with 255.
NO_CLIENT_CAP = "VIDIOC_SUBDEV_S_CLIENT_CAP: failed: Inappropriate ioctl for device\n"


def v4l2_ctl(node, *arguments):
    result = run("v4l2-ctl", "-d", node, *arguments, check=False)
    output = result.stdout.removeprefix(NO_CLIENT_CAP) + result.stderr
    if result.stdout.startswith(NO_CLIENT_CAP) and os.uname().release.startswith("6.1."):
        assert "failed" not in output, output
    else:
        assert result.returncode == 0, output
    return output


def cam(*arguments):
    return run("cam", *arguments, env=dict(os.environ, LIBCAMERA_LOG_LEVELS="*:WARN",
                                           LIBCAMERA_LOG_NO_COLOR="1"))


def hold_high(chip, line):
    """A process that holds the chip's first line until it is ended. libgpiod 1 takes the chip's
    label, and libgpiod 2 the line's name."""
    if " v1." in run("gpioset", "--version").stdout:
        return subprocess.Popen(["gpioset", "--mode=signal", chip.name, "0=1"])
    return subprocess.Popen(["gpioset", f"{line}=1"])


def complaints(report):
    """The checks that failed or warned, without their line numbers, which change by version."""
    return set(re.findall(r"\b(?:fail|warn): (?:\S+\(\d+\): )?(.*)", report))


def sensor_faults(report):
    """The complaints that the tool does not make of every such driver."""
    has_intervals = "G/S_FRAME_INTERVAL: OK\n" in report
    return complaints(report) - FIXED_CROP - (INTERVALS if has_intervals else set())


def compliance_report(camera):
    """What v4l2-compliance says of the sensor, which must be idle: it fails any driver whose flips
    are grabbed. It tests the pads only in a run on the whole media device, and Debian 12's
    version not even then."""
    node = camera.subdev_node()
    output = run("v4l2-compliance", "-m", camera.media_node, check=False).stdout
    report, = (part for part in output.split("Compliance test for ") if
               part.partition("\n")[0].endswith(f"{node}:"))
    for which in "Try", "Active":
        for test in PAD_TESTS:
            assert f"test {which} VIDIOC_SUBDEV_{test}: " in report, report
        assert f"test {which} VIDIOC_SUBDEV_G/S_FMT: OK (Not Supported)" not in report, report
    total = re.search(f"Total for .*{node}: .*", report)[0]
    assert bool(complaints(report)) != total.endswith("Failed: 0, Warnings: 0"), report
    return report


def assert_compliant(node):
    """The tests that need no media device, which is all that Debian 12's version can do."""
    report = run("v4l2-compliance", "-u", node, check=False).stdout
    total = re.search(r"Total.*: (\d+), Succeeded: \d+, Failed: 0, Warnings: 0", report)
    assert total and int(total[1]) > 30, report
