# SPDX-License-Identifier: GPL-2.0-only
"""Files change under a running daemon, and daemons change under a running camera."""

import contextlib
import signal

import pytest

from client import Client
from harness import DATA_DIR, BusError, wait_for

pytestmark = pytest.mark.threads
SHIPPED = (DATA_DIR / "sensors/imx219.conf").read_text()
EDITED = SHIPPED.replace("dphy_timing 0", "dphy_timing 1")
DPHY_TIMING = 0x128


def simulated(model="imx219", extra=""):
    return f'version = 1;\nmodel = "{model}";\nsimulate = true;\n{extra}'


def test_an_edit_applies_at_the_next_start_and_keeps_the_settings(daemon, sim0):
    client = Client(daemon.bus)
    sim0.call("SetMode", "s", "1920x1080")
    sim0.set_controls(exposure=77)
    sim0.call("Start")
    trace = client.trace()

    daemon.write("sensors/imx219.conf", EDITED)
    daemon.manager.call("Reload")
    assert sim0["ReloadPending"] and trace.lines() == []
    assert client.register(DPHY_TIMING) == 0

    sim0.call("Stop")
    sim0.call("Start")
    assert not sim0["ReloadPending"]
    assert (client.register(DPHY_TIMING), client.register(0x15a, 2), sim0["Mode"]) == \
        (1, 77, "1920x1080")


def test_an_edit_that_is_taken_back_is_no_longer_pending(daemon, sim0):
    sim0.call("Start")
    path = daemon.write("sensors/imx219.conf", EDITED)
    daemon.manager.call("Reload")
    path.unlink()
    daemon.manager.call("Reload")
    assert not sim0["ReloadPending"]


def test_a_broken_description_fails_only_its_own_camera(daemon):
    daemon.write("conf.d/b.conf", simulated("ov5647"))
    daemon.start(simulate="imx219")
    broken = EDITED.replace("x_odd_inc 1", "x_odd_inc 0x100")
    line = broken[:broken.index("x_odd_inc 0x100")].count("\n") + 1
    path = daemon.write("sensors/imx219.conf", broken)
    daemon.write("conf.d/b.conf", simulated("ov5647", 'mode = "1296x972";'))

    with pytest.raises(BusError, match=f"{path}:{line}: "):
        daemon.manager.call("Reload")
    assert [error.split(": ")[0] for error in daemon.manager["Errors"]] == [f"{path}:{line}"]
    assert daemon.camera("b")["Mode"] == "1296x972"
    daemon.camera().call("Start")
    assert Client(daemon.bus).register(DPHY_TIMING) == 0

    path.unlink()
    daemon.manager.call("Reload")
    assert daemon.manager["Errors"] == []


def test_files_that_lose_the_sensor_are_rolled_back(daemon, sim0):
    sim0.set_controls(exposure=77)
    daemon.write("sensors/imx219.conf", EDITED.replace("== 0x0219", "== 0x0219; require 0"))
    with pytest.raises(BusError, match="keeps its earlier files"):
        daemon.manager.call("Reload")
    sim0.call("Start")
    client = Client(daemon.bus)
    assert (client.register(DPHY_TIMING), client.register(0x15a, 2)) == (0, 77)


@pytest.mark.parametrize("line", ["modle = 1;", 'mode = "1x1";', "controls = { focus = 1; };"])
def test_a_broken_camera_file_leaves_the_last_good_one(daemon, line):
    path = daemon.write("conf.d/a.conf", simulated(extra='mode = "640x480";'))
    camera = daemon.start().camera("a")
    path.write_text(simulated(extra=line))
    with pytest.raises(BusError, match=f"{path}:4: "):
        daemon.manager.call("Reload")
    assert (camera["State"], camera["Mode"]) == ("off", "640x480")


def test_a_camera_with_no_description_is_absent_until_there_is_one(daemon):
    daemon.write("conf.d/a.conf", simulated("mine"))
    camera = daemon.start().camera("a")
    assert camera["State"] == "absent" and "a.conf:2: " in camera["LastError"]
    with pytest.raises(BusError, match="has not been found"):
        camera.call("Start")
    with pytest.raises(BusError, match="has not been found"):
        camera.call("GetControls", "as", 0)

    daemon.write("sensors/mine.conf", 'version = 1; model = "mine"; extends = "imx219";')
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: camera["State"] == "off")
    assert camera["Model"] == "mine"


def test_cameras_come_and_go_but_never_in_mid_stream(daemon):
    daemon.start()
    path = daemon.write("conf.d/a.conf", simulated())
    daemon.manager.call("Reload")
    daemon.camera("a").call("Start")

    path.rename(path.with_name("b.conf"))
    daemon.manager.call("Reload")
    assert [daemon.camera(name)["State"] for name in "ab"] == ["streaming", "off"]
    daemon.camera("a").call("Stop")
    wait_for(lambda: "a " not in [line[:2] for line in daemon.ctl("list").stdout.splitlines()])

    path.with_name("b.conf").unlink()
    daemon.manager.call("Reload")
    with pytest.raises(BusError, match="Unknown object"):
        daemon.camera("b")["State"]


def test_a_file_that_is_put_back_in_mid_stream_keeps_the_settings(daemon):
    path = daemon.write("conf.d/a.conf", simulated())
    camera = daemon.start().camera("a")
    camera.set_controls(exposure=77)
    camera.call("Start")

    path.unlink()
    daemon.manager.call("Reload")
    assert camera["ReloadPending"]
    path.write_text(simulated())
    daemon.manager.call("Reload")
    assert not camera["ReloadPending"]

    camera.call("Stop")
    camera.call("Start")
    assert Client(daemon.bus, "a").register(0x15a, 2) == 77


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGUSR2])
def test_the_next_daemon_carries_on(daemon, sim0, how):
    sim0.call("SetMode", "s", "1920x1080")
    sim0.set_controls(exposure=77)
    sim0.call("Start")
    daemon.stop(how)
    daemon.start(simulate="imx219")
    client = Client(daemon.bus)
    assert (sim0["State"], sim0["Mode"], client.register(0x15a, 2)) == \
        ("streaming", "1920x1080", 77)


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:100],
                                    lambda data: data[:80] + b"\xff" * len(data)])
def test_damaged_state_costs_only_the_settings(daemon, sim0, damage):
    sim0.call("SetMode", "s", "640x480")
    daemon.stop(signal.SIGKILL)
    state = daemon.state_dir / "sim0.state"
    state.write_bytes(damage(state.read_bytes()))
    daemon.start(simulate="imx219")
    sim0.call("Start")
    assert (sim0["State"], sim0["Mode"]) == ("streaming", "3280x2464")


def test_a_deliberate_stop_is_not_resumed(daemon, sim0):
    sim0.call("Start")
    daemon.stop()
    daemon.start(simulate="imx219")
    assert sim0["State"] == "off"


def test_a_camera_with_several_candidates_takes_an_edit(daemon):
    daemon.write("conf.d/a.conf", 'version = 1; simulate = true; model = ["imx219", "ov5647"];')
    camera = daemon.start().camera("a")
    camera.set_controls(exposure=77)
    daemon.write("sensors/imx219.conf", EDITED)
    daemon.manager.call("Reload")
    camera.call("Start")
    client = Client(daemon.bus, "a")
    assert (client.register(DPHY_TIMING), client.register(0x15a, 2)) == (1, 77)


def test_a_sync_role_goes_with_its_line_in_the_file(daemon):
    path = daemon.write("conf.d/a.conf",
                        simulated("imx477", 'sync = { group = "rig"; role = "sink"; };'))
    camera = daemon.start().camera("a")
    path.write_text(simulated("imx477"))
    daemon.manager.call("Reload")
    assert camera["SyncRole"] == "off"


@pytest.mark.parametrize("method, state", [("Stop", "off"), ("Start", "streaming")])
def test_a_camera_that_is_absent_remembers_whether_to_stream(daemon, method, state):
    daemon.write("conf.d/a.conf", simulated())
    camera = daemon.start().camera("a")
    camera.call("Start")
    daemon.stop(signal.SIGKILL)

    path = daemon.write("sensors/imx219.conf", SHIPPED.replace("== 0x0219", "== 0x0219; require 0"))
    daemon.start()
    with contextlib.suppress(BusError):
        camera.call(method)
    assert camera["State"] == "absent"
    if method == "Stop":
        daemon.stop(signal.SIGKILL)
        daemon.start()

    path.unlink()
    daemon.manager.call("Reload")
    assert camera["State"] == state
