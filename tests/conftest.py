# SPDX-License-Identifier: GPL-2.0-only
"""Fixtures for the integration tests. harness.py has the objects that they give."""

import pytest

import bare_engine
import harness


@pytest.fixture
def bus():
    private = harness.Bus()
    yield private
    private.close()


@pytest.fixture
def daemon(bus, tmp_path):
    """A daemon that is yet to start(). It must end cleanly, with no sanitizer's report."""
    camsensord = harness.Daemon(bus, tmp_path / "camsensord")
    yield camsensord
    camsensord.stop()
    print(camsensord.log)


@pytest.fixture
def sim0(daemon):
    """A simulated IMX219."""
    camera = daemon.start(simulate="imx219").camera()
    harness.wait_for(lambda: camera["Mode"])
    return camera


@pytest.fixture
def camsensorctl():
    """Run one of the tool's offline commands."""
    return lambda *arguments, **options: harness.run(harness.CAMSENSORCTL, *arguments, **options)


@pytest.fixture
def chips():
    """Make a description's chip on the bare engine. It takes the arguments of bare_engine.Chip."""
    made = []

    def make(name, **board):
        made.append(bare_engine.Chip(name, **board))
        made[-1].do("state")
        return made[-1]

    yield make
    for chip in made:
        chip.close()


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    """A test that cannot run has failed."""
    report = (yield).get_result()
    if report.skipped:
        report.outcome = "failed"
        report.longrepr = f"tests must not skip: {report.longrepr}"
