#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""results.py STAGE STATUS REPORT: print "passed NAME" or "failed NAME" for each test.

REPORT is a JUnit file from pytest, or a directory of Check's XML logs. A stage that ran no
test, or whose exit status no test explains, has failed as a whole.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree


def junit_results(path: Path) -> Iterator[tuple[bool, str]]:
    for case in ElementTree.parse(path).iter("testcase"):
        passed = not any(child.tag in ("error", "failure", "skipped") for child in case)
        yield passed, f"{case.get('classname')}::{case.get('name')}"


def check_results(path: Path) -> Iterator[tuple[bool, str]]:
    for case in ElementTree.parse(path).findall(".//{*}test"):
        name, place, message = (case.findtext("{*}" + tag) for tag in ("id", "fn", "message"))
        yield case.get("result") == "success", f"{name} at {place}: {message!r}"


def main() -> None:
    stage, status, report = sys.argv[1], int(sys.argv[2]), Path(sys.argv[3])
    results = []
    if report.is_dir():
        results = [result for log in sorted(report.iterdir()) for result in check_results(log)]
    elif report.exists():
        results = list(junit_results(report))
    if not results or (status and all(passed for passed, _ in results)):
        results.append((False, f"(exit status {status} after {len(results)} tests)"))
    for passed, name in results:
        print("passed" if passed else "failed", f"{stage}: {name}")


if __name__ == "__main__":
    main()
