# SPDX-License-Identifier: GPL-2.0-only
"""What holds for every test in the VM. `./run vm tests/vm/FILE` runs them."""

import os
import subprocess
import time

import pytest
from lib.fixtures import board, daemon  # noqa: F401

if "CAMSENSOR_VM" not in os.environ:
    raise pytest.UsageError("these tests load modules and must run in QEMU: use ./run vm")

GUESTS = {"6.1", "6.12", "kasan", "stable", "latest"}


def pytest_addoption(parser):
    parser.addoption("--any-guest", action="store_true",
                     help="also run tests that are not marked for this guest")


def guests_of(item):
    """The marks are explained in pytest.ini."""
    guests = {"6.12", "kasan"}
    if item.get_closest_marker("devicetree"):
        guests = {"kasan", "latest"}
    if only := item.get_closest_marker("guests"):
        guests = set(only.args)
    if item.get_closest_marker("core"):
        guests.update(("6.1", "latest"))
    for mark in item.iter_markers("also_on"):
        guests.update(mark.args)
    if not guests or guests - GUESTS:
        raise pytest.UsageError(f"{item.nodeid}: the guests are {', '.join(sorted(GUESTS))}")
    if item.get_closest_marker("instruction_clock") and not os.environ.get("CAMSENSOR_LONG"):
        return set()
    return guests


def pytest_collection_modifyitems(config, items):
    if config.getoption("any_guest"):
        return
    guest = os.environ["CAMSENSOR_VM"]
    config.hook.pytest_deselected(items=[item for item in items if guest not in guests_of(item)])
    items[:] = [item for item in items if guest in guests_of(item)]


@pytest.fixture(scope="session", autouse=True)
def patient_stub():
    """A loaded emulator can miss the 100 ms after which a control is left for the daemon to
    fetch, and most tests look at the chip as soon as the call returns. Those about a hung daemon
    set it back."""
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
