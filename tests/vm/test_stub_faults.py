# SPDX-License-Identifier: GPL-2.0-only
"""The stub alone, with a daemon that is dead, stopped, late or wrong, and as it is taken away."""

import errno
import os
import random
import signal
import struct
import time
from pathlib import Path

import pytest
import standin as abi
from harness import run, wait_for
from lib.board import modprobe
from standin import refused

camera, standin, standins = abi.camera, abi.standin, abi.standins
pytestmark = pytest.mark.also_on("latest")
LONG = os.environ.get("CAMSENSOR_LONG") == "1"


@pytest.mark.parametrize("dead", (False, True), ids=("stopped", "dead"))
def test_deadline_then_fail_fast(camera, standin, dead):
    sensor = camera.subdev("acme ")
    if dead:
        standin.close()

    abi.set_deadline(200)
    start = time.monotonic()
    refused(errno.ETIMEDOUT, sensor.set, exposure=10)
    assert time.monotonic() - start >= 0.19

    abi.set_deadline(600_000)  # from here on, a call that waited would hang the test
    refused(errno.ETIMEDOUT, sensor.set_format, 320, 240)
    assert (sensor.get("exposure"), sensor.get("temperature")) == (1600, 0)
    assert sensor.format()[1:] == (640, 480)

    if dead:
        standin.open()
    standin.expect(abi.RESYNC)
    assert standin.snapshot().flags == abi.DESCRIBED
    assert standin.serve(sensor.set, exposure=10) == {"exposure": 10}


@pytest.mark.core
@pytest.mark.parametrize("how", ("dead", "dies", "hangs"))
def test_a_frame_loop_never_waits_for_a_daemon_that_is_away(camera, standin, how):
    sensor, flash = camera.subdev("acme "), camera.subdev("flash")
    standin.serve(camera.capture().start)
    abi.set_deadline(600_000)  # a call that waited would hang the test
    if how == "dead":
        standin.close()
    elif how == "hangs":
        abi.STREAM_TIMEOUT_MS.write_text("100")
    call = standin.begin(sensor.set, exposure=10, vertical_blanking=40)
    if how == "dies":
        standin.expect(abi.SET_CONTROLS)
        standin.close()
    assert call.result(10) == {"exposure": 10, "vertical_blanking": 40}

    abi.set_deadline(600_000)
    assert sensor.set(exposure=9999) == {"exposure": 1759}
    assert (sensor.get("exposure"), sensor.get("temperature")) == (1759, 0)
    refused(errno.ETIMEDOUT, flash.set, strobe=1)

    # The next daemon starts from a snapshot that the client then outdates.
    if how != "hangs":
        standin.open()
    assert standin.snapshot().values["vertical_blanking"] == 40
    standin.change("vertical_blanking", value=40)
    sensor.set(exposure=20)
    os.write(standin.fd, standin.description())
    standin.expect(abi.RESYNC)
    standin.wait_done()
    assert sensor.get("exposure") == standin.snapshot().values["exposure"] == 20

    assert standin.serve(sensor.set, exposure=30) == {"exposure": 30}
    assert [request.values for request in standin.requests] == [{"exposure": 30}]


def test_a_stop_that_gets_no_answer_is_left_in_the_copy(camera, standin):
    capture = camera.capture()
    standin.serve(capture.start)
    abi.set_deadline(200)
    capture.stop()
    standin.expect(abi.RESYNC)
    assert standin.snapshot().flags == abi.DESCRIBED


def test_late_reply_is_dropped(camera, standin):
    sensor = camera.subdev("acme ")
    abi.set_deadline(1000)
    call = standin.begin(sensor.set_format, 320, 240)
    request = standin.expect(abi.SET_FORMAT)
    assert sensor.get("exposure") == 1600
    refused(errno.ETIMEDOUT, call.result)

    standin.accept(request)
    refused(errno.ESTALE, standin.reply, request)
    standin.expect(abi.RESYNC)
    assert sensor.format()[1:] == standin.snapshot().format[1:] == (640, 480)


def test_waiting_caller_can_be_killed(camera, standin):
    sensor = camera.subdev("acme ")
    abi.set_deadline(600_000)
    pid = os.fork()
    if not pid:
        try:
            sensor.set(exposure=10)
        finally:
            os._exit(1)

    standin.expect(abi.SET_CONTROLS)
    os.kill(pid, signal.SIGKILL)
    assert os.waitpid(pid, 0)[1] == signal.SIGKILL
    standin.expect(abi.RESYNC)
    assert sensor.get("exposure") == 1600


def test_request_is_offered_to_the_next_daemon(camera, standin):
    call = standin.begin(camera.subdev("acme ").set, exposure=10)
    first = standin.expect(abi.SET_CONTROLS)
    standin.close()

    standin.open()
    assert standin.snapshot().values["exposure"] == 1600
    os.write(standin.fd, standin.description())
    assert standin.expect(abi.SET_CONTROLS) == first
    standin.accept(first)
    standin.reply(first)
    assert call.result() == {"exposure": 10}


def test_bad_controls_are_refused_whole(camera, standin):
    standin.change("analogue_gain", value=5)
    good = dict(standin.controls)
    for name, fields in [
            ("exposure", dict(step=1 << 32)), ("exposure", dict(step=0)),
            ("exposure", dict(value=1760)), ("exposure", dict(max=1 << 31)),
            ("test_pattern", dict(max=2)), ("led_mode", dict(max=3)),
            ("link_frequency", dict(max=1)), ("horizontal_flip", dict(flags=8)),
            ("focus_absolute", dict(entity=3))]:
        standin.change(name, **fields)
        refused(errno.EINVAL, standin.update)
        refused(errno.EINVAL, standin.describe)
        standin.controls = dict(good)

    for name, fields in [
            ("serial", dict(data=b"12345678")), ("serial", dict(data=b"123456789\0")),
            ("temperature", dict(label="")), ("temperature", dict(label="x" * 32)),
            ("temperature", dict(id=0x9a2101)), ("exposure", dict(type=5)),
            ("test_pattern", dict(data=b"x" * 64))]:
        standin.change(name, **fields)
        refused(errno.EINVAL, standin.describe)
        standin.controls = dict(good)

    refused(errno.EPROTONOSUPPORT, os.write, standin.fd, b"\2" + standin.description()[1:])
    assert camera.subdev("acme ").get("analogue_gain") == 0


def mutate(rng, message):
    message = bytearray(message)
    for _ in range(rng.choice((1, 1, 2, 4))):
        offset = rng.randrange(len(message) // 4) * 4
        old, = struct.unpack_from("I", message, offset)
        new = rng.choice((0, 1, 8, 64, 129, 0xffff, 1 << 31, -1, old + 1, old - 1, old + 8,
                          old ^ 1 << rng.randrange(32), rng.getrandbits(32)))
        struct.pack_into("I", message, offset, new & 0xffffffff)
    if rng.random() < 0.1:
        message = (message + bytes(64))[:rng.randrange(len(message) + 64)]
    return message


def test_seeded_malformed_messages(camera, standin):
    """Whatever is accepted must leave a subdev that answers. A kernel warning fails the run."""
    rng, outcomes = random.Random(20), set()
    standin.flags = abi.INTERVAL
    description, update = standin.description(), standin.message(abi.UPDATE, standin.scalars())

    for _ in range(100 if LONG else 4):
        for _ in range(150):
            try:
                os.write(standin.fd, mutate(rng, rng.choice((description, update))))
                outcomes.add(0)
            except OSError as error:
                outcomes.add(error.errno)

        standin.generation = rng.getrandbits(60)
        standin.describe()
        sensor = camera.subdev("acme ")
        assert sensor.get("exposure") == 1600 and len(sensor.codes()) == 2
        camera.close()

    assert {0, errno.EINVAL} <= outcomes <= {0, errno.EINVAL, errno.ESTALE, errno.EPROTONOSUPPORT,
                                             errno.ENOSPC}


def test_malformed_replies_leave_the_request_waiting(camera, standin):
    sensor = camera.subdev("acme ")
    call = standin.begin(sensor.set, exposure=10)
    request = standin.expect(abi.SET_CONTROLS)
    standin.accept(request)

    for error in (-1, 512, 5000):
        refused(errno.EINVAL, standin.reply, request, error)
    refused(errno.ESTALE, standin.reply, request._replace(id=request.id + 1))
    reply = standin.message(abi.REPLY, ["exposure"], request.id)
    for size in range(1, len(reply), 7):
        refused(errno.EINVAL, os.write, standin.fd, reply[:size])
    refused(errno.EINVAL, os.read, standin.fd, 100)

    os.write(standin.fd, reply)
    assert call.result() == {"exposure": 10}
    refused(errno.ESTALE, os.write, standin.fd, reply)


@pytest.mark.core
def test_unbind_and_unload_with_files_open(camera, standin):
    sensor, lens, capture = camera.subdev("acme "), camera.subdev("lens"), camera.capture()
    sensor.subscribe("exposure")
    standin.serve(capture.start)
    call = standin.begin(sensor.set, exposure=10)
    request = standin.expect(abi.SET_CONTROLS)

    camera.client.unbind()
    for each in (call.result, sensor.format, lens.values, standin.read, standin.snapshot,
                 standin.kick, standin.describe, lambda: standin.reply(request)):
        refused(errno.ENODEV, each)
    assert run("rmmod", "camsensor-stub", check=False).returncode

    standin.close()
    camera.close()
    wait_for(lambda: Path("/sys/module/camsensor_stub/refcnt").read_text() == "0\n")
    run("rmmod", "camsensor-stub")
    modprobe("camsensor-stub")
    standin.open()
    standin.describe()
    assert camera.subdev("acme ").get("exposure") == 1600
