# SPDX-License-Identifier: GPL-2.0-only
"""cat and edit. The editor is a shell command, as $EDITOR may be."""

import json
import os
import pty
import re
from pathlib import Path

import pytest

from harness import CAMSENSORCTL, DATA_DIR, run

SHIPPED = DATA_DIR / "sensors/imx219.conf"
FAST = "modes = ( { size = [640, 128]; frame_length = 200; } );"
CAMERA = 'version = 1; name = "front"; model = "imx219"; simulate = true;\n'


@pytest.fixture
def ctl(daemon, tmp_path):
    scratch = tmp_path / "a b'$c"
    scratch.mkdir()

    def call(*arguments, editor="false", **options):
        env = dict(daemon.bus.env, VISUAL=editor, TMPDIR=str(scratch))
        return run(CAMSENSORCTL, "--user", "--data-dir", DATA_DIR, "--config-dir",
                   daemon.config_dir, *arguments, env=env, **options)

    call.scratch = scratch
    return call


def append(line):
    return f"sed -i '$a {line}'"


def shown(ctl, *names):
    return [Path(file["path"]) for file in json.loads(ctl("--json", "cat", *names).stdout)["files"]]


def test_cat_shows_the_files_in_the_order_in_which_they_apply(ctl, daemon):
    own = daemon.write("sensors/imx219.conf", 'version = 1; extends = "imx219";')
    camera = daemon.write("conf.d/a.conf", CAMERA)
    assert ctl("cat", "sony,imx219").stdout == \
        f"# {SHIPPED}\n{SHIPPED.read_text()}\n# {own}\n{own.read_text()}\n"
    assert shown(ctl, own) == [SHIPPED, own]
    assert shown(ctl, "front") == shown(ctl, "a") == shown(ctl, camera) == [SHIPPED, own, camera]
    daemon.start(simulate="imx219")
    assert shown(ctl, "sim0") == [SHIPPED, own]
    assert "did you mean 'imx219'" in ctl("cat", "imz219", check=False).stderr


def test_a_broken_file_can_be_shown_and_mended(ctl, daemon):
    own = daemon.write("sensors/imx219.conf", 'version = 1; extends = "imx219";\noops {\n')
    result = ctl("cat", "imx219", check=False)
    assert result.returncode == 1 and "oops" in result.stdout and f"{own}:" in result.stderr
    ctl("edit", "imx219", editor="sed -i /oops/d")
    assert shown(ctl, "imx219") == [SHIPPED, own]


def test_an_edit_extends_the_shipped_file_and_reaches_the_daemon(ctl, daemon, sim0):
    own = daemon.config_dir / "sensors/imx219.conf"
    assert "no change" in ctl("edit", "imx219", editor="true").stdout and not own.exists()

    result = json.loads(ctl("--json", "edit", "imx219", editor=append(FAST)).stdout)
    assert result == dict(file=str(own), changed=True, reloaded=True, version=1)
    assert {"640x128", "1920x1080"} <= {mode[0] for mode in sim0["Modes"]}
    assert own.stat().st_mode & 0o777 == 0o644 and not list(ctl.scratch.iterdir())


def test_a_mistake_installs_nothing_and_keeps_the_draft(ctl, daemon):
    camera = daemon.write("conf.d/a.conf", CAMERA)
    result = ctl("edit", "front", editor=append("lane = 2;"), check=False)
    assert result.returncode == 1 and re.search(r"a\.conf:2: .*'lanes'", result.stderr)
    assert camera.read_text() == CAMERA
    draft = Path(re.search(r"kept as (.*)", result.stderr)[1])
    assert draft.read_text() == CAMERA + "lane = 2;\n"
    assert "editor failed" in ctl("edit", "front", check=False).stderr


def test_on_a_terminal_a_mistake_leads_back_to_the_editor(ctl, daemon):
    camera = daemon.write("conf.d/a.conf", CAMERA)
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"\n")
    ctl("edit", "front", editor="sed -i -e 's/^lane /lanes /' -e '/version/{$a lane = 2;' -e '}'",
        stdin=terminal)
    os.close(keyboard)
    os.close(terminal)
    assert camera.read_text() == CAMERA + "lanes = 2;\n"


def test_full_copies_and_new_files(ctl, daemon):
    ctl("edit", "--full", "imx219", editor=append("# mine"))
    own = daemon.config_dir / "sensors/imx219.conf"
    assert own.read_text() == SHIPPED.read_text() + "# mine\n"

    assert "--force" in ctl("edit", "--camera", "imx219", check=False).stderr
    ctl("edit", "--camera", "--force", "--stdin", "imx219", input=CAMERA)
    assert shown(ctl, "--camera", "imx219") == [own, daemon.config_dir / "conf.d/imx219.conf"]
    ctl("edit", "--force", "mine", editor=append('extends = "imx219";'))
    assert shown(ctl, "mine") == [own, daemon.config_dir / "sensors/mine.conf"]
