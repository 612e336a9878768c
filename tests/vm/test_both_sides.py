# SPDX-License-Identifier: GPL-2.0-only
"""V4L2 and D-Bus at once on one IMX219, against a model of its data sheet."""

import errno
import multiprocessing
import os
import random

import pytest

from harness import BusError
from lib import daemon as daemon_module

LONG = os.environ.get("CAMSENSOR_LONG")
CALLS = 100_000 if LONG else 1000
FRAME_LENGTHS = {(1920, 1080): 1763, (1640, 1232): 1706, (640, 480): 1706, (3280, 2464): 3526}
REGISTERS = {"analogue_gain": (0x157, 1), "digital_gain": (0x158, 2)}
LINES = ("exposure", "vertical_blanking")


def rows_at_once(height):
    """The binned modes count lines in pairs."""
    return 2 if height in (1232, 480) else 1


class Model:
    def __init__(self):
        self.size, self.streaming = (3280, 2464), False
        self.values = {"exposure": 1600, "vertical_blanking": 1062, "analogue_gain": 0,
                       "digital_gain": 256}

    def ranges(self):
        height, rows = self.size[1], rows_at_once(self.size[1])
        return {"vertical_blanking": (32, 0xfffe - height), "analogue_gain": (0, 232),
                "digital_gain": (256, 4095),
                "exposure": (4, height + self.values["vertical_blanking"] - 4 * rows)}

    def set(self, **values):
        self.values |= values
        for name in self.ranges():
            low, high = self.ranges()[name]
            value = min(max(self.values[name], low), high)
            if name in LINES:
                value += value % rows_at_once(self.size[1])
            self.values[name] = value

    def set_size(self, size):
        if size != self.size:
            self.size = size
            self.set(vertical_blanking=FRAME_LENGTHS[size] - size[1])


def random_controls(chance):
    limits = {"exposure": 5000, "vertical_blanking": 3000, "analogue_gain": 260,
              "digital_gain": 4200}
    return {name: chance.randrange(limits[name])
            for name in chance.sample(sorted(limits), chance.randint(1, 3))}


def registers(chip, height):
    rows = rows_at_once(height)
    return {name: chip.value(*place) for name, place in REGISTERS.items()} | \
        {"exposure": rows * chip.value(0x15a, 2),
         "vertical_blanking": rows * chip.value(0x160, 2) - height}


@pytest.mark.parametrize("seed", range(3 if LONG else 1))
def test_random_calls_agree_with_the_model(board, daemon, seed):
    camera = board.add_camera("imx219")
    daemon.start()
    subdev, proxy, capture = camera.subdev(), daemon.proxy(camera), camera.capture(buffers=0)
    chance, model = random.Random(seed), Model()

    for step in range(500 if LONG else 60):
        roll, controls = chance.randrange(20), random_controls(chance)
        size = chance.choice(list(FRAME_LENGTHS)[:3])
        if roll < 7:
            # V4L2 holds each value to the range that it had before the call.
            clamped = {name: min(max(value, model.ranges()[name][0]), model.ranges()[name][1])
                       for name, value in controls.items()}
            subdev.set(**controls)
            model.set(**clamped)
        elif roll < 14:
            proxy.SetControls(controls)
            model.set(**controls)
        elif roll < 18:
            try:
                subdev.set_format(*size) if roll % 2 else proxy.SetMode("%dx%d" % size)
                assert not model.streaming or size == model.size
                model.set_size(size)
            except (OSError, BusError) as error:
                assert model.streaming
                assert getattr(error, "errno", None) == errno.EBUSY or "Busy" in str(error)
        else:
            capture.stop() if model.streaming else capture.start()
            model.streaming = not model.streaming

        shown = proxy["Controls"]
        for name, value in model.values.items():
            assert (subdev.get(name), shown[name]) == (value, value), (step, name)
        assert subdev.control("exposure").max == model.ranges()["exposure"][1]
        assert subdev.format()[1:] == tuple(proxy["Size"]) == model.size
        assert camera.chip.streaming == model.streaming
        if model.streaming:
            assert registers(camera.chip, model.size[1]) == model.values


def write(index, counts, setter):
    """Until all writers have made their calls, so that they overlap from first to last."""
    daemon_module.system_bus.cache_clear()
    chance = random.Random(index)
    try:
        while sum(counts) < CALLS or min(counts) < CALLS // 50:
            setter(random_controls(chance))
            counts[index] += 1
    finally:
        if counts[index] < CALLS // 50:  # it has failed, and the others must not wait for it
            counts[index] = CALLS


@pytest.mark.core
def test_concurrent_writers_end_in_agreement(board, daemon):
    camera = board.add_camera("imx219")
    daemon.start()
    subdev, proxy = camera.subdev(), daemon.proxy(camera)
    subdev.set_format(640, 480)
    camera.capture(buffers=0).start()
    counts, pid = multiprocessing.RawArray("l", 4), daemon.pid

    def over_dbus(controls):
        proxy.SetControls(controls)

    def over_v4l2(controls):
        subdev.set(**controls)

    writers = [multiprocessing.Process(target=write, args=(index, counts, setter))
               for index, setter in enumerate([over_v4l2, over_dbus] * 2)]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()

    print("calls over V4L2 and D-Bus:", sum(counts[0::2]), sum(counts[1::2]))
    assert [writer.exitcode for writer in writers] == [0] * 4 and daemon.pid == pid
    written, shown = registers(camera.chip, 480), proxy["Controls"]
    assert written == {name: subdev.get(name) for name in written}
    assert written == {name: shown[name] for name in written}
