# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl capture and doctor through Linux's receiver drivers, with no set-up of the graph."""

import os
import shutil

import pytest
from harness import run
from lib.pictures import assert_chart, capture, read_dng, read_png
from receivers.rig import RECEIVERS, on_receiver

VGA = 640, 480
QUICK = "--skip", 2
# The pixel format that each receiver lists first, and the other that it has for ten bits.
BAYER = {"unicam": ("pRAA", "RG10"), "rp1-cfe": ("pRAA", "RG16"), "imx-mipi-csis": ("RG10", None),
         "rkisp1": ("RG10", None)}


def on(*receivers):
    """These, on the one guest that has all four. A long run takes each on each guest."""
    if os.environ.get("CAMSENSOR_LONG"):
        return pytest.mark.parametrize("receiver", [on_receiver(name) for name in RECEIVERS])
    return pytest.mark.parametrize(
        "receiver", [pytest.param(name, marks=pytest.mark.guests("latest")) for name in receivers])


def start(receivers, daemon, receiver, camera, mode, **options):
    rig = receivers.add(receiver, camera, **options)
    if options.get("driver") != "intree":
        daemon.start()
    rig.nodes()
    if mode:
        daemon.ctl("set-mode", mode)
    return rig


def keep(path, name):
    """For a person to look at."""
    shutil.copy(path, f"/out/capture-{name}.png")
    return path


@on(*RECEIVERS)
def test_bayer(receivers, daemon, receiver, tmp_path):
    start(receivers, daemon, receiver, "imx219", "640x480")
    first, other = BAYER[receiver]

    result = capture(tmp_path / "first.png")
    assert result["pixel_format"] == first and result["damaged"] == 0
    assert_chart(read_png(keep(tmp_path / "first.png", receiver)), VGA)
    if other:
        assert capture(*QUICK, "--pixel-format", other, tmp_path / "b.png")["pixel_format"] == other
        assert_chart(read_png(keep(tmp_path / "b.png", f"{receiver}-unpacked")), VGA)
    capture(*QUICK, "--format", "SRGGB8_1X8", tmp_path / "c.dng")
    assert_chart(read_dng(tmp_path / "c.dng"), VGA)


@on("imx-mipi-csis")
def test_with_no_set_up_at_all(receivers, daemon, receiver, tmp_path):
    start(receivers, daemon, receiver, "imx219", None)
    run("camsensorctl", "capture", "first.png", cwd=tmp_path)
    assert_chart(read_png(tmp_path / "first.png"), (3280, 2464))


@on(*RECEIVERS)
def test_yuv(receivers, daemon, receiver, tmp_path):
    start(receivers, daemon, receiver, "ov5640", None)
    # The emulated chip has no automatic exposure.
    daemon.ctl("set", "auto_exposure=1", "gain_automatic=0", "20ms", "2x")
    assert capture(*QUICK, tmp_path / "a.png")["format"] == "UYVY8_1X16"
    assert_chart(read_png(keep(tmp_path / "a.png", f"{receiver}-yuv")), VGA)


@on(*RECEIVERS)
def test_grey(receivers, daemon, receiver, tmp_path):
    start(receivers, daemon, receiver, "ov9282", "640x400")
    daemon.ctl("set", "hflip=0", "vflip=0")
    if receiver == "rkisp1":
        refusal = daemon.ctl("capture", tmp_path / "a.png", check=False).stderr
        assert "'rkisp1_csi' does not take Y10_1X10/640x400" in refusal
        assert "Likely cause: format-mismatch" in daemon.ctl("doctor", check=False).stdout
        return
    capture(*QUICK, tmp_path / "a.png")
    assert_chart(read_png(keep(tmp_path / "a.png", f"{receiver}-grey")), (640, 400), grey=True)


@on("rkisp1")
def test_a_dry_run_for_a_kernel_driver(receivers, daemon, receiver, tmp_path):
    """The commands alone must set the graph up, and give the bytes that capture gives."""
    start(receivers, daemon, receiver, "imx219-456mhz", None, driver="intree")
    arguments = "--mode", "640x480", *QUICK
    run("sh", "-e", "-c", daemon.ctl("capture", *arguments, "--dry-run", tmp_path / "a.raw").stdout)
    stride = capture(*arguments, tmp_path / "b.raw")["stride"]
    theirs, ours = ((tmp_path / name).read_bytes()[stride:] for name in ("a.raw", "b.raw"))
    assert theirs == ours and len(set(ours)) > 8


@pytest.mark.guests("latest")
def test_the_links_that_libcamera_leaves_are_cut(receivers, daemon, tmp_path):
    """rp1-cfe waits for every node whose link is enabled."""
    rig = start(receivers, daemon, "rp1-cfe", "imx219", "640x480")
    run("media-ctl", "-d", rig.media_node, "-l",
        "'csi2':1 -> 'pisp-fe':0[1], 'rp1-cfe-fe-config':0 -> 'pisp-fe':1[1],"
        "'pisp-fe':2 -> 'rp1-cfe-fe-image0':0[1], 'pisp-fe':4 -> 'rp1-cfe-fe-stats':0[1]")
    capture(*QUICK, tmp_path / "a.png")
    assert_chart(read_png(tmp_path / "a.png"), VGA)


@pytest.mark.guests("latest")
@pytest.mark.parametrize("quiet_kernel", [None])  # the driver warns that its frame never ends
def test_doctor_names_a_wrong_lane_count_in_the_device_tree(receivers, daemon):
    start(receivers, daemon, "imx-mipi-csis", "imx219-miswired", "640x480")
    text = daemon.ctl("doctor", check=False).stdout
    assert "on 2 lanes, but the receiver has 1" in text and "Likely cause: lane-count" in text
