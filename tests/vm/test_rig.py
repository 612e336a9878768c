# SPDX-License-Identifier: GPL-2.0-only
"""Several cameras at once: behind a multiplexer, on shared power, and on one sync line."""

from contextlib import ExitStack

import pytest

from harness import wait_for

SYNC_REGISTERS = 0x3f0b, 0x3041, 0x3040, 0x4b81
SYNC_BITS = {"source": [1, 1, 1, 1], "sink": [1, 0, 0, 0], "off": [0, 1, 0, 0]}


def start(daemon, cameras, **settings):
    for camera in cameras:
        daemon.configure(camera, autosuspend_ms=0, **settings)
    daemon.start()
    return [daemon.proxy(camera).wait("off") for camera in cameras]


@pytest.mark.parametrize("power", ["firmware", "user"])
def test_six_cameras_stream_behind_a_mux(board, daemon, power):
    """All are at one address, and the last two are on one enable line."""
    channels = board.add_bus().add_mux(6)
    cameras = [board.add_camera(bus=channel, power=power) for channel in channels[:5]]
    line = cameras[4].lines["reset"]
    cameras.append(board.add_camera(bus=channels[5], power=power, share={"reset": line}))
    start(daemon, cameras, mode='"640x480"')

    rises, falls = line.rises, line.falls
    with ExitStack() as streams:
        captures = [streams.enter_context(camera.capture(buffers=2)) for camera in cameras]
        for i, camera in enumerate(cameras):
            camera.subdev().set(exposure=100 + 2 * i)
        assert [capture.frames(3)[-1].stamp for capture in captures] == list(range(100, 112, 2))
        assert [camera.chip.streaming for camera in cameras] == [1] * 6
        assert (line.rises, line.falls) == (rises + 1, falls)

        # Either of the two may stop, and the other does not notice.
        resets = cameras[5].chip.resets
        captures[4].stop()
        daemon.proxy(cameras[4]).wait("off")
        captures[5].frames(2)
        assert (line.falls, cameras[5].chip.resets, cameras[5].receiver.lost) == (falls, resets, 0)

    wait_for(lambda: all(camera.is_off() for camera in cameras))


def test_shared_rails_and_clock_are_counted(board, daemon):
    first = board.add_camera()
    second = board.add_camera(share={**first.rails, "clock": first.clock})
    a, b = start(daemon, [first, second])

    a.Start()
    b.Start()
    a.Stop()
    a.wait("off")
    assert (first.chip.streaming, second.chip.streaming) == (0, 1)
    b.Stop()
    wait_for(second.is_off)


def sync_bits(camera):
    return [camera.chip.value(register) for register in SYNC_REGISTERS]


def test_all_have_power_before_any_streams_and_sinks_start_first(board, daemon):
    cameras = [board.add_camera("imx477") for _ in range(3)]
    for camera, role in zip(cameras, ["sink", "source", "sink"]):
        daemon.configure(camera, sync=f'{{ group = "rig"; role = "{role}"; }}',
                         mode='"1332x990"', autosuspend_ms=0)
    daemon.start()
    wait_for(lambda: all(daemon.proxy(camera).wait() and camera.is_off() for camera in cameras))

    since = board.mark()
    with cameras[1].capture(buffers=0):
        events = board.events(since, ("power", "stream"))
        assert [(event.kind, event.value) for event in events] == \
            [("power", 1)] * 3 + [("stream", 1)] * 3
        assert events[-1].name == cameras[1].chip.name
        assert [sync_bits(camera) for camera in cameras] == \
            [SYNC_BITS[role] for role in ("sink", "source", "sink")]
    wait_for(lambda: all(camera.is_off() for camera in cameras))


def test_roles_change_at_run_time_and_free_run_clears_the_trigger_bits(board, daemon):
    camera = board.add_camera("imx477")
    daemon.configure(camera, sync='{ group = "rig"; role = "sink"; }', autosuspend_ms=60000)
    proxy = daemon.start().proxy(camera).wait()
    proxy.Start()
    resets = camera.chip.resets

    for role in "source", "sink", "off":
        proxy.Stop()
        daemon.camera(camera).call("SetSyncRole", "s", role)
        proxy.Start()
        assert (proxy["SyncRole"], sync_bits(camera)) == (role, SYNC_BITS[role])
    assert camera.chip.resets == resets, "the bits must be cleared, and not lost with the power"


def test_external_trigger(board, daemon):
    camera = board.add_camera("imx296")
    proxy, = start(daemon, [camera], sync='{ group = "strobe"; role = "external"; }')
    proxy.Start()
    assert (camera.chip.value(0x300b), camera.chip.value(0x30ae)) == (1, 1)


@pytest.mark.parametrize("wiring", ["separate", "shared"])
def test_a_warm_start_ends_with_the_registers_of_a_cold_one(board, daemon, wiring):
    """The IMX477's small mode sets registers that no other mode mentions."""
    options = dict(min_off_us=5000, defaults={0x16: b"\x04\x77", 0x420b: b"\x5a"})
    other = board.add_camera("imx477")
    shared = {**other.rails, **other.lines, "clock": other.clock} if wiring == "shared" else {}
    camera, fresh = (board.add_camera("imx477", share=share, **options) for share in (shared, {}))
    for each in other, camera, fresh:
        daemon.configure(each, autosuspend_ms=60000)
    daemon.start()
    holder, warm, cold = (daemon.proxy(each).wait() for each in (other, camera, fresh))
    holder.Start()

    warm.SetMode("1332x990")
    warm.Start()
    assert camera.chip.value(0x420b) == 1
    warm.Stop()
    resets = camera.chip.resets
    for proxy in warm, cold:
        proxy.SetMode("2028x1520")
        proxy.SetControls({"exposure": 500})
        proxy.Start()

    assert camera.chip.resets - resets == (wiring == "separate")
    assert camera.chip.value(0x420b) == 0x5a
    assert camera.chip.read() == fresh.chip.read()
    assert camera.chip.streaming and other.chip.streaming
