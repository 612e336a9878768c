# SPDX-License-Identifier: GPL-2.0-only
"""The real V4L2 clients: v4l2-ctl and v4l2-compliance."""

import re

from harness import run


def v4l2_ctl(node, *arguments):
    result = run("v4l2-ctl", "-d", node, *arguments)
    return result.stdout + result.stderr


def assert_compliant(node, warnings=0):
    """Run it on an idle sensor: it fails any driver whose flips are grabbed."""
    report = run("v4l2-compliance", "-u", node, check=False).stdout
    total = re.search(r"Total.*: (\d+), Succeeded: \d+, Failed: (\d+), Warnings: (\d+)", report)
    complaints = "\n".join(re.findall(r".*(?:fail:|warn:|FAIL).*", report))
    assert total and int(total[1]) > 30, report
    assert int(total[2]) == 0 and int(total[3]) <= warnings, complaints
