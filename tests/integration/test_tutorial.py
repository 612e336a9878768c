# SPDX-License-Identifier: GPL-2.0-only
"""The tutorial's steps that need no board, as they are printed. tests/vm has the others."""

import struct
import subprocess

from harness import CAMSENSORCTL, CAMSENSORD, TIMEOUT_S, Camera, camera_path, run, wait_for
from tutorial import blocks, shell, write_description


def test_from_a_vendors_file_to_a_picture(bus, tmp_path):
    env = dict(bus.env, XDG_RUNTIME_DIR=str(tmp_path),
               PATH=f"{CAMSENSORD.parent}:{CAMSENSORCTL.parent}:{bus.env['PATH']}")
    assert "0x0103 01\ndelay 5000\n" in write_description(tmp_path, env=env)

    start, use = blocks("4.")
    daemon = subprocess.Popen(["sh", "-c", f"exec {start}"], cwd=tmp_path, env=env)
    try:
        wait_for(lambda: "x100" in run(CAMSENSORCTL, "--user", "list", env=env, check=False).stdout,
                 TIMEOUT_S)
        shell(use, tmp_path, env=env)
        camera = Camera(bus, camera_path("sim0"), "io.camsensor1.Camera")
        assert round(camera["FrameRate"], 3) == 120
        # 4 ms in lines of 1/60000 s, and 2x in sixteenths.
        assert camera.call("GetControls", "as", 2, "exposure", "analogue_gain") == dict(
            exposure=240, analogue_gain=32)
    finally:
        daemon.terminate()
        assert daemon.wait(TIMEOUT_S) == 0
    assert struct.unpack(">II", (tmp_path / "first.png").read_bytes()[16:24]) == (640, 400)

    shell(*blocks("5."), tmp_path, env=env)
    assert b"acme,x100\0camsensor,stub" in (tmp_path / "x100.dtbo").read_bytes()
    assert "AnalogueGainLinear{ 1, 0, 0, 16 }" in shell(*blocks("7."), tmp_path, env=env)
