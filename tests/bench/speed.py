# SPDX-License-Identifier: GPL-2.0-only
"""Bus cycles and wall time, with the in-tree driver and camsensor taking turns on twin cameras."""

import subprocess
from contextlib import suppress
from itertools import count
from statistics import geometric_mean, median

from harness import wait_for
from lib import v4l2
from lib.load import busy_processors
from lib.traffic import byte_writes
from measure import Calls, echo_times, percentile

BUS_HZ = 400_000
BYTE_US = 9e6 / BUS_HZ
IMX219_POWER_UP_US = 6200
ONE = ("exposure",)
THREE = ("exposure", "analogue_gain", "digital_gain")
FRAME_US = 1_000_000 // 60
SIZE = (1920, 1080)  # not binned, where Linux 6.12 and the description agree on the registers
REALTIME = dict(realtime_priority=50, lock_memory="true")

_serial = count()


def add_twins(board, daemon, model, **settings):
    twins = [board.add_camera(model, bus=board.add_bus(speed_hz=BUS_HZ), driver=driver)
             for driver in ("intree", "stub")]
    daemon.configure(twins[1], **settings)
    with suppress(OSError):  # the driver has no autosuspend
        (twins[0].client.path / "power/autosuspend_delay_ms").write_text("0")
    return twins


def wait_cold(camera):
    wait_for(lambda: not camera.chip.powered or not camera.model.needs_clock)


def updates(subdev, names, number):
    """Calls in which every byte of every control changes, so that nothing can be left out."""
    calls = Calls()
    for _ in range(number):
        step = next(_serial) % 3
        values = dict(exposure=100 + 257 * step, analogue_gain=10 + step,
                      digital_gain=300 + 257 * step)
        calls.add_controls(subdev, {name: values[name] for name in names})
    return calls


def stream_call(capture, call):
    return Calls().add(capture, call, call.pack(v4l2.CAPTURE)).run()[0]


def cycles(board, daemon, report):
    """From power-off to streaming, in the first mode of each recorded sensor."""
    models = ["imx219", "imx219-4lane", "imx290", "imx290-4lane-74mhz", "imx319", "ov5647",
              "ov5693", "ov8856", "ov8856-2lane", "ov9282"]
    pairs = [add_twins(board, daemon, model, autosuspend_ms=0) for model in models]
    daemon.start()

    report.table("Cold start, in bus cycles", "Sensor", "In-tree", "camsensor", "Ratio", "Floor")
    ratios = []
    for model, twins in zip(models, pairs):
        code = twins[0].subdev().codes()[0]
        _, width, _, height = twins[0].subdev().sizes(code)[0]
        spent = []
        for camera in twins:
            camera.subdev().set_format(width, height, code)
            wait_cold(camera)
            mark, before = board.mark(), camera.bus.cycles
            with camera.capture(buffers=0):
                spent.append(camera.bus.cycles - before)
                if camera.driver == "intree":
                    floor = 9 * len(dict(byte_writes(camera.chip.traffic(mark))))
        ratios.append(spent[1] / spent[0])
        report.row(model, *spent, ratios[-1], floor / spent[0])
    report.row("Geometric mean", "", "", geometric_mean(ratios), "")


def take_turns(rounds, *runs):
    """The samples of each run, gathered alternately so that the host's noise hits all alike."""
    samples = [[] for _ in runs]
    for _ in range(rounds):
        for gathered, run in zip(samples, runs):
            gathered += run()
    return samples


def time_table(report, title):
    report.table(title, "imx219", "Floor", "In-tree median", "camsensor median", "Ratio",
                 "In-tree p99", "camsensor p99", "Ratio")


def time_row(report, name, floor_us, theirs, ours):
    medians, tails = (median(theirs), median(ours)), (percentile(theirs, 99), percentile(ours, 99))
    report.row(name, floor_us, *medians, medians[1] / medians[0], *tails, tails[1] / tails[0])


def cold_start(camera):
    capture = camera.capture(buffers=0)
    camera.subdev().set_format(640, 480)

    def run():
        capture.allocate()
        wait_cold(camera)
        spent = stream_call(capture, v4l2.STREAMON)
        capture.stop()
        return [spent]

    return run


def mode_change(camera):
    """The buffers that a new size needs are the receiver's business, and are not timed."""
    subdev, capture = camera.subdev(), camera.capture(buffers=0).start()
    code = v4l2.bus_codes()[subdev.format().code]

    def run():
        size = (1920, 1080) if subdev.format().width == 640 else (640, 480)
        set_format = Calls().add(subdev, v4l2.SUBDEV_S_FMT,
                                 v4l2.SUBDEV_S_FMT.pack(1, 0, *size, code, 1))
        spent = stream_call(capture, v4l2.STREAMOFF) + set_format.run()[0]
        capture.allocate()
        return [spent + stream_call(capture, v4l2.STREAMON)]

    return run


def control_runs(cameras, names, period_us):
    return [lambda subdev=camera.subdev(): updates(subdev, names, 51).run(period_us)[1:]
            for camera in cameras]


def starts(board, daemon, report):
    cold = add_twins(board, daemon, "imx219", autosuspend_ms=0)
    twins = add_twins(board, daemon, "imx219")
    daemon.start()
    time_table(report, "Starts, in microseconds")

    runs = [cold_start(camera) for camera in cold]
    mark = board.mark()
    runs[0]()
    payload = len(dict(byte_writes(cold[0].chip.traffic(mark))))
    time_row(report, "Cold start", IMX219_POWER_UP_US + payload * BYTE_US, *take_turns(100, *runs))

    runs = [mode_change(camera) for camera in twins]
    take_turns(1, *runs)
    before = twins[0].chip.read()
    take_turns(1, *runs)
    payload = 2 + sum(a != b for a, b in zip(before, twins[0].chip.read()))
    time_row(report, "Stop, change mode, start", payload * BYTE_US, *take_turns(100, *runs))


def control_rows(board, daemon, report, title):
    """At one call a frame, as an exposure loop makes them."""
    twins = add_twins(board, daemon, "imx219")
    daemon.start()
    for camera in twins:
        camera.subdev().set_format(*SIZE)
        camera.capture(buffers=0).start()

    time_table(report, title)
    for name, controls, size in ("Three controls", THREE, 5), ("One control", ONE, 2):
        samples = take_turns(10, *control_runs(twins, controls, FRAME_US))
        time_row(report, name, size * BYTE_US, *samples)


def controls(board, daemon, report):
    control_rows(board, daemon, report, "Control updates, in microseconds")


def emulated(board, daemon, report):
    control_rows(board, daemon, report, "Control updates by the host's clock, in microseconds")
    with subprocess.Popen("cat", stdin=subprocess.PIPE, stdout=subprocess.PIPE) as cat:
        print(f"\nA byte through `cat` and back: {median(echo_times(cat, 200, FRAME_US)):.0f}")


def load(board, daemon, report):
    """Three controls with every processor busy. The caller has a real-time priority throughout."""
    theirs, plain = add_twins(board, daemon, "imx219")
    realtime = board.add_camera("imx219", bus=board.add_bus(speed_hz=BUS_HZ))
    daemon.configure(realtime, **REALTIME)
    daemon.start()
    for camera in theirs, plain, realtime:
        camera.subdev().set_format(*SIZE)
        camera.capture(buffers=0).start()

    with busy_processors():
        samples = take_turns(4, *control_runs((theirs, plain, realtime), THREE, 4000))

    time_table(report, "Three controls beside a busy loop, in microseconds")
    time_row(report, "Ordinary priority", 5 * BYTE_US, samples[0], samples[1])
    time_row(report, "`realtime_priority = 50`", 5 * BYTE_US, samples[0], samples[2])
