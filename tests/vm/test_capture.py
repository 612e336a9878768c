# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl capture on the test board. tests/vm/receivers has it on real receivers."""

import os
import pty
import shutil
import struct
import subprocess

import pytest
from harness import run
from lib.pictures import assert_chart, capture, read_dng, read_png

VGA = "--mode", "640x480"


def test_a_bayer_sensor_as_png_dng_and_raw(board, daemon, tmp_path):
    camera = board.add_camera("imx219", picture=True)
    daemon.start().proxy(camera).wait()

    result = capture(*VGA, tmp_path / "a.png")
    shutil.copy(tmp_path / "a.png", "/out/capture-bayer.png")
    assert_chart(read_png(tmp_path / "a.png"), (640, 480))
    assert result["frame_rate"] == pytest.approx(daemon.proxy(camera)["FrameRate"], rel=1e-3)
    assert result["warnings"] == [] and sum(result["histogram"]) == pytest.approx(1)

    camera.subdev().set(horizontal_flip=1)
    text = daemon.ctl("snapshot", camera.device, tmp_path / "flipped").stdout
    assert "SGRBG10_1X10/640x480" in text and "Histogram" in text
    red, green, blue = read_png(tmp_path / "flipped").patch(5, 0)
    assert red > 2 * max(green, blue)
    camera.subdev().set(horizontal_flip=0)

    capture("--skip", 1, "--count", 2, tmp_path / "b.dng")
    assert_chart(read_dng(tmp_path / "b-0002.dng"), (640, 480))

    screen, terminal = pty.openpty()
    subprocess.run(["camsensorctl", "capture", "--skip", "1", tmp_path / "a.png"], check=True,
                   stdout=subprocess.DEVNULL, stderr=terminal)
    progress = os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    assert b"\rframes" in progress and progress.endswith(b" \r")

    # The patch that reflects half has half of white's signal, above a black level of 64.
    capture("--skip", 1, "--count", 3, tmp_path / "c.raw")
    raw = (tmp_path / "c.raw").read_bytes()
    white, half = (struct.unpack_from("<H", raw, 2 * (420 * 640 + x))[0] for x in (50, 150))
    assert len(raw) == 3 * 640 * 480 * 2 and white - 64 == pytest.approx(2 * (half - 64), abs=2)


def test_a_sensor_with_a_kernel_driver_needs_no_daemon(board, daemon, tmp_path):
    board.add_camera("imx219", driver="intree", picture=True).subdev_node()
    grey = board.add_camera("ov9282", driver="intree", picture=True)
    grey.subdev().set(horizontal_flip=0, vertical_flip=0)
    refused = daemon.ctl("capture", tmp_path / "a.png", check=False)
    assert refused.returncode == 2 and "'imx219 10-0010'" in refused.stderr

    capture("10-0010", *VGA, "--format", "SRGGB8_1X8", "--skip", 1, tmp_path / "a.png")
    assert_chart(read_png(tmp_path / "a.png"), (640, 480))
    capture("ov9282", "--mode", "640x400", "--skip", 1, tmp_path / "b.dng")
    assert_chart(read_dng(tmp_path / "b.dng"), (640, 400), grey=True)
    assert not daemon.pid


def test_a_dry_run_changes_nothing_and_its_commands_work(board, daemon, tmp_path):
    camera = board.add_camera("imx219", picture=True)
    proxy = daemon.start().proxy(camera).wait()
    mode, path = proxy["Mode"], tmp_path / "it's $a.raw"
    commands = daemon.ctl("capture", *VGA, "--dry-run", path).stdout
    assert proxy["Mode"] == mode != "640x480" and not path.exists()
    run("sh", "-e", "-c", commands)
    assert path.stat().st_size == 640 * 480 * 2


def test_each_refusal_names_its_cause(board, daemon, tmp_path):
    def refusal(*arguments):
        result = daemon.ctl("capture", *arguments, tmp_path / "a.png", check=False)
        assert result.returncode == 1 and not (tmp_path / "a.png").exists()
        return result.stderr

    camera = board.add_camera("imx219")
    daemon.start().proxy(camera).wait().SetMode("640x480")
    assert "the nearest is SRGGB10_1X10/640x480" in refusal("--mode", "600x400")
    assert "does not store SRGGB10_1X10/640x480 as 'YUYV'" in refusal("--pixel-format", "YUYV")
    with camera.capture():
        assert "in use by another program" in refusal()
    camera.close()
    camera.receiver.set(deaf=1)
    assert "no frame came" in refusal("--timeout", "200ms")
    assert not camera.chip.streaming
