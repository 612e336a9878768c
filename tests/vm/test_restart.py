# SPDX-License-Identifier: GPL-2.0-only
"""The daemon is killed, hangs, is restarted or is stopped, under a stream and real systemd."""

import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import standin
from harness import wait_for
from lib.board import modprobe
from lib.daemon import drop_in

KILLS = 200 if os.environ.get("CAMSENSOR_LONG") else 4
HOLD = 0x3208  # of the OV5693


def stream(board, daemon, **options):
    camera = board.add_camera("imx219", **options)
    if options:
        daemon.configure(camera)
    daemon.start()
    subdev = camera.subdev()
    subdev.set_format(640, 480)
    subdev.set(exposure=700, analogue_gain=50)
    return camera, subdev, camera.capture().start()


def writes(camera, since):
    return [line for line in camera.chip.traffic(since) if line[0] == "W"]


@pytest.fixture
def usual_timeout(board):
    """The stub waits 100 ms for a control, as it does outside the tests."""
    modprobe("camsensor-stub")
    before = standin.STREAM_TIMEOUT_MS.read_text()
    standin.STREAM_TIMEOUT_MS.write_text("100")
    yield
    standin.STREAM_TIMEOUT_MS.write_text(before)


@pytest.mark.core
def test_kills_restarts_and_hangs_drop_no_frame(board, daemon, usual_timeout):
    """The client sets controls between two frames, as libcamera does. Its buffers last 0.8 s."""
    camera = board.add_camera("imx219")
    daemon.start()
    subdev = camera.subdev()
    subdev.set_format(640, 480)
    daemon.proxy(camera).SetFrameRate(10)
    blanking = subdev.get("vertical_blanking")
    capture = camera.capture(buffers=8).start()
    node, resets, mark = os.stat(subdev.node), camera.chip.resets, board.mark()
    chance, sequences = random.Random(1), []

    def disturb():
        for kill in range(KILLS):
            time.sleep(chance.uniform(0, 0.1))
            pid = daemon.kill()
            # Some of the kills hit a daemon that is still adopting.
            if kill % 4 == 3:
                wait_for(lambda: daemon.pid not in (0, pid))
                time.sleep(chance.uniform(0, 0.5))
                pid = daemon.kill()
            daemon.wait_restarted(pid)
            if kill % 4 == 0:
                daemon.restart()

        daemon.freeze()
        enough = len(sequences) + 12
        wait_for(lambda: len(sequences) > enough)
        daemon.kill(signal.SIGCONT)

    with ThreadPoolExecutor() as pool:
        disturbance = pool.submit(disturb)
        while not disturbance.done():
            sequences.append(capture.frame().sequence)
            values = {"exposure": 4 + 2 * (len(sequences) % 500),
                      "vertical_blanking": blanking + 2 * (len(sequences) % 10)}
            assert subdev.set(**values) == values
        disturbance.result()

    # Frames that the emulator itself was too late for are not the client's.
    counters = camera.receiver.state()
    assert (counters["lost"], counters["dropped"] - counters["missed"]) == (0, 0)
    assert sequences[-1] - sequences[0] + 1 - len(sequences) <= counters["missed"]

    wait_for(lambda: capture.frame().stamp == values["exposure"])
    wait_for(lambda: daemon.proxy(camera)["Controls"]["exposure"] == values["exposure"])
    assert subdev.get("exposure") == values["exposure"] and camera.chip.resets == resets
    assert not board.events(mark, ("rail", "line", "clock", "power", "stream"))
    assert os.path.samestat(node, os.stat(camera.subdev_node()))


@pytest.mark.parametrize("end", [signal.SIGCONT, signal.SIGKILL], ids=["hung", "dead"])
def test_what_was_set_meanwhile_is_written_in_one_hold(board, daemon, usual_timeout, end):
    camera = board.add_camera("ov5693")
    daemon.configure(camera, mode='"1296x972"', check_interval_ms=0,
                     controls="{ vertical_blanking = 1000; exposure = 500; }")
    proxy = daemon.start().proxy(camera).wait()
    subdev = camera.subdev()
    camera.capture(buffers=0).start()
    limit = subdev.control("exposure").max

    def meanwhile(*calls):
        """Returns what the last call gave, once the daemon has caught up."""
        pid = daemon.freeze()
        mark = board.mark()
        result = [subdev.set(**values) for values in calls][-1]
        daemon.kill(end)
        if end == signal.SIGKILL:
            daemon.wait_restarted(pid)
        proxy.GetControls(["exposure"])
        holds = [event.data[0] for event in camera.chip.events(mark)
                 if event.kind == "write" and event.register == HOLD]
        assert holds == [0x00, 0x10, 0xa0]
        assert camera.chip.exposure == subdev.get("exposure")
        return result

    # Back to the value that was saved at the start, which the chip no longer holds.
    subdev.set(exposure=800)
    wait_for(lambda: camera.chip.exposure == 800 and not camera.chip.held)
    assert meanwhile({"exposure": 500}) == {"exposure": 500}

    # A longer frame is taken, but the exposure has its old limit until the daemon is back.
    assert meanwhile({"vertical_blanking": 2000}, {"exposure": 9999}) == {"exposure": limit}
    assert camera.chip.frame_length == 972 + 2000
    assert subdev.control("exposure").max == limit + 1000

    # A shorter frame cuts the exposure then.
    assert meanwhile({"vertical_blanking": 500, "exposure": limit})["exposure"] == limit
    assert (camera.chip.frame_length, subdev.get("exposure")) == (972 + 500, limit - 500)


def test_a_restart_writes_nothing_and_a_stop_powers_down(board, daemon):
    camera, subdev, capture = stream(board, daemon)
    daemon.proxy(camera).SetControls({"digital_gain": 300})
    mark = board.mark()
    daemon.restart()

    proxy = daemon.proxy(camera)
    assert (proxy["State"], proxy["Mode"]) == ("streaming", "640x480")
    assert [proxy["Controls"][name] for name in ("exposure", "digital_gain")] == [700, 300]
    assert writes(camera, mark) == []
    assert camera.receiver.lost == 0

    daemon.stop()
    assert camera.is_off()
    daemon.start()
    assert capture.frames(3)[-1].stamp == 700


@pytest.mark.parametrize("falls", [True, False])
def test_lines_that_the_kernel_let_go(board, daemon, falls):
    camera, _, capture = stream(board, daemon, power="user", falls=falls)
    daemon.wait_restarted(daemon.kill())
    daemon.proxy(camera).wait("streaming")
    assert capture.frames(3)[-1].stamp == 700
    assert camera.chip.value(0x157) == 50
    assert (camera.receiver.lost > 0) == falls


def test_the_watchdog_replaces_a_hung_daemon_and_a_stuck_camera(board, daemon):
    daemon.write("sensors/imx219.conf", '''version = 1; model = "imx219"; extends = "imx219";
        controls = { hang = { type = "button"; steps = "delay 9s"; }; };''')
    with drop_in("WatchdogSec=2s\nWatchdogSignal=SIGKILL"):
        camera, subdev, capture = stream(board, daemon)
        daemon.wait_restarted(daemon.freeze())

        pid = daemon.pid
        with pytest.raises(TimeoutError):
            subdev.set(hang=1)
        daemon.wait_restarted(pid)
        assert "its thread is stuck" in daemon.log
        assert subdev.set(exposure=10) == {"exposure": 10}
        assert capture.frames(3)[-1].stamp == 10 and camera.receiver.lost == 0


def test_the_watchdog_bears_with_slow_work(board, daemon):
    daemon.write("sensors/imx219.conf", '''version = 1; model = "imx219"; extends = "imx219";
        controls = { dawdle = { type = "button"; steps = "delay 1.5s"; }; };''')
    with drop_in("WatchdogSec=3s"):
        camera, _, _ = stream(board, daemon)
        pid = daemon.pid
        for _ in range(4):
            daemon.proxy(camera).SetControls({"dawdle": 1})
        assert daemon.pid == pid and "its thread is stuck" not in daemon.log


def test_a_late_reply_is_undone(board, daemon):
    daemon.write("sensors/imx219.conf", '''version = 1; model = "imx219"; extends = "imx219";
        stream_on = "delay 2.2s; mode_select 1";''')
    camera = board.add_camera("imx219")
    daemon.start()
    camera.subdev().set_format(640, 480)
    with pytest.raises(TimeoutError):
        camera.capture().start()
    wait_for(camera.is_off)
    assert daemon.proxy(camera).wait("off")["Counters"]["starts"] == 1


@pytest.mark.parametrize("change", ["added", "broken"])
def test_a_camera_file_changes_between_two_daemons(board, daemon, change):
    camera = board.add_camera("imx219")
    if change == "broken":
        daemon.configure(camera)
    before = daemon.start().proxy(camera).wait()
    before.SetMode("640x480")
    before.Start()

    mark = board.mark()
    path = daemon.configure(camera, "no such key;" if change == "broken" else "")
    daemon.restart()
    after = daemon.proxy(camera.device if change == "broken" else camera.name).wait("streaming")
    assert after["Mode"] == "640x480" and writes(camera, mark) == []
    assert not board.events(mark, ("rail", "line", "clock", "power", "stream"))

    # Back under its first name, nothing remembers the start.
    after.Stop()
    daemon.configure(camera) if change == "broken" else path.unlink()
    daemon.restart()
    before.wait("off")
    assert not camera.chip.streaming


def test_a_reload_changes_the_subdev_in_place(board, daemon):
    camera = board.add_camera(late=True)
    daemon.start()
    subdev = camera.subdev()
    subdev.set_format(640, 480)
    subdev.set(exposure=700)
    head = 'version = 1; model = "imx219"; extends = "imx219";'

    daemon.write("sensors/imx219.conf", head + 'controls = { knob = { type = "integer"; max = 9; '
                 'steps = "0x3300 = knob"; }; };')
    daemon.reload()
    assert "knob" in camera.subdev().controls()
    with camera.capture() as capture:
        assert capture.frames(2)[-1].stamp == 700

    daemon.write("sensors/imx219.conf",
                 head + "modes = { size = [640, 128]; frame_length = 160; };")
    daemon.reload()
    assert subdev.set_format(640, 128)[1:] == (640, 128)


def test_a_reload_waits_for_the_stream(board, daemon):
    camera, subdev, capture = stream(board, daemon)
    mark = board.mark()
    daemon.write("sensors/imx219.conf", '''version = 1; model = "imx219"; extends = "imx219";
        controls = { knob = { type = "integer"; max = 9; default = 7; steps = "0x3300 = knob"; }; };
        ''')
    daemon.reload()
    assert writes(camera, mark) == [] and daemon.proxy(camera)["ReloadPending"]
    assert capture.frames(2)[-1].stamp == 700

    capture.stop()
    wait_for(lambda: not daemon.proxy(camera)["ReloadPending"])
    daemon.proxy(camera).SetControls({"knob": 8})
    assert camera.subdev().get("knob") == 8
    assert camera.capture().start().frames(2)[-1].stamp == 700 and camera.chip.value(0x3300) == 8
