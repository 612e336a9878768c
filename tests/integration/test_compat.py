# SPDX-License-Identifier: GPL-2.0-only
"""Today's programs against what earlier releases left behind: see tests/compat/README.md."""

import json
import os
import re
import shutil

import pytest

from compat import session
from harness import DATA_DIR, TOP, run

ARCHIVES = sorted((TOP / "tests/compat").glob("*.tar.xz"))
assert ARCHIVES

# These keep their type but not their value: sentences for people, and counts of bus traffic.
INEXACT = {"error", "message", "advice", "text", "counters"}


@pytest.fixture(scope="module", params=ARCHIVES, ids=lambda path: path.name)
def release(request, tmp_path_factory):
    """The unpacked archive. It also serves as a data directory."""
    directory = tmp_path_factory.mktemp("release")
    run("tar", "-C", directory, "-xf", request.param)
    return directory


@pytest.fixture(scope="module")
def recorded(release):
    """Of a description with many modes, only the long run tries each."""
    outputs = json.loads((release / "outputs.json").read_text())
    if not os.environ.get("CAMSENSOR_LONG"):
        outputs["models"] = {model: dict(list(modes.items())[::1 + len(modes) // 10])
                             for model, modes in outputs["models"].items()}
    return outputs


def without_leftover_reads(old, new):
    """A start now reads the registers that not every mode writes, which costs a few messages."""
    start = new.get("traffic", {}).get("start")
    if not start or all(step["table"] != "leftovers" for step in start["steps"]):
        return new
    steps = [step for step in start["steps"] if step["table"] != "leftovers"]
    cost = {key: old["traffic"]["start"][key] for key in ("messages", "cycles", "seconds")}
    return new | {"traffic": new["traffic"] | {"start": start | cost | {"steps": steps}}}


def differences(old, new, place="", exact=True):
    """Where `new` is not `old` with keys added."""
    if isinstance(old, dict) and isinstance(new, dict):
        new = without_leftover_reads(old, new)
        for key, value in old.items():
            if key in new:
                yield from differences(value, new[key], f"{place}/{key}",
                                       exact and key not in INEXACT)
            else:
                yield f"{place}/{key} has gone"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new)):
            yield from differences(*pair, f"{place}/{index}", exact)
    elif type(old) is not type(new) or (exact and old != new):
        yield f"{place} was {old!r:.200}, and is {new!r:.200}"


def test_the_commands_print_what_they_did(daemon, release, recorded):
    today = session.play(daemon, release)
    for outputs in today, recorded["commands"]:
        del outputs["doctor front"]["cameras"][0]["steps"][1:]  # it may come to look at more
    assert list(differences(recorded["commands"], today)) == []
    assert set(recorded["dbus"]) - set(session.dbus_members(daemon)) == set()


def test_its_descriptions_give_the_same_modes_and_traffic(daemon, release, recorded):
    today = {model: {mode: session.explain(daemon, release, model, mode) for mode in modes}
             for model, modes in recorded["models"].items()}
    assert list(differences(recorded["models"], today)) == []


def test_its_descriptions_and_examples_pass_check(daemon, release):
    assert session.ask(daemon, release, "check", *release.glob("sensors/*.conf"))["ok"]
    assert session.ask(daemon, DATA_DIR, "check", *release.glob("examples/*.conf"))["ok"]


def test_todays_descriptions_have_each_mode_and_control_that_it_named(daemon, recorded):
    def names(modes):
        return {mode: {"format": explained["format"],
                       "size": [explained["frame"]["width"], explained["frame"]["height"]],
                       "controls": dict.fromkeys(explained["controls"])}
                for mode, explained in modes.items() if mode and "error" not in explained}

    old = {model: names(modes) for model, modes in recorded["models"].items()}
    new = {model: names({mode: session.explain(daemon, DATA_DIR, model, mode) for mode in modes})
           for model, modes in old.items()}
    # The IMX296's pixels are RGGB. BGGR was a wrong name for them, and is given only on request.
    for mode in old["imx296"].values():
        mode["format"] = "SRGGB10_1X10"
    assert list(differences(old, new)) == []


def sections(description):
    """{key: its text} for a file's top level, where each key starts a line."""
    parts = re.split(r"^(?=\w+ =)", description.read_text(), flags=re.MULTILINE)
    return {part.split()[0]: part for part in parts[1:]}


def members(section):
    """The names in a group, be it on one line or on many."""
    bare = re.sub(r'"[^"]*"|#.*', "", section)
    return re.findall(r"(\w+) =", bare)[1:]


def extensions(description):
    """Files as users write them: one section copied to be changed, or the base's names used."""
    found = sections(description)
    for key in "power_on", "init", "links", "formats", "modes", "controls":
        if key in found:
            yield key, found[key]

    uses = [f"0x00 = reg({name}) & 1" for name in members(found.get("registers", ""))]
    uses += [f"0x00 = {name} & 1" for name in members(found.get("define", ""))]
    uses += [f"0x00 = {name}[0] & 1" for name in members(found.get("lookup", ""))]
    uses += [f"use {name}" for name in members(found.get("tables", ""))]
    if uses:
        yield "names", 'tables = { mine = "' + "\n".join(uses) + '"; };'


def test_files_that_extended_its_descriptions_extend_todays(daemon, release):
    refusals = {}
    for description in sorted(release.glob("sensors/*.conf")):
        for name, text in extensions(description):
            path = daemon.write("sensors/mine.conf", f'version = 1; model = "mine"; '
                                f'extends = "{description.stem}";\n{text}')
            result = session.ask(daemon, DATA_DIR, "explain", "--brief", path)
            if result["exit"]:
                refusals[description.stem, name] = result["error"]
    assert refusals == {}


@pytest.mark.parametrize("upgraded", [False, True], ids=["its descriptions", "today's"])
def test_its_saved_state_is_taken_over(daemon, release, recorded, upgraded):
    data_dir = DATA_DIR if upgraded else release
    shutil.copytree(release / "state", daemon.state_dir, dirs_exist_ok=True)
    session.write_camera_files(daemon)
    daemon.start(data_dir=data_dir)

    changed = list(differences(recorded["settings"], session.read_settings(daemon, data_dir)))
    # A blanking that nobody has set follows the description, and the IMX477's line is shorter now.
    expected = ["/source/controls/horizontal_blanking was 19944, and is 19157"] if upgraded else []
    assert changed == expected
    assert daemon.camera("front")["State"] == "streaming"
    assert daemon.camera("module")["State"] != "streaming"
