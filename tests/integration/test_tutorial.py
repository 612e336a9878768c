# SPDX-License-Identifier: GPL-2.0-only
"""The tutorial's steps that need no board, as they are printed. tests/vm/receivers has the rest."""

import struct

from harness import CAMSENSORCTL, CAMSENSORD, TOP
from tutorial import blocks, follow, write_description


def test_from_a_vendors_file_to_a_picture_and_an_overlay(tmp_path):
    # As after a login on a server: no session bus, and no runtime directory.
    env = dict(PATH=f"{CAMSENSORD.parent}:{CAMSENSORCTL.parent}:/usr/bin:/bin", HOME=tmp_path)
    write_description(tmp_path, env=env)
    follow(["4.", "5."], tmp_path, env=env)

    assert struct.unpack(">II", (tmp_path / "simulated.png").read_bytes()[16:24]) == (640, 400)
    assert b"acme,x100\0camsensor,stub" in (tmp_path / "x100.dtbo").read_bytes()
    # The VM boots with this copy, since a device tree has to be whole by then.
    kept = TOP / "tests/vm/receivers/trees/x100.dtso"
    _licence, _origin, copy = kept.read_text().split("\n", 2)
    assert (tmp_path / "x100.dtso").read_text() == copy


def test_a_command_that_opens_a_shell_has_a_block_of_its_own():
    """Bash holds the rest of a pasted block back until that shell has ended."""
    assert [block for block in blocks("4.") if "bash" in block] == ["dbus-run-session bash\n"]
