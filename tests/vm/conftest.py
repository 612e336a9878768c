# SPDX-License-Identifier: GPL-2.0-only
"""What holds for every test in the VM. `./run vm tests/vm/FILE` runs them."""

import os
import subprocess
import time

import pytest
from lib.fixtures import board, daemon  # noqa: F401

if "CAMSENSOR_VM" not in os.environ:
    raise pytest.UsageError("these tests load modules and must run in QEMU: use ./run vm")

# A loaded emulator can miss the 100 ms after which a control is left for the daemon to fetch, and
# most tests look at the chip as soon as the call returns. Those about a hung daemon set it back.
os.makedirs("/run/modprobe.d", exist_ok=True)
with open("/run/modprobe.d/camsensor-tests.conf", "w") as options:
    options.write("options camsensor-stub stream_timeout_ms=2000\n")


def pytest_runtest_logstart(nodeid):
    """Name the test on the console, so that a kernel warning can be traced to it."""
    with open("/dev/kmsg", "w") as kmsg:
        kmsg.write(f"<4>test: {nodeid[:200]}\n")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item, call):
    """Show with a failure what the daemon and the kernel said during the test."""
    report = (yield).get_result()
    if call.when == "setup":
        item.started = time.time() - call.duration
    if report.failed:
        journal = subprocess.run(
            ["journalctl", "-q", "-n40", "--no-hostname", "-o", "short-monotonic",
             f"--since=@{item.started:.3f}"], capture_output=True, text=True)
        report.sections.append(("journal", journal.stdout))
