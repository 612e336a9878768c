# SPDX-License-Identifier: GPL-2.0-only
"""libcamera cannot tell camsensor from the in-tree driver."""

import re

from lib.tools import cam


def use(board, driver):
    """What cam shows, what it complains of, and how many frames it gets."""
    # Upright: with libcamera 0.4 this pipeline cannot start a flipped sensor, whatever its driver.
    camera = board.add_camera("imx219", driver=driver, rotation=0)
    camera.subdev_node()
    result = cam("--list", "--camera=1", "--list-properties", "--list-controls", "--capture=30",
                 "--stream=width=640,height=480")
    assert (camera.receiver.lost, camera.receiver.wrong_size) == (0, 0)
    board.clear()

    shown = {line for line in result.stdout.splitlines() if "seq:" not in line}
    complaints = set(re.findall(r"\b(?:WARN|ERROR|FATAL) .*", result.stderr))
    return shown, complaints, re.findall(r"seq: \d+ bytesused: (\d+)", result.stdout)


def test_cam_captures_as_with_the_intree_driver(board, daemon):
    their_output, their_complaints, their_frames = use(board, "intree")
    daemon.start()
    output, complaints, frames = use(board, "stub")

    assert len(frames) == 30 and frames == their_frames
    assert any("imx219" in line for line in output)
    assert output == their_output
    assert complaints <= their_complaints
