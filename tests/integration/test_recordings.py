# SPDX-License-Identifier: GPL-2.0-only
"""Each description does what a kernel driver did in tests/recordings."""

from collections import defaultdict
from itertools import islice

import pytest

from comparison import recording
from comparison.allowances import ALLOWANCES
from comparison.engine import BareCamera
from comparison.replay import Replay
from harness import TOP

RECORDINGS = sorted(path.stem for path in (TOP / "tests/recordings").glob("*.txt"))


def load(name):
    return recording.loads((TOP / f"tests/recordings/{name}.txt").read_text())


def by_sensor():
    names = defaultdict(list)
    for name in RECORDINGS:
        names[name.split("-")[0]].append(name)
    return names


@pytest.fixture
def assert_agreement(chips, pytestconfig):
    """It returns the reasons of the allowances that it took. With -x it stops at one difference."""
    def check(name, warm):
        recorded = load(name)
        replay = Replay(recorded, BareCamera(chips, recorded.board, warm), warm)
        differences = list(islice(replay.differences(), pytestconfig.option.maxfail or None))
        if differences:
            pytest.fail("\n".join([f"{name}:", *differences]), pytrace=False)
        return replay.used

    return check


@pytest.mark.parametrize("sensor", by_sensor())
def test_agreement(assert_agreement, sensor):
    used = set().union(*(assert_agreement(name, warm=False) for name in by_sensor()[sensor]))
    reasons = {allowance.why for allowance in ALLOWANCES.get(sensor, [])}
    assert not reasons - used, "no recording needs these allowances"


@pytest.mark.parametrize("name", RECORDINGS)
def test_agreement_while_the_power_stays_on(assert_agreement, name):
    assert_agreement(name, warm=True)


def test_every_allowance_is_for_a_recorded_sensor():
    assert ALLOWANCES.keys() <= by_sensor().keys()
