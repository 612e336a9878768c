# SPDX-License-Identifier: GPL-2.0-only
"""Embedded data is offered as Raspberry Pi's kernel and libcamera ask for it.

Neither runs here. Each assertion names the function in their source that it stands for.
"""

import pytest
from harness import run
from lib.v4l2 import SUBDEV_ENUM_CODE, SUBDEV_G_FMT, SUBDEV_S_FMT

IMAGE_PAD, EMBEDDED_PAD = 0, 1
SENSOR_DATA = 0x7002  # a bus code that only their kernel has
FIELD_NONE = 1
EMBEDDED_8_BITS = 0x12  # CSI-2's data type
# The buffers that their drivers ask for.
BYTES = {"imx477": 16384, "imx708": 5 * 5760}


def source_pads(camera):
    text = run("media-ctl", "-d", camera.media_node, "-p").stdout
    entity = next(part for part in text.split("- entity") if camera.device in part.splitlines()[0])
    return entity.lower().count(": source")


@pytest.mark.parametrize("model", BYTES)
def test_second_pad(board, daemon, model):
    camera = board.add_camera(model)
    daemon.start()
    subdev = camera.subdev()
    expected = (BYTES[model], 1, SENSOR_DATA, FIELD_NONE)

    # cfe_link_node_pads() links the sensor's pad 1 to the channel for embedded data.
    assert source_pads(camera) == 2
    assert SUBDEV_ENUM_CODE(subdev.fd, EMBEDDED_PAD, 0, 0, 1)[2] == SENSOR_DATA

    for code in subdev.codes():
        for _, width, _, height in subdev.sizes(code):
            image = subdev.set_format(width, height, code)

            # PiSPCameraData::platformConfigure() sizes its buffers by this format, and
            # cfe_video_link_validate() wants that size and this code.
            assert SUBDEV_G_FMT(subdev.fd, 1, EMBEDDED_PAD)[2:6] == expected
            # As with their drivers, setting it changes nothing.
            assert SUBDEV_S_FMT(subdev.fd, 1, EMBEDDED_PAD, 640, 480, 0x300f)[2:6] == expected
            assert subdev.format() == image

            # csi2_get_vc_dt() refuses a pad whose descriptor has not exactly one entry.
            depth = int(code.rpartition("X")[2])
            entries = [(entry["pad"], entry["channel"], entry["data_type"])
                       for entry in camera.receiver.source()["entries"]]
            assert entries == [(IMAGE_PAD, 0, 0x2a + (depth - 8) // 2),
                               (EMBEDDED_PAD, 0, EMBEDDED_8_BITS)]


def test_one_pad_without_embedded_data(board, daemon):
    """libcamera's helper for imx219 expects none, and the Pi 4 pipeline warns if there is some."""
    camera = board.add_camera("imx219")
    daemon.start()
    camera.subdev()

    assert source_pads(camera) == 1
    assert [entry["pad"] for entry in camera.receiver.source()["entries"]] == [IMAGE_PAD]
