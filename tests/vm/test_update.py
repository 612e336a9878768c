# SPDX-License-Identifier: GPL-2.0-only
"""The path of a control update: what it may do. Nothing is timed."""

import errno
import os
from collections import Counter
from pathlib import Path

import pytest
import standin as abi
from lib import v4l2
from lib.tracing import trace
from standin import refused

camera, standins = abi.camera, abi.standins
ALLOCATORS = ("malloc", "calloc", "realloc")


def stream(daemon, camera):
    daemon.start()
    camera.subdev().set_format(640, 480)
    camera.capture(buffers=0).start()
    return camera.subdev()


def test_an_update_is_one_transfer_and_no_allocation(daemon, camera):
    sensor, number = stream(daemon, camera), 20
    thread, = (int(task.name) for task in Path(f"/proc/{daemon.pid}/task").iterdir()
               if (task / "comm").read_text().strip() == camera.device)

    def update():
        for i in range(number):
            sensor.set(exposure=100 + 2 * i, analogue_gain=1 + i, digital_gain=300 + i)
        assert daemon.proxy(camera)["Controls"]["exposure"] == 100 + 2 * i

    edges = trace([thread, daemon.pid], update, ALLOCATORS)
    made = Counter(edge.name for edge in edges if edge.thread == thread)
    # The main thread allocates for that D-Bus call, which shows that the probes work.
    assert any(edge.name == "call malloc" for edge in edges)
    assert not any(made[f"call {name}"] for name in ALLOCATORS)

    # Up to the reply. The waking of the main thread, and the wait for more, come after it.
    names = " ".join(edge.name.replace(" ", "_") for edge in edges
                     if edge.thread == thread and not edge.name.endswith("futex"))
    assert names.count("exit_read enter_ioctl exit_ioctl enter_write") >= number - 1


def test_both_sides_show_an_update_when_it_returns(daemon, camera):
    sensor, proxy = stream(daemon, camera), daemon.proxy(camera)
    for gain in range(1, 30):
        assert sensor.set(analogue_gain=gain) == {"analogue_gain": gain}
        assert proxy["Controls"]["analogue_gain"] == gain == camera.chip.read()[0x0157]


@pytest.mark.core
def test_the_largest_messages_pass_whole(camera, standins):
    standin = standins(camera)
    standin.controls = {f"knob_{i}": abi.Control(0x9a2100 + i, v4l2.INTEGER, 0, 999, 0,
                                                 label=f"Knob {i}") for i in range(128)}
    standin.models[1:] = "", ""
    standin.describe()
    sensor = camera.subdev("acme ")

    values = {name: 1 + i for i, name in enumerate(standin.controls)}
    assert standin.serve(sensor.set, **values) == values
    assert [request.values for request in standin.requests] == [values]
    assert standin.snapshot().values == values
    refused(errno.EINVAL, os.write, standin.fd,
            standin.message(abi.UPDATE, [*standin.controls, "knob_0"]))
