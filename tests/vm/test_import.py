# SPDX-License-Identifier: GPL-2.0-only
"""Imported descriptions on the test board: from a trace of Linux's driver."""

from pathlib import Path

import pytest
from harness import run
from lib.v4l2 import frame_rate
from tutorial import blocks, shell

TRACING = Path("/sys/kernel/tracing")
SIZES = (1640, 1232), (640, 480)


def stream(camera, size):
    """All of the chip's registers while it streams, and its frame rate."""
    camera.subdev().set_format(*size)
    with camera.capture() as capture:
        rate = frame_rate(capture.frames(3))
        return b"".join(camera.chip.read(at, 0x800) for at in range(0, 0x6000, 0x800)), rate


def test_a_trace_of_the_in_tree_imx219_streams_with_the_same_registers(board, daemon, tmp_path):
    enable, save = blocks("Starting from a working driver")
    if not (TRACING / "trace").exists():
        run("mount", "-t", "tracefs", "tracefs", TRACING)
    (TRACING / "trace").write_text("")
    shell(enable, tmp_path)
    try:
        intree = board.add_camera("imx219", driver="intree")
        wanted = {size: stream(intree, size) for size in SIZES}
    finally:
        shell(save, tmp_path)

    text = daemon.ctl("import", "--model", "traced", "--compatible", "acme,traced",
                      tmp_path / "trace.txt").stdout
    assert 'identify = "expect 0x0000:16 == 0x0219"' in text and "lp11_on" in text
    daemon.ctl("check", daemon.write("sensors/traced.conf", text))

    camera = board.add_camera("imx219", compatible="acme,traced", gpios=dict(reset=0),
                              supplies=("avdd", "dovdd", "dvdd"))
    daemon.start()
    for size, (registers, rate) in wanted.items():
        assert stream(camera, size) == (registers, pytest.approx(rate, 1e-4))
        assert daemon.proxy(camera)["FrameRate"] == pytest.approx(rate, 1e-4)
