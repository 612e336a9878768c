# SPDX-License-Identifier: GPL-2.0-only
"""A source and a sink on one sync line, each with a client of its own."""

import itertools

import pytest

from harness import wait_for

SMALL = 1332, 990


class Pair:
    def __init__(self, board, daemon, names=("cam0", "cam1"), **options):
        """The source and the sink have these names, which decide which the daemon starts first."""
        self.board = board
        self.cameras = [board.add_camera("imx477", name=name, **options) for name in sorted(names)]
        self.source, self.sink = sorted(self.cameras, key=lambda camera: names.index(camera.name))
        for camera, role in (self.source, "source"), (self.sink, "sink"):
            daemon.configure(camera, sync=f'{{ group = "rig"; role = "{role}"; }}',
                             mode='"%dx%d"' % SMALL, autosuspend_ms=0)
        daemon.start()
        self.captures = {camera: camera.capture(buffers=2) for camera in self.cameras}
        wait_for(lambda: all(camera.is_off() for camera in self.cameras))

    def start(self, camera, exposure):
        """As libcamera does: the flips and the format whether they change or not, then stream."""
        subdev = camera.subdev()
        subdev.set(horizontal_flip=exposure // 2 % 2, vertical_flip=0)
        subdev.set_format(*SMALL)
        subdev.set(exposure=exposure)
        self.captures[camera].start()
        self.assert_captures(camera, exposure)

    def assert_captures(self, camera, exposure):
        assert self.captures[camera].frames(2)[-1].stamp == exposure

    def assert_sink_came_first(self, since):
        """Whenever the source started, the sink was streaming."""
        wait_for(lambda: self.source.chip.streaming)
        sink_streams, starts = False, 0
        for event in self.board.events(since, ("stream",)):
            if event.name == self.sink.chip.name:
                sink_streams = event.value
            elif event.value:
                starts += 1
                assert sink_streams
        assert starts


def test_clients_start_and_stop_in_any_order(board, daemon):
    pair = Pair(board, daemon)
    orders = list(itertools.permutations(pair.cameras))
    for turn, (starts, stops) in enumerate(itertools.product(orders, orders)):
        since, exposure = board.mark(), 100 + 2 * turn
        for camera in starts:
            pair.start(camera, exposure)
        pair.assert_sink_came_first(since)

        pair.captures[stops[0]].stop()
        pair.assert_captures(stops[1], exposure)
        assert pair.sink.chip.streaming and pair.source.chip.powered
        pair.captures[stops[1]].stop()
        wait_for(lambda: all(camera.is_off() for camera in pair.cameras))
    assert (pair.source.receiver.lost, pair.sink.receiver.lost) == (0, 0)


@pytest.mark.parametrize("names", [("cam0", "cam1"), ("cam1", "cam0")])
def test_the_sink_comes_first_after_a_suspend_and_a_loss_of_power(board, daemon, names):
    pair = Pair(board, daemon, names, power="user", falls=True)
    pair.start(pair.source, 100)
    pair.start(pair.sink, 200)

    for disturb in board.suspend, lambda: daemon.wait_restarted(daemon.kill()):
        since = board.mark()
        disturb()
        pair.assert_sink_came_first(since)
        pair.assert_captures(pair.source, 100)
        pair.assert_captures(pair.sink, 200)


def test_a_restart_leaves_a_sink_without_a_client_streaming(board, daemon):
    pair = Pair(board, daemon)
    pair.start(pair.source, 100)
    since = board.mark()
    daemon.restart()
    daemon.wait_restarted(daemon.kill())
    daemon.proxy(pair.sink).wait("streaming")
    assert not board.events(since, ("power", "stream"))

    board.suspend()
    pair.assert_sink_came_first(since)
    pair.assert_captures(pair.source, 100)


def test_a_receiver_sees_the_start_of_a_sensor_that_streamed_already(board, daemon):
    camera = board.add_camera("imx477")
    daemon.start().proxy(camera).wait().Start()
    camera.subdev().set_format(*SMALL)
    since = board.mark()
    with camera.capture(buffers=0):
        assert [event.value for event in board.events(since, ("stream",))] == [0, 1]
