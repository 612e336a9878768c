# SPDX-License-Identifier: GPL-2.0-only
"""The kinds of allowance: a difference from a driver that is meant.

Each names one value, one register or a few exact writes, says what camsensor has instead, and why.
`when` and `instead` may be functions of a replay.Moment, which holds the driver's side alone.
"""

from collections.abc import Callable
from dataclasses import dataclass

from .. import traffic

# For `instead`, where the driver's side does not tell what camsensor must have.
ANY = object()


def always(moment):
    return True


def during(*verbs):
    return lambda moment: moment.call[0] in verbs


@dataclass(frozen=True, eq=False)
class Value:
    """`what` is a key of the state, or the address of a register of `size` bytes.

    None stands for a value that is not there, or a register that is not written.
    """

    what: str | int
    instead: object
    why: str
    when: Callable = always
    size: int = 1
    order: str = "big"

    def wanted(self, moment):
        value = self.instead(moment) if callable(self.instead) else self.instead
        if isinstance(self.what, str):
            return {self.what: value}
        if value is None or value is ANY:
            data = [value] * self.size
        elif self.size == 1:  # a byte, or the word of a chip that has one at each address
            data = [value]
        else:
            data = value.to_bytes(self.size, self.order)
        return dict(enumerate(data, self.what))


@dataclass(frozen=True, eq=False)
class Sequence:
    """Where the driver has the traffic `theirs`, camsensor has `ours`. Either may be empty."""

    theirs: str
    ours: str
    why: str
    when: Callable = always

    def apply(self, theirs, ours):
        """Take both out, if both are there."""
        edited = _without(theirs, self.theirs), _without(ours, self.ours)
        return (theirs, ours) if None in edited else edited


@dataclass(frozen=True, eq=False)
class Moved:
    """The register gets the driver's value, at another point of a start."""

    register: int
    why: str
    when: Callable = always


def _without(events, lines):
    """Reads do not break a match, nor do delays that `lines` does not name."""
    unwanted = traffic.parse(lines.split("; ") if lines else [])
    kinds = {"W", "V", "P"} | {event.kind for event in unwanted}
    indices = [index for index, event in enumerate(events) if event.kind in kinds]
    for start in range(len(indices) + 1):
        run = indices[start:start + len(unwanted)]
        if [events[index] for index in run] == unwanted:
            return [event for index, event in enumerate(events) if index not in run]
    return None
