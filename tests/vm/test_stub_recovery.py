# SPDX-License-Identifier: GPL-2.0-only
"""The stub with the real daemon: suspends, unbinds, and a daemon that stops in mid-stream."""

import errno
import os
import random
import signal
import threading
import time
from pathlib import Path

import pytest
import standin as abi
from harness import wait_for
from lib.v4l2 import Subdev

pytestmark = pytest.mark.also_on("latest")
LONG = os.environ.get("CAMSENSOR_LONG") == "1"
GAIN = 0x0157


@pytest.fixture
def camera(board, daemon):
    camera = board.add_camera()
    daemon.start()
    camera.subdev().set_format(640, 480)
    return camera


@pytest.mark.core
def test_suspend_while_streaming(board, camera):
    sensor = camera.subdev()
    with camera.capture() as capture:
        for turn in range(50 if LONG else 3):
            sensor.set(exposure=100 + 2 * turn, analogue_gain=turn + 1)
            since = board.mark()
            board.suspend()

            assert [event.value for event in board.events(since, ("power",))] == [0, 1]
            assert camera.chip.streaming
            assert capture.frames(2)[-1].stamp == 100 + 2 * turn
            assert camera.chip.value(GAIN) == turn + 1


def test_suspend_with_a_stopped_daemon(board, camera, daemon):
    """It misses both SUSPEND and RESUME, and has to learn from the stub that the sensor slept."""
    camera.subdev().set(exposure=320)
    with camera.capture() as capture:
        daemon.freeze()
        board.suspend()
        assert not camera.chip.streaming
        daemon.kill(signal.SIGCONT)
        wait_for(lambda: camera.chip.streaming)
        assert capture.frames(2)[-1].stamp == 320


def test_stopped_daemon_catches_up(camera, daemon):
    sensor = camera.subdev()
    sensor.set(exposure=320)
    with camera.capture():
        daemon.freeze()
        assert sensor.set(exposure=98) == {"exposure": 98}
    assert camera.chip.streaming
    abi.refused(errno.ETIMEDOUT, sensor.set, exposure=50)

    daemon.kill(signal.SIGCONT)
    wait_for(lambda: not camera.chip.streaming)
    assert sensor.get("exposure") == 98
    assert daemon.proxy(camera).GetControls(["exposure"])["exposure"] == 98


class Load(threading.Thread):
    """Opens whichever subdev there is, and uses it until it goes."""

    def __init__(self, camera, seed):
        super().__init__()
        self.camera, self.rng = camera, random.Random(seed)
        self.stopping, self.calls, self.errors = False, 0, set()
        self.start()

    def use(self, node):
        sensor = Subdev(node)
        try:
            sensor.subscribe("exposure")
            for _ in range(50):
                sensor.set(exposure=self.rng.randrange(4, 400))
                sensor.get("analogue_gain")
                sensor.set_format(640, 480, active=False)
                self.calls += 1
        finally:
            sensor.close()

    def run(self):
        while not self.stopping:
            try:
                for node in self.camera.entities().values():
                    self.use(node)
            except OSError as error:
                self.errors.add(error.errno)
            time.sleep(0.005)


@pytest.mark.core
def test_unbind_under_load(camera, daemon):
    rng, pid = random.Random(5), daemon.pid
    loads = [Load(camera, seed) for seed in range(2)]
    try:
        for _ in range(200 if LONG else 4):
            camera.subdev().set_format(640, 480)
            camera.capture().start().frames(1)
            time.sleep(rng.uniform(0, 0.05))

            camera.client.unbind()
            assert camera.is_off()
            camera.close()
            camera.client.bind()
    finally:
        for load in loads:
            load.stopping = True
            load.join()

    assert all(load.calls for load in loads)
    assert all(load.errors <= {errno.ENODEV, errno.ENOENT, errno.ENXIO} for load in loads)
    assert daemon.pid == pid
    camera.subdev_node()
    wait_for(lambda: sum(os.path.realpath(fd).startswith("/dev/camsensor")
                         for fd in Path(f"/proc/{pid}/fd").iterdir()) == 1)
