# SPDX-License-Identifier: GPL-2.0-only
"""python3 -m comparison.score FILE...: how many learnt descriptions agree with their drivers.

NAME.conf is judged by the recording NAME.txt, which owes nothing to `learn`. It agrees *exactly* if
it needs no allowance. It *agrees* if each value is either the driver's, or the one that the shipped
description is allowed to have, or one of those that passes() names.
"""

import sys
from contextlib import ExitStack, closing
from pathlib import Path

from bare_engine import Chip, Refused
from harness import TOP

from . import recording, traffic
from .engine import BareCamera
from .replay import Replay


def passes(subject, theirs, ours, allowances):
    if subject in ("horizontal_blanking.min", "horizontal_blanking.max",
                   "horizontal_blanking.default"):
        # Some drivers report a negative blanking as an unsigned number.
        return theirs.get(subject) == ours.get(subject, 0) + 2 ** 32
    # Where the driver's default exposure depends on earlier calls, any one value is a choice.
    return subject == "exposure.default" and any(
        getattr(allowance, "what", None) == subject for allowance in allowances)


def differences(path, stack):
    """Those from the driver, and those that no allowance covers, each by its subject."""
    def chips(name, **board):
        chip = stack.enter_context(closing(Chip(name, **board)))
        chip.do("state")
        return chip

    found = recording.loads((TOP / f"tests/recordings/{path.stem}.txt").read_text())
    # A shipped description may know of a hold that the driver never uses. The bus does not show it.
    hold = found.board["hold"]
    if hold and not any(event.what == hold[0] for step in found.steps if step.call[0] == "set"
                        for event in traffic.writes(traffic.parse(step.traffic))):
        found.board["hold"] = False
    camera = BareCamera(chips, found.board, description=str(path.resolve()))
    strict, allowed = Replay(found, camera), Replay(found, camera)
    strict.allowances = []

    from_driver, uncovered = {}, {}
    for step in found.steps:
        ours = camera.do(step.call)
        exact, loose = (dict(replay.compare(step, ours)) for replay in (strict, allowed))
        from_driver = exact | from_driver
        for subject in exact.keys() & loose.keys():
            if not passes(subject, step.state, ours.state, allowed.allowances):
                uncovered.setdefault(subject, f"{exact[subject]}, at '{' '.join(step.call)}'")
    return from_driver, uncovered


def main(paths):
    exact = agreeing = 0
    for path in paths:
        with ExitStack() as stack:
            try:
                from_driver, uncovered = differences(path, stack)
            except (Refused, FileNotFoundError) as error:
                from_driver = uncovered = {"no replay": str(error).strip()}
        exact += not from_driver
        agreeing += not uncovered
        verdict = "differs" if uncovered else "agrees" if from_driver else "agrees exactly"
        print(f"{path.stem}: {verdict}")
        for subject, message in list(uncovered.items())[:8]:
            print(f"    {subject}: {message}")
    print(f"{agreeing} of {len(paths)} agree, {exact} of them exactly")


if __name__ == "__main__":
    main([Path(word) for word in sys.argv[1:]])
