# SPDX-License-Identifier: GPL-2.0-only
"""From any mode to any other, a warm start ends with the registers of a cold one.

No register of these chips resets to zero, so a value that the engine made up would show.
vm/test_rig.py has the same on real wiring.
"""

import os
import random
from collections import Counter

import pytest

from comparison import recording
from harness import DATA_DIR, TOP

SENSORS = sorted(path.stem for path in DATA_DIR.glob("sensors/*.conf")
                 if "\nkind = " not in path.read_text())
MODES_MAX = 1000 if os.environ.get("CAMSENSOR_LONG") else 8  # the pairs grow with its square
UNRECORDED = {"ov2311": {"reset": [0x0103, 1]}}


def recorded_board(name):
    path = TOP / f"tests/recordings/{name}.txt"
    return recording.loads(path.read_text()).board if path.exists() else UNRECORDED.get(name, {})


def every_pair(items):
    """A sequence in which each item follows each other one, and itself."""
    sequence = []
    for index, first in enumerate(items):
        sequence.append(first)
        for second in items[index + 1:]:
            sequence += [first, second]
    sequence.append(items[0])
    assert len(set(zip(sequence, sequence[1:]))) == len(items) ** 2
    return sequence


def some_modes(name, modes):
    """Sizes differ most in their registers, so each gets a turn before any gets a second."""
    turns, order = Counter(), {}
    for mode in random.Random(name).sample(modes, len(modes)):
        size = tuple(mode["size"])
        order[mode["name"]] = turns[size]
        turns[size] += 1
    return sorted(order, key=order.get)[:MODES_MAX]


class Rig:
    def __init__(self, chips, name, bus, wiring):
        self.chip = chips(name, bus=bus)
        self.modes = some_modes(name, self.chip.state["modes"])
        self.chip.do("brief")
        self.chip.do("scramble")
        board = recorded_board(name)
        if reset := board.get("reset"):
            self.chip.do("soft_reset", *reset)
        self.page = board.get("page")
        if self.page:
            self.chip.do("page", *self.page)
        if wiring == "separate":
            self.chip.do("switched")

    def start(self, mode, like=None):
        """Return its traffic. Some controls outlast a mode, so `like` lends its values."""
        self.chip.do("mode", mode)
        if like:
            self.chip.set(**like)
        return self.chip.do("power_on") + self.chip.do("start")

    def changed(self):
        """Which page was selected last is no setting."""
        return {line for line in self.chip.do("changed")
                if not self.page or int(line.split()[1], 16) != self.page[0]}

    def values(self):
        return {name: control["value"] for name, control in self.chip.state["controls"].items()
                if name in ("exposure", "vertical_blanking", "horizontal_blanking") and
                control["min"] != control["max"]}

    def cold_starts(self, modes):
        """The values and the registers of each mode, and what a stop then adds to those."""
        found = {}
        for mode in modes:
            self.start(mode)
            values, registers = self.values(), self.changed()
            self.chip.do("stop")
            found[mode] = values, registers, self.changed() - registers
            self.chip.do("power_off")
            self.chip.do("blank")
        return found


@pytest.mark.parametrize("name, bus", [(name, None) for name in SENSORS] + [("ov5640", "parallel")])
def test_every_pair_of_modes(chips, name, bus):
    """On shared wiring another camera keeps the chip powered, whatever this one switches."""
    cold = Rig(chips, name, bus, "separate")
    wanted = cold.cold_starts(cold.modes)

    for wiring, between in ("separate", "stop"), ("shared", "stop"), ("shared", "power_off"):
        warm, last = Rig(chips, name, bus, wiring), None
        for mode in every_pair(cold.modes):
            values, registers, stopped = wanted[mode]
            warm.start(mode, like=values)
            found = warm.changed() - stopped
            assert sorted(found ^ registers) == [], f"{last}, {between}, {mode} ({wiring} power)"
            warm.chip.do(between)
            last = mode


def test_a_power_cycle_stays_off_for_10_ms(chips):
    rig = Rig(chips, "imx477", None, "separate")
    rig.start("1332x990")
    rig.chip.do("stop")
    traffic = rig.start("2028x1520")
    assert "D 10000" in traffic[traffic.index("P VANA 0"):traffic.index("P VANA 1")]


def test_a_chip_that_kept_its_power_only_once_is_not_spoiled(chips):
    """What was read from a chip that another daemon had set up is no reset value."""
    rig = Rig(chips, "imx477", None, "separate")
    values, registers, _ = rig.cold_starts(["2028x1520"])["2028x1520"]

    rig = Rig(chips, "imx477", None, "shared")
    rig.chip.do("poke", 0x420b, 0x55)
    rig.start("1332x990")
    rig.chip.do("power_off")
    rig.chip.do("blank")
    rig.start("2028x1520", like=values)
    assert set(rig.chip.do("changed")) == registers
