# SPDX-License-Identifier: GPL-2.0-only
"""set tells what it clamped, rounded or moved, and the command that it advises works."""

import json

import pytest

from harness import CAMSENSORCTL, run, wait_for

IMX219_LINE_S = 3448 / 182.4e6


def start(daemon, model, mode=None):
    camera = daemon.start(simulate=model).camera()
    wait_for(lambda: camera["Mode"])
    if mode:
        camera.call("SetMode", "s", mode)
    return camera


def notes(daemon, *arguments):
    """By control and kind."""
    result = json.loads(daemon.ctl("--json", "set", *arguments).stdout)
    return {(note["control"], note["kind"]): note for note in result["notes"]}


def follow(daemon, note):
    env = dict(daemon.bus.env, PATH=f"{CAMSENSORCTL.parent}:{daemon.bus.env['PATH']}")
    run("sh", "-e", "-c", note["command"], env=env)


def test_an_exposure_longer_than_the_frame(daemon):
    camera = start(daemon, "imx477")
    text = daemon.ctl("set", "4s").stdout
    assert f"at {camera['FrameRate']:.3f} fps, the frame holds the exposure to" in text
    assert "to reach it: camsensorctl --user set --fit exposure=4s\n" in text
    assert camera["ExposureTime"] < 0.11

    line = camera["Controls"]["horizontal_blanking"]
    follow(daemon, notes(daemon, "sim0", "4s")["exposure", "clamped"])
    assert camera["ExposureTime"] == pytest.approx(4, rel=1e-4)
    assert camera["FrameRate"] == pytest.approx(1 / 4, rel=1e-2)
    assert camera["Controls"]["horizontal_blanking"] == line


def test_fit_lengthens_the_line_when_the_frame_is_at_its_longest(daemon):
    camera = start(daemon, "imx477")
    before, rate = camera["Controls"], camera["FrameRate"]
    said = notes(daemon, "--fit", "400s")
    assert camera["ExposureTime"] == pytest.approx(400, rel=1e-4)
    assert said.keys() >= {(name, "moved") for name in
                           ("horizontal_blanking", "vertical_blanking", "frame_rate")}

    too_fast = notes(daemon, f"{rate:.2f}fps")["frame_rate", "clamped"]
    assert "line is too long" in too_fast["reason"]
    follow(daemon, too_fast)
    assert camera["FrameRate"] == pytest.approx(rate, rel=1e-3)

    assert "command" not in notes(daemon, "--fit", "100000s")["exposure", "clamped"]
    daemon.ctl("set", "frame_rate=default", "exposure=default")
    assert camera["Controls"] == before


def test_fit_leaves_alone_what_fits_or_was_named(daemon):
    camera = start(daemon, "imx219", "1920x1080")
    rate = camera["FrameRate"]
    daemon.ctl("set", "--fit", "5ms")
    assert camera["FrameRate"] == rate
    assert ("exposure", "clamped") in notes(daemon, "--fit", "25fps", "100ms")
    assert camera["FrameRate"] == pytest.approx(25, rel=1e-3)

    daemon.ctl("set", "--fit", "exposure=10000")
    assert camera["Controls"]["exposure"] == 10000
    assert camera["Controls"]["vertical_blanking"] == 10000 + 4 - 1080


def test_a_time_holds_for_the_line_that_is_set_with_it(daemon):
    camera = start(daemon, "imx477")
    daemon.ctl("set", "hblank=40000", "10ms", "2fps")
    assert camera["ExposureTime"] == pytest.approx(0.01, rel=1e-2)
    assert camera["FrameRate"] == pytest.approx(2, rel=1e-3)
    assert "counts lines" in notes(daemon, "hblank=50000")["exposure", "moved"]["reason"]


def test_a_faster_rate_tells_of_the_exposure_that_it_cuts(daemon):
    start(daemon, "imx219", "1920x1080")
    daemon.ctl("set", "5fps", "150ms")
    text = daemon.ctl("set", "10fps").stdout
    assert f"exposure: {round(0.1 / IMX219_LINE_S) - 4} (" in text
    assert "moved: from 150 ms, as the frame is now too short for that" in text


@pytest.mark.parametrize("words, kind, reached, value", [
    ("60fps", ("frame_rate", "clamped"), "FrameRate", 60),
    ("gain=2.0", ("analogue_gain", "unit"), "Gain", 2),
    ("gain=4", ("analogue_gain", "unit"), "Gain", 4),
])
def test_the_advised_command_reaches_the_value(daemon, words, kind, reached, value):
    camera = start(daemon, "imx219", "3280x2464")
    note = notes(daemon, words)[kind]
    assert camera[reached] != pytest.approx(value, rel=0.1)
    follow(daemon, note)
    assert camera[reached] == pytest.approx(value, rel=1e-3)


def test_a_sensor_that_lists_its_rates(daemon):
    camera = start(daemon, "ov5640", "640x480")
    assert "no mode is that fast" in notes(daemon, "1000fps")["frame_rate", "clamped"]["reason"]
    note = notes(daemon, "25fps")["frame_rate", "rounded"]
    assert "nearest" in note["reason"] and camera["FrameRate"] == pytest.approx(30)
    follow(daemon, note)
    assert camera["FrameRate"] == pytest.approx(25, rel=1e-3)


def test_limits_and_steps(daemon):
    camera = start(daemon, "imx219", "1920x1080")
    assert notes(daemon, "analogue_gain=128", "exposure=100", "digital_gain=2x") == {}
    said = notes(daemon, "analogue_gain=999", "1ms", "digital_gain=1.001x")
    assert "0 to 232" in said["analogue_gain", "clamped"]["reason"]
    assert f"steps of {IMX219_LINE_S * 1e6:.5g} us" in said["exposure", "rounded"]["reason"]
    assert ("digital_gain", "rounded") in said
    assert ("exposure", "clamped") in notes(daemon, "1us")

    follow(daemon, notes(daemon, "32x")["analogue_gain", "clamped"])
    assert camera["Gain"] * camera["Controls"]["digital_gain"] / 256 == pytest.approx(32, 1e-2)
