# SPDX-License-Identifier: GPL-2.0-only
"""Every shipped sensor delivers frames, in each of its modes."""

import os

import pytest
from harness import DATA_DIR
from lib.board import Board
from lib.boards import EVERY_MODEL
from lib.daemon import Daemon
from lib.models import MODELS
from lib.v4l2 import frame_rate


@pytest.fixture(scope="module")
def cameras():
    """One daemon serves them all, which saves a dozen starts."""
    board, daemon = Board(), Daemon()
    cameras = {model: board.add_camera(model) for model in MODELS}
    daemon.start()
    yield cameras, daemon
    daemon.close()
    board.clear()


def test_the_board_has_every_shipped_sensor():
    sensors = {path.stem for path in (DATA_DIR / "sensors").glob("*.conf")
               if "\nkind = " not in path.read_text()}
    assert sensors <= {model.sensor or name for name, model in EVERY_MODEL.items()}


def ov5640_speed(width, code):
    """Linux halves the pixel rate above a link of 490 MHz, and names one rate for all formats."""
    if code == "BGR888_1X24" and width >= 720:
        return 0.5
    return 2 if code.startswith("S") else 1


def rate_by_controls(subdev, width, height):
    return subdev.get("pixel_rate") / (width + subdev.get("horizontal_blanking")) / \
        (height + subdev.get("vertical_blanking"))


@pytest.mark.parametrize("model", MODELS)
def test_capture(cameras, model):
    camera = cameras[0][model]
    subdev, proxy = camera.subdev(), cameras[1].proxy(camera)
    modes = [(width, height, code) for code in subdev.codes()
             for _, width, _, height in subdev.sizes(code)]
    if not os.environ.get("CAMSENSOR_LONG"):
        modes = [modes[0], min(modes)]

    # Its tables start the stream before the blanking is written, in Linux's driver too.
    early_frames = 3 if model == "ov5647" else 0

    for width, height, code in modes:
        assert subdev.set_format(width, height, code)[1:] == (width, height)
        with camera.capture(buffers=2) as capture:
            rate = frame_rate(capture.frames(early_frames + 2)[-2:])
            expected = [proxy["FrameRate"]]
            if model == "ov5640":
                expected = [expected[0] * ov5640_speed(width, code),
                            rate_by_controls(subdev, width, height)]
            for value in expected:
                assert rate == pytest.approx(value, camera.model.rate_tolerance), \
                    (width, height, code)
        assert not camera.chip.streaming
    assert camera.receiver.lost == 0
