# SPDX-License-Identifier: GPL-2.0-only
"""The generic CCS description beside Linux's ccs driver, on a chip that neither knows."""

import pytest
from lib import ccs
from lib.v4l2 import frame_rate

LINK_HZ = 480_000_000
# Crop and output size: all of it, a window, a binned one, and a scaled one.
CASES = [((0, 0, ccs.WIDTH, ccs.HEIGHT), (ccs.WIDTH, ccs.HEIGHT)),
         ((384, 288, 1280, 720), (1280, 720)),
         ((128, 96, 1280, 960), (640, 480)),
         ((256, 192, 1536, 1152), (1024, 768))]


def assert_clock_tree(chip, bits):
    vt_pix_div, vt_sys_div, pre_div, multiplier, op_pix_div, op_sys_div = (
        chip.value(register, 2) for register in range(0x0300, 0x030c, 2))
    pll_out = 24 / pre_div * multiplier
    tree = dict(pre_div=pre_div, pll_in=24 / pre_div, multiplier=multiplier, pll_out=pll_out,
                vt_sys_div=vt_sys_div, vt_sys=pll_out / vt_sys_div, vt_pix_div=vt_pix_div,
                vt_pix=pll_out / vt_sys_div / vt_pix_div,
                op_sys_div=op_sys_div, op_sys=pll_out / op_sys_div, op_pix_div=op_pix_div,
                op_pix=pll_out / op_sys_div / op_pix_div)
    for name, value in tree.items():
        assert ccs.LIMITS[name][0] <= value <= ccs.LIMITS[name][1], name
    # Without the lane speed model, the output clock carries the bits of both lanes.
    assert (tree["op_sys"] * 1e6, op_pix_div) == (2 * 2 * LINK_HZ, bits)


def window(chip):
    """Data format, lanes, clock, crop, output size, binning and scaling."""
    return [*(chip.read(*span).hex() for span in ((0x0112, 3), (0x0136, 2), (0x0344, 12))),
            chip.value(0x0901) if chip.value(0x0900) else 0x11,
            chip.value(0x0404, 2) if chip.value(0x0400, 2) else 16]


def test_streams_at_each_crop(board, daemon):
    camera = board.add_camera("ccs")
    daemon.start()
    subdev = camera.subdev()
    assert subdev.codes() == ["SGRBG10_1X10", "SGRBG8_1X8"]

    for (crop, size), bits in zip(CASES, (10, 8, 10, 10)):
        assert subdev.set_selection(crop) == crop
        assert subdev.set_format(*size, f"SGRBG{bits}_1X{bits}")[1:] == size
        assert subdev.selection() == crop
        with camera.capture() as capture:
            rate = frame_rate(capture.frames(3))
            assert [camera.chip.value(register, 2) for register in range(0x0344, 0x034c, 2)] == \
                [crop[0], crop[1], crop[0] + crop[2] - 1, crop[1] + crop[3] - 1]
            assert_clock_tree(camera.chip, bits)
        line = size[0] + subdev.get("horizontal_blanking")
        frame = size[1] + subdev.get("vertical_blanking")
        assert rate == pytest.approx(subdev.get("pixel_rate") / line / frame, 1e-3)


def test_agrees_with_the_intree_driver(board, daemon):
    ours, theirs = board.add_camera("ccs"), board.add_camera("ccs", driver="intree")
    daemon.start()
    subdev = ours.subdev()
    array, binner, scaler = map(theirs.subdev, ("pixel_array", "binner", "scaler"))

    for crop, size in CASES:
        subdev.set_selection(crop)
        subdev.set_format(*size)
        array.set_selection(crop)
        binner.set_format(*crop[2:])
        binned = size if crop[2] == 2 * size[0] else crop[2:]
        binner.set_selection((0, 0, *binned), "compose")
        scaler.set_format(*binned)
        scaler.set_selection((0, 0, *size), "compose")

        for name in "exposure", "analogue_gain", "digital_gain":
            value = subdev.control(name).min + crop[0] // 2
            assert subdev.set(**{name: value}) == array.set(**{name: value})
        with ours.capture() as our_capture, theirs.capture() as their_capture:
            assert our_capture.frames(1)[0].size == their_capture.frames(1)[0].size
            assert window(ours.chip) == window(theirs.chip)
            assert ours.chip.read(0x0202, 14) == theirs.chip.read(0x0202, 14)
            assert_clock_tree(theirs.chip, 10)
