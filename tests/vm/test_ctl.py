# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl as installed: on the system bus, on a real I2C adapter, and for other users."""

import json

from harness import run


def as_nobody(*arguments, groups="--clear-groups"):
    return run("setpriv", "--reuid=nobody", "--regid=nogroup", groups, "camsensorctl", *arguments,
               check=False)


def test_each_user_gets_what_is_theirs(board, daemon):
    camera = board.add_camera("imx219")
    daemon.start()
    subdev = camera.subdev()

    assert as_nobody("set", "4x", groups="--groups=video").returncode == 0
    assert subdev.get("analogue_gain") == 192
    assert json.loads(as_nobody("--json", "get").stdout)["controls"]["analogue_gain"] == 192

    refused = as_nobody("set", "2x")
    assert refused.returncode == 4 and "video" in refused.stderr
    assert as_nobody("registers", "read", "model_id", groups="--groups=video").returncode == 4
    assert "0x0219" in run("camsensorctl", "registers", "read", "model_id").stdout
