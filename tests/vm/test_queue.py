# SPDX-License-Identifier: GPL-2.0-only
"""Controls for given frames. What a frame was taken with comes from the chip, inside the frame."""

import select
import signal
import struct
import time
from pathlib import Path

import pytest
from harness import BusError, wait_for
from lib import pictures
from lib.load import busy_processors
from lib.queue import BRACKET, SHOWN, Queue, start_stream

SLOW_FPS = 15  # an emulator on the host's clock keeps up with this, mostly
BUS_HZ = 400_000


def take_frames(capture, queue, count):
    """Each report from now on with its frame, until so many frames that are called good."""
    frames, pairs = {}, []
    while sum(report.outcome == "ok" for report, _ in pairs) < count:
        frame = capture.frame()
        frames[frame.sequence] = frame
        queue.read()
        pairs = [(report, frames[report.frame]) for report in queue.reports
                 if report.frame in frames]
        assert len(frames) < 20 + 10 * count, queue.reports
    return pairs


def assert_good_frames_are_right(pairs):
    for report, frame in pairs:
        assert report.outcome != "ok" or (frame.exposure, frame.gain) == SHOWN[report.set]


@pytest.mark.core
def test_frames_have_their_sets_or_are_reported(board, daemon):
    camera = board.add_camera("imx219")
    daemon.start()
    proxy, capture = start_stream(daemon, camera, SLOW_FPS)
    threads = Path(f"/proc/{daemon.pid}/task")
    before = len(list(threads.iterdir()))

    with Queue(proxy, BRACKET) as queue:
        take = take_frames(capture, queue, 6)
        assert_good_frames_are_right(take)
        with pytest.raises(BusError, match="has a queue of controls already"):
            Queue(proxy, BRACKET)

        daemon.freeze()
        time.sleep(4 / SLOW_FPS)
        daemon.kill(signal.SIGCONT)
        take = take_frames(capture, queue, 6)
        assert_good_frames_are_right(take)
        assert any((frame.exposure, frame.gain) != SHOWN[report.set] for report, frame in take)

        first = queue.reports[0].frame
        assert [(report.frame, report.set) for report in queue.reports] == \
            [(first + i, i % 3) for i in range(len(queue.reports))]

        camera.chip.fail(register=0x157)
        wait_for(lambda: queue.read() and queue.reports[-1].outcome == "failed")
        camera.chip.mend()

    # Closed, it leaves the last set, in V4L2 too.
    assert proxy.GetControls(list(BRACKET[-1])) == BRACKET[-1]
    assert camera.subdev().get("exposure") == BRACKET[-1]["exposure"]
    wait_for(lambda: len(list(threads.iterdir())) == before)

    # Once, from a given frame, with frames of their own lengths and a value that is kept.
    first = capture.frames(1)[0].sequence + 12
    sets = [dict(frame_rate=(10, "fps"), exposure=(0.09, "s")), dict(analogue_gain=(2, "x")),
            dict(frame_rate=(SLOW_FPS, "fps"), exposure=101)]
    with Queue(proxy, sets, first, rounds=1) as queue:
        frames = {frame.sequence: frame for frame in capture.frames(16)}
        assert queue.wait().end == "done"
    assert [report.frame for report in queue.reports] == [first, first + 1, first + 2]
    assert queue.achieved[0]["exposure"][0] == pytest.approx(0.09, rel=1e-3)
    lines = round(0.09 * 364.8e6 / 3560 / 2) * 2  # binned, it counts pairs of lines
    expected = [(lines, 4000, 10), (lines, 2000, 10), (102, 2000, SLOW_FPS)]
    judged = [report for report in queue.reports
              if report.outcome == "ok" and {report.frame, report.frame + 1} <= frames.keys()]
    assert judged
    for report in judged:
        frame, after = frames[report.frame], frames[report.frame + 1]
        exposure, gain, fps = expected[report.set]
        assert (frame.exposure, frame.gain) == (exposure, gain)
        assert after.time_ns - frame.time_ns == pytest.approx(1e9 / fps, rel=1e-3)

    with Queue(proxy, BRACKET, first_frame=first) as queue:
        assert queue.wait().end == "it is too late for the first frame"
    with Queue(proxy, BRACKET) as queue:
        queue.wait(1)
        camera.subdev().set(exposure=50)
        assert queue.wait().end == "another client has changed exposure"
        assert proxy.GetControls(list(BRACKET[-1])) == BRACKET[-1] | dict(exposure=50)
    with Queue(proxy, BRACKET) as queue:
        queue.wait(1)
        capture.stop()
        assert queue.wait().end == "the stream has stopped"


def test_what_cannot_work_is_refused(board, daemon):
    camera = board.add_camera("imx477")
    proxy = daemon.start().proxy(camera).wait()
    proxy.SetMode("1332x990")

    def refused(text, sets):
        with pytest.raises(BusError, match=text):
            Queue(proxy, sets)

    refused("NotStreaming", BRACKET)
    proxy.Start()
    refused("NotStreaming", BRACKET)
    camera.capture(buffers=0).start()
    before = proxy["Controls"]

    refused("name no control", [{}])
    refused("set 1: .*did you mean 'exposure'", [dict(exposure=10), dict(exposur=10)])
    refused("horizontal_flip cannot change from frame to frame", [dict(horizontal_flip=1)])
    refused("pixel_rate is read-only", [dict(pixel_rate=1)])
    # This sensor's blanking is written a frame before its exposure.
    refused("exposure cannot be 5000", [dict(vertical_blanking=6000, exposure=5000),
                                        dict(vertical_blanking=1000, exposure=100)])
    camera.receiver.set(mute=True)
    refused("NotSupported.*does not tell when a frame starts", BRACKET)
    assert proxy["Controls"] == before


def test_a_flash_on_every_other_frame(board, daemon):
    camera = board.add_camera("imx219")
    camera.add_flash()
    daemon.configure(camera, 'flash = "lm3560";')
    daemon.start()
    proxy, _ = start_stream(daemon, camera, SLOW_FPS, buffers=0)
    proxy.SetControls(dict(led_mode=1))

    mark = board.mark()
    with Queue(proxy, [dict(strobe=1), {}], rounds=4) as queue:
        reports = queue.wait().reports
    # By the data sheet, 0x0b in register 0x10 fires it.
    flashes_us = [event.time_ns / 1000 for event in camera.flash.events(mark)
                  if (event.kind, event.register, event.data) == ("write", 0x10, b"\x0b")]
    judged = [(before, report) for before, report in zip(reports, reports[1:])
              if report.outcome == "ok"]
    assert {report.set for _, report in judged} == {0, 1}
    for before, report in judged:
        assert sum(before.time_us < at < report.time_us for at in flashes_us) == 1 - report.set


def test_capture_saves_a_bracket(board, daemon, tmp_path):
    camera = board.add_camera("imx219")
    proxy = daemon.start().proxy(camera).wait()
    proxy.SetMode("640x480")
    proxy.SetFrameRate(SLOW_FPS)
    before, path = proxy["Controls"], tmp_path / "a.raw"

    result = pictures.capture("--skip", 1, "--count", 2, "--bracket",
                              "exposure=100,1x:exposure=400,2x:exposure=800,4x", path)
    raw = path.read_bytes()
    assert [struct.unpack_from("<2I", raw, at + 8) for at in range(0, len(raw), 640 * 480 * 2)] == \
        2 * SHOWN
    assert [frame["set"] for frame in result["bracket"]] == [0, 1, 2] * 2
    assert result["bracket"][1]["controls"] == {"exposure": {"value": 400, "unit": ""},
                                                "analogue_gain": {"value": 2, "unit": "x"}}
    assert proxy["Controls"] == before

    text = daemon.ctl("capture", "--skip", 1, "--bracket", "1ms:1s,digital_gain=2x", path).stdout
    assert "the nearest to 1 s" in text and "no delay for digital_gain" in text

    camera.receiver.set(mute=True)
    refused = daemon.ctl("capture", "--skip", 1, "--bracket", "1ms:2ms", path, check=False)
    assert refused.returncode == 1 and "does not tell when a frame starts" in refused.stderr


def run_brackets(board, daemon, number, fps, count):
    """Each camera must show `count` frames in a row, each with its set and reported so."""
    cameras = [board.add_camera("imx219", bus=board.add_bus(speed_hz=BUS_HZ))
               for _ in range(number)]
    for camera in cameras:
        daemon.configure(camera, realtime_priority=50, lock_memory="true")
    daemon.start()
    proxies, captures = zip(*(start_stream(daemon, camera, fps) for camera in cameras))
    assert proxies[0]["FrameRate"] == pytest.approx(fps, rel=0.01)
    queues = [Queue(proxy, BRACKET) for proxy in proxies]
    frames = {capture.fd: {} for capture in captures}

    with busy_processors():
        while any(len(taken) < count + 20 for taken in frames.values()):
            ready = select.select(frames, [], [], 5)[0]
            assert ready
            for capture, queue in zip(captures, queues):
                if capture.fd in ready:
                    frame = capture.frame()
                    frames[capture.fd][frame.sequence] = frame
                    queue.read()

    for capture, queue in zip(captures, queues):
        taken = frames[capture.fd]
        reports = {report.frame: report for report in queue.wait(len(queue.reports) + 1).reports}
        assert {report.outcome for report in queue.reports} == {"ok"}
        # The buffers ran out while the test was being set up.
        for sequence in range(max(taken) - count + 1, max(taken) + 1):
            frame = taken[sequence]
            assert (frame.exposure, frame.gain) == SHOWN[reports[sequence].set]
            assert reports[sequence].set == (sequence - queue.reports[0].frame) % 3
        queue.close()


@pytest.mark.instruction_clock
def test_ten_thousand_frames_at_120_fps_beside_a_busy_loop(board, daemon):
    run_brackets(board, daemon, 1, fps=120, count=10_000)


@pytest.mark.instruction_clock
def test_sixteen_cameras_at_60_fps_miss_no_frame(board, daemon):
    run_brackets(board, daemon, 16, fps=60, count=600)
