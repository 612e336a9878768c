# SPDX-License-Identifier: GPL-2.0-only
"""What check, doctor and the daemon each say about a directory of camera files."""

import json
from pathlib import Path


def ask(daemon, *arguments):
    return json.loads(daemon.ctl("--json", *arguments, check=False).stdout)


def by_check(daemon, *options):
    """{camera: (line, message)} for the camera files that it finds fault with."""
    return {Path(finding["file"]).stem: (finding["line"], finding["message"])
            for finding in ask(daemon, *options, "check")["findings"]
            if Path(finding["file"]).parent.name == "conf.d"}


def by_doctor(daemon, *options):
    """{camera: (cause, message)} for the cameras whose files it refuses."""
    return {report["name"]: (report["cause"], report["steps"][0]["text"])
            for report in ask(daemon, *options, "doctor")["cameras"]
            if report["cause"] in ("file", "clock", "lanes", "link-frequency")}


def assert_agreement(daemon, refusals, *options):
    """`refusals` is {camera: (cause, line, part of the message)}; all other files are good.

    Starts the daemon on the way. Returns each refusal's message.
    """
    checked = by_check(daemon, *options)
    assert {name: line for name, (line, _) in checked.items()} == \
        {name: line for name, (_, line, _) in refusals.items()}
    messages = {name: message for name, (_, message) in checked.items()}
    for name, (_, line, part) in refusals.items():
        assert f"{name}.conf:{line}: " in messages[name] and part in messages[name]

    diagnoses = {name: (cause, messages[name]) for name, (cause, _, _) in refusals.items()}
    assert by_doctor(daemon, *options) == diagnoses

    daemon.start()
    assert sorted(ask(daemon, "list")["errors"]) == sorted(messages.values())
    assert by_doctor(daemon, *options) == diagnoses
    assert by_check(daemon, *options) == checked
    return messages
