# SPDX-License-Identifier: GPL-2.0-only
"""When systemd starts the daemon, and when it starts it again."""

import json
import re
from pathlib import Path

import pytest
from harness import run, wait_for
from lib.board import modprobe
from lib.daemon import UNIT, drop_in

# Debian 12's systemd on most hosts, and Debian 13's.
pytestmark = pytest.mark.also_on("latest")


def waits(daemon):
    return [float(time_s) for time_s in re.findall(r"waiting (\S+) s", daemon.log)]


def restarts(daemon):
    return int(daemon.systemctl("show", "-P", "NRestarts").stdout)


@pytest.fixture
def missing_stub(board):
    """As before DKMS has built it. Call the result to make it loadable."""
    ban = Path("/run/modprobe.d/no-stub.conf")
    modprobe("camsensor-stub")
    wait_for(lambda: run("rmmod", "camsensor-stub", check=False).returncode == 0)
    ban.write_text("blacklist camsensor-stub\n")
    yield ban.unlink
    ban.unlink(missing_ok=True)


def test_a_stub_that_is_loaded_after_the_start_is_served(board, daemon, missing_stub):
    daemon.start()
    assert not Path("/sys/module/camsensor_stub").exists()
    missing_stub()

    camera = board.add_camera("imx219")
    camera.subdev(timeout_s=30).set_format(640, 480)
    with camera.capture() as capture:
        assert capture.frames(2)
    assert restarts(daemon) == 1
    assert "Failed with result" not in daemon.log


def test_a_stub_that_the_unit_forbids_causes_no_endless_restarts(board, daemon):
    board.add_camera("imx219")
    with drop_in("DeviceAllow=\nDeviceAllow=char-i2c rw"):
        daemon.systemctl("start", check=False)
        wait_for(lambda: restarts(daemon) and daemon.systemctl("is-active", check=False).stdout ==
                 "active\n", 30)
        daemon.reload()
        assert restarts(daemon) == 1


def test_the_bus_starts_the_daemon_only_while_it_is_enabled(daemon):
    def list_as_nobody():
        return run("camsensorctl", "list", user=65534, group=65534, cwd="/", check=False)

    daemon.systemctl("disable")
    try:
        refused = list_as_nobody()
        assert not daemon.pid
        assert "not running" in refused.stderr
    finally:
        daemon.systemctl("enable")
    assert list_as_nobody().returncode == 0
    assert daemon.pid


def test_a_daemon_that_fails_at_every_start_backs_off(daemon):
    with drop_in("ExecStart=\nExecStart=/usr/sbin/camsensord --simulate nonesuch"):
        daemon.systemctl("start", check=False)
        wait_for(lambda: len(waits(daemon)) >= 4, 60)
        journal = run("journalctl", "-q", "-o", "json", "-u", UNIT, "-n60").stdout

    lines = [json.loads(line) for line in journal.splitlines()]
    failed_s = [int(line["__MONOTONIC_TIMESTAMP"]) / 1e6 for line in lines
                if "nonesuch" in line["MESSAGE"]]
    assert daemon.log.partition("waiting")[0].count("nonesuch") == 2
    assert waits(daemon)[:4] == [0.25, 0.5, 1, 2]
    assert failed_s[4] - failed_s[3] >= 1

    # Whoever has mended it does not wait.
    wait_for(lambda: len(waits(daemon)) >= 5, 30)
    before = len(waits(daemon))
    daemon.restart()
    assert len(waits(daemon)) == before


def test_crashes_count_as_failures_and_kills_do_not(daemon):
    daemon.start()
    for _ in range(3):
        daemon.wait_restarted(daemon.kill())
    assert waits(daemon) == []

    for _ in range(2):
        pid = daemon.pid
        # The daemon tells kill() from a fault, but not sigqueue().
        run("/usr/bin/kill", "--queue", 0, "-s", "SEGV", pid)
        daemon.wait_restarted(pid)
    assert waits(daemon) == [0.25]
    assert daemon.log.count("status=11/SEGV") == 2
