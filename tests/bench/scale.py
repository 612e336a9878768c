# SPDX-License-Identifier: GPL-2.0-only
"""What the daemon costs: with many cameras, when idle, and with large files."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from lib.daemon import DESCRIPTIONS
from lib.queue import BRACKET, Queue, start_stream
from measure import percentile, usage
from speed import BUS_HZ, REALTIME, SIZE, THREE, updates

SLOW_BUS_HZ = 10_000


def add_streaming(board, number, **options):
    cameras = [board.add_camera("imx219", bus=board.add_bus(speed_hz=BUS_HZ), **options)
               for _ in range(number)]
    for camera in cameras:
        camera.subdev().set_format(*SIZE)
        camera.capture(buffers=0).start()
    return cameras


def update_all(board, cameras, number):
    """60 times a second, each camera from its own thread. Returns the times of all but the
    first camera, and how many updates did not reach their chip."""
    def update(index):
        time.sleep(index / len(cameras) / 60)
        return calls[index].run(period_us=1_000_000 // 60)

    for camera in cameras:
        camera.subdev().set(analogue_gain=0)
    calls = [updates(camera.subdev(), THREE, number) for camera in cameras]
    mark = board.mark()
    with ThreadPoolExecutor(len(cameras)) as threads:
        times = list(threads.map(update, range(len(cameras))))
    arrived = sum(event.register == 0x0157 for event in board.events(mark, ("write",)))
    return sum(times[1:], []), number * len(cameras) - arrived


def cameras(board, daemon, report):
    daemon.start()
    report.table("16 cameras, each updated 60 times a second, in microseconds", "Driver",
                 "First camera's bus", "Updates lost", "Others' median", "Others' p99")
    for name, driver in ("In-tree", "intree"), ("camsensor", "stub"):
        rig = add_streaming(board, 16, driver=driver)
        times, lost = {BUS_HZ: [], SLOW_BUS_HZ: []}, Counter()
        for speed_hz in (BUS_HZ, SLOW_BUS_HZ, SLOW_BUS_HZ, BUS_HZ):
            rig[0].bus.set_speed(speed_hz)
            samples, missing = update_all(board, rig, 60)
            times[speed_hz] += samples
            lost[speed_hz] += missing
        for speed_hz, samples in times.items():
            report.row(name, f"{speed_hz // 1000} kHz", lost[speed_hz], median(samples),
                       percentile(samples, 99))
        for camera in rig:
            camera.close()


def brackets(board, daemon, report):
    """All that the daemon's threads spend on a frame. The emulated bus spins, so that is in it."""
    rig = [board.add_camera("imx219", bus=board.add_bus(speed_hz=BUS_HZ)) for _ in range(16)]
    for camera in rig:
        daemon.configure(camera, **REALTIME)
    daemon.start()
    report.table("Brackets at 60 fps, in microseconds a frame", "Cameras", "Frames", "Not ok",
                 "Processor time", "Ratio", "Without the bus", "Ratio")

    queues, first = [], None
    for number in 1, len(rig):
        queues += [Queue(start_stream(daemon, camera, 60, buffers=0)[0], BRACKET)
                   for camera in rig[len(queues):number]]
        time.sleep(0.5)
        for queue in queues:
            queue.read()
            queue.reports.clear()

        before = usage(daemon.pid).cpu_ms, sum(camera.bus.cycles for camera in rig)
        start_s = time.monotonic()
        time.sleep(10)
        frames = (time.monotonic() - start_s) * daemon.proxy(rig[0])["FrameRate"] * number
        spent_us = (usage(daemon.pid).cpu_ms - before[0]) * 1000 / frames
        bus_us = (sum(camera.bus.cycles for camera in rig) - before[1]) * 1e6 / BUS_HZ / frames
        outcomes = Counter(line.outcome for queue in queues if queue.read()
                           for line in queue.reports)
        first = first or (spent_us, spent_us - bus_us)
        report.row(number, outcomes.total(), outcomes.total() - outcomes["ok"], spent_us,
                   spent_us / first[0], spent_us - bus_us, (spent_us - bus_us) / first[1])
    for queue in queues:
        queue.close()


def idle(board, daemon, report):
    seconds = 20
    camera = board.add_camera("imx219")
    daemon.start()
    with camera.capture() as capture:
        capture.frames(3)
    daemon.proxy(camera).wait("off")
    time.sleep(2)
    before = usage(daemon.pid)
    time.sleep(seconds)
    after = usage(daemon.pid)

    report.table("Idle, with one camera", f"Wake-ups in {seconds} s", "Resident, kB",
                 "Of that not shared with files, kB")
    report.row(after.wakeups - before.wakeups, after.resident_kb, after.own_kb)


def growth(board, daemon, report):
    """The daemon's processor time and own memory, from its start to the camera's first stream."""
    camera = board.add_camera("imx219")
    shipped = (DESCRIPTIONS / "imx219.conf").read_text()

    def write_table(size):
        table = "".join(f"{0x8000 + i * 3 % 0x7000:#x} {i & 0xff}\n" for i in range(size))
        return [daemon.write("sensors/imx219.conf",
                             shipped.replace("# Undocumented.\n", f"\n{table}"))]

    def write_descriptions(size):
        return [daemon.write(f"sensors/copy{i}.conf", shipped.replace("imx219", f"copy{i}"))
                for i in range(size)]

    def start():
        daemon.start()
        camera.subdev().set_format(640, 480)
        with camera.capture(buffers=0):
            used = usage(daemon.pid)
        daemon.stop()
        return used.cpu_ms, used.own_kb

    def measure():
        return [median(column) for column in zip(*(start() for _ in range(3)))]

    report.table("Growth", "Size", "Processor time, ms", "Own memory, kB")
    report.row("As shipped", *measure())
    for name, write, small in ("table lines", write_table, 2000), \
            ("descriptions", write_descriptions, 100):
        for size in small, 10 * small:
            paths = write(size)
            report.row(f"{size:,} more {name}", *measure())
            for path in paths:
                path.unlink()
