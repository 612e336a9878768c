# SPDX-License-Identifier: GPL-2.0-only
"""Damages the descriptions, one place at a time, and counts how often a test notices.

The tests are those of tests/integration that run a description on the bare engine. They are
collected once, and each runs in a child process, on a copy of conf.d.
"""

import argparse
import inspect
import os
import random
import re
import shutil
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

import bare_engine
import mutations
from harness import DATA_DIR, TOP

# Nearly all places are plain writes in tables, which are the easiest to notice.
SHARES = {"write": 0.6, "limit": 0.2, "delay": 0.1, "hold": 0.1}
# The recordings come first, since they notice most. The warm starts compare us with ourselves.
FIRST_TESTS, UNFIT_TESTS = "test_recordings.py", "test_warm_starts.py"


def passes(item):
    child = os.fork()
    if not child:
        failed = True
        try:
            failed = any(report.failed for report in runtestprotocol(item, log=False))
        finally:
            os._exit(failed)
    return os.waitpid(child, 0)[1] == 0


def controls(name):
    """As they are at first, or None if the file does not load."""
    chip = bare_engine.Chip(name)
    try:
        chip.do("state")
    except bare_engine.Refused:
        return None
    chip.close()
    return chip.state["controls"]


class Run:
    """A pytest plugin, which takes over once the tests have been collected."""

    def __init__(self, options, data_dir):
        self.options, self.data_dir = options, data_dir
        self.texts = {path.stem: path.read_text()
                      for path in sorted(DATA_DIR.glob("sensors/*.conf"))
                      if not options.names or path.stem in options.names}
        self.tried, self.survivors = Counter(), []

    @cache
    def tests_of(self, name):
        word = re.compile(rf"(?<![a-z0-9]){re.escape(name)}(?![a-z0-9])")
        return [item for item in self.items
                if word.search(item.nodeid) or word.search(inspect.getsource(item.function))]

    @cache
    def assert_passes_undamaged(self, item):
        if not passes(item):
            pytest.exit(f"{item.nodeid} fails without any damage", 2)

    def attempt(self, mutation):
        """It does not count if the file is refused, or if a default is rounded back."""
        path, text = self.data_dir / f"sensors/{mutation.name}.conf", self.texts[mutation.name]
        undamaged = controls(mutation.name) if mutation.how.startswith("default") else None
        path.write_text(mutations.apply(mutation, text))
        try:
            if controls(mutation.name) in (None, undamaged):
                return
            failed = next((item for item in self.tests_of(mutation.name) if not passes(item)), None)
        finally:
            path.write_text(text)

        self.tried[mutation.kind] += 1
        if failed:
            self.assert_passes_undamaged(failed)
        else:
            self.survivors.append(mutation)
            print(f"survived: {mutations.describe(mutation, text)}", flush=True)

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("the tests cannot be collected", 2)
        self.items = sorted((item for item in session.items
                             if "chips" in item.fixturenames and item.path.name != UNFIT_TESTS),
                            key=lambda item: item.path.name != FIRST_TESTS)
        every = [mutation for name, text in self.texts.items()
                 for mutation in mutations.mutations(name, text)]
        random.Random(self.options.seed).shuffle(every)

        # The writes come last, and make up for a kind that has too few places.
        for kind in reversed(SHARES):
            wanted = round(SHARES[kind] * self.options.count)
            if kind == "write":
                wanted = self.options.count - self.tried.total()
            for mutation in every:
                if mutation.kind == kind and self.tried[kind] < wanted:
                    self.attempt(mutation)
        return True

    def report(self):
        """Return the share that was noticed, in percent."""
        survived = Counter(mutation.kind for mutation in self.survivors)
        for kind in SHARES:
            print(f"{kind}: {self.tried[kind] - survived[kind]} of {self.tried[kind]}")
        noticed, total = self.tried.total() - len(self.survivors), self.tried.total()
        percent = 100 * noticed / max(total, 1)
        print(f"a test noticed {noticed} of {total} mutations ({percent:.1f}%)")
        return percent


def main():
    parser = argparse.ArgumentParser(prog="./run mutate", description=__doc__.splitlines()[0])
    parser.add_argument("names", metavar="NAME", nargs="*", help="descriptions (all)")
    parser.add_argument("--count", type=int, default=500, help="mutations (500)")
    parser.add_argument("--seed", default="1", help="chooses them (1)")
    parser.add_argument("--least", type=float, default=95, metavar="PERCENT",
                        help="fail if fewer are noticed (95)")
    options = parser.parse_args()
    for name in options.names:
        if not (DATA_DIR / f"sensors/{name}.conf").exists():
            parser.error(f"there is no conf.d/sensors/{name}.conf")

    with tempfile.TemporaryDirectory() as temporary:
        bare_engine.data_dir = Path(shutil.copytree(DATA_DIR, Path(temporary, "conf.d")))
        run = Run(options, bare_engine.data_dir)
        status = pytest.main(["-qq", "-s", "-x", "--tb=no", str(TOP / "tests/integration")],
                             plugins=[run])
    return status or run.report() < options.least


if __name__ == "__main__":
    sys.exit(main())
