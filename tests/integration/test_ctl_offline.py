# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl with no daemon: help, exit statuses, check, explain and completion."""

import json
import os
import pty
import re
import subprocess
import textwrap

import pytest

from harness import CAMSENSORCTL, DATA_DIR, TOP, run

CAMERA = 'version = 1;\nmodel = "imx219";\ni2c = { bus = 1; };\n'
IMX219 = DATA_DIR / "sensors/imx219.conf"


@pytest.fixture
def ctl(camsensorctl, tmp_path):
    return lambda *arguments, **options: camsensorctl(
        "--data-dir", DATA_DIR, "--config-dir", tmp_path, *arguments, **options)


def save(path, text, encoding="utf-8"):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def test_every_command_and_option_is_in_the_manual(ctl):
    manual = (TOP / "man/camsensorctl.1").read_text()
    commands = re.findall(r"^  ([a-z][a-z-]+)  ", ctl("--help").stdout, re.M)
    assert {"list", "set", "check", "registers"} <= set(commands)
    for command in commands:
        text = ctl(command, "--help").stdout
        assert text.startswith(f"Usage: camsensorctl {command}")
        assert re.search(rf"^\.It Cm {command}\b", manual, re.M), command
        if f"See camsensorctl-{command}(1)" in text:
            continue
        for option in re.findall(r"-(-[a-z][a-z0-9-]*)", text):
            assert f"Fl {option}" in manual, (command, option)


@pytest.mark.parametrize("arguments, message", [
    ([], "name a command"),
    (["chekc"], "did you mean 'check'?"),
    (["explain"], "too few arguments"),
    (["explain", "imx219", "--lane", "2"], "did you mean --lanes?"),
    (["explain", "imx219", "--clock"], "--clock needs a value"),
    (["explain", "imx219", "--clock", "24"], "must be a frequency"),
])
def test_misuse_exits_with_2(ctl, arguments, message):
    result = ctl(*arguments, check=False)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_no_daemon_exits_with_3(daemon):
    result = daemon.ctl("--json", "list", check=False)
    assert result.returncode == 3
    answer = json.loads(result.stdout)
    assert (answer["version"], answer["status"]) == (1, 3)
    assert "not running" in answer["error"]


def test_colour_is_only_for_a_terminal(ctl):
    def on_terminal(**env):
        ours, theirs = pty.openpty()
        subprocess.run([CAMSENSORCTL, "check", IMX219], stdout=theirs, check=True, env=env)
        text = os.read(ours, 4096)
        os.close(ours)
        os.close(theirs)
        return text

    assert b"\033[" in on_terminal(TERM="xterm")
    assert b"\033[" not in on_terminal(TERM="xterm", NO_COLOR="1")
    assert "\033[" not in ctl("check", IMX219, env={"TERM": "xterm"}).stdout


def test_the_examples_pass_check(ctl, tmp_path):
    manual = (TOP / "man/camsensor-camera.5").read_text().partition(".Sh EXAMPLES")[2]
    blocks = re.findall(r"^\.Bd[^\n]*\n(.*?)^\.Ed", manual, re.M | re.S)
    files = [save(tmp_path / f"manual{i}.conf", text) for i, text in enumerate(blocks)]
    files += DATA_DIR.glob("examples/camera-*.conf")
    assert ctl("check", "--strict", *files).stdout.count(": ok\n") == len(files) >= 6


@pytest.mark.parametrize("line, message", [
    ('mode = "1921x1080";', "1921x1080"),
    ("clock_hz = 26000000;", "26"),
    ("lanes = 3;\nclock_hz = 24e6;", "lanes is 3"),
    ('roles = { vana = { regulator = "r"; }; };', "did you mean 'VANA'?"),
    ("controls = { exposur = 1; };", "did you mean 'exposure'?"),
    ('controls = { exposure = "4x"; };', "cannot be given as a gain"),
    ("controls = { pixel_rate = 1; };", "pixel_rate"),
    ('lens = "imx290";', "imx290 is a sensor, not a lens"),
    ('lens = "dw9741";', "did you mean 'dw9714'?"),
    ('sync = { role = "source"; };', "source"),
])
def test_a_camera_file_is_held_against_its_description(ctl, tmp_path, line, message):
    path = save(tmp_path / "a.conf", CAMERA + line)
    result = ctl("check", path, check=False)
    assert result.returncode == 1
    assert result.stderr.startswith(f"{path}:4: ") and message in result.stderr


def test_an_8_bit_address_is_a_warning(ctl, tmp_path):
    path = save(tmp_path / "a.conf", CAMERA.replace("bus = 1;", "bus = 1; address = 0x20;"))
    [finding] = json.loads(ctl("--json", "check", path).stdout)["findings"]
    assert (finding["severity"], finding["file"], finding["line"]) == ("warning", str(path), 3)
    assert "write 0x10" in finding["message"]
    assert ctl("check", "--strict", path, check=False).returncode == 1


def test_installed_camera_files_are_held_against_each_other(camsensorctl, tmp_path):
    save(tmp_path / "sensors/imx219.conf", IMX219.read_text())
    for name in "ab":
        save(tmp_path / f"conf.d/{name}.conf", CAMERA.replace("1; }", "1; address = 0x10; }"))
    result = camsensorctl("--data-dir", tmp_path, "--config-dir", tmp_path, "check", check=False)
    assert result.returncode == 1
    assert re.search(r"b\.conf:3: .*a\.conf:3 has a sensor at 0x10", result.stderr)


@pytest.mark.parametrize("encoding, change", [
    ("utf-8-sig", lambda text: text.replace("\n", "\r\n")),
    ("utf-16", lambda text: text.replace("\n", "\r\n")),
    ("latin-1", lambda text: text + "# 1.12 \u00b5m"),
    ("cp1252", lambda text: re.sub(r'"([^"]*)"', "\u201c\\1\u201d", text)),
    ("utf-8", lambda text: text.replace(" ", "\u00a0")),
])
def test_a_description_means_the_same_however_it_was_saved(ctl, tmp_path, encoding, change):
    path = save(tmp_path / "imx219.conf", change(IMX219.read_text()), encoding)
    assert ctl("explain", path).stdout == ctl("explain", IMX219).stdout


def test_a_files_text_cannot_drive_the_terminal(ctl, tmp_path):
    path = save(tmp_path / "a.conf", CAMERA + 'orientation = "\\x1b[2J%s";')
    assert '"?[2J%s"' in ctl("check", path, check=False).stderr


def test_explain_gives_the_datasheets_arithmetic(ctl):
    answer = json.loads(ctl("--json", "explain", "imx219", "1920x1080").stdout)
    assert answer["frame"]["frame_rate"] == pytest.approx(182.4e6 / (3448 * 1763))
    assert answer["link"]["capacity_bps"] == 2 * 2 * 456_000_000
    assert answer["controls"]["exposure"]["max_seconds"] == pytest.approx(1759 * 3448 / 182.4e6)
    assert answer["controls"]["analogue_gain"]["max_gain"] == pytest.approx(256 / (256 - 232))

    start = answer["traffic"]["start"]
    writes = [step["step"].split() for step in start["steps"] if step["step"][0] == "W"]
    assert writes[-1] == ["W", "0100", "01"]
    assert start["cycles"] == sum(2 + 9 * (3 + len(words) - 2) for words in writes)
    assert start["seconds"] == pytest.approx(start["cycles"] / 400e3 + start["delay_us"] / 1e6)


def test_explain_takes_the_board_from_a_camera_file(ctl, tmp_path):
    path = save(tmp_path / "a.conf", textwrap.dedent("""
        version = 1; model = "imx219"; lanes = 4; mode = "640x480";
        i2c = { bus = 1; max_write_bytes = 4; };
    """))
    answer = json.loads(ctl("--json", "explain", path).stdout)
    assert (answer["mode"], answer["link"]["lanes"]) == ("640x480", 4)
    assert max(len(step["step"].split()) for step in answer["traffic"]["start"]["steps"]) == 4


@pytest.mark.parametrize("words, offered", [
    (["se"], ["set-mode", "set"]),
    (["registers", "d"], ["dump", "diff"]),
    (["capture", "--dr"], ["--dry-run"]),
    (["--data-dir", DATA_DIR, "edit", "imx21"], ["imx214", "imx219"]),
    (["explain", "--la"], ["--lanes"]),
    (["--data-dir", DATA_DIR, "explain", "imx21"], ["imx214", "imx219"]),
])
def test_completion(words, offered):
    script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
              '_camsensorctl "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"')
    result = run("bash", "-c", script, TOP / "tools/camsensorctl.bash", CAMSENSORCTL, *words)
    assert result.stdout.split() == offered
