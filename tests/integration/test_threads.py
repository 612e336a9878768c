# SPDX-License-Identifier: GPL-2.0-only
"""Many clients, cameras and reloads at once. ThreadSanitizer watches these."""

import os
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import dbus
import pytest

from client import CAMERA, Client
from harness import SERVICE, BusError, wait_for

pytestmark = pytest.mark.threads
CALLS = 100_000 if os.environ.get("CAMSENSOR_LONG") else 1500
ROLES = {"a": "source", "b": "sink", "c": "sink"}


def write_group(daemon, extra=""):
    for name, role in ROLES.items():
        daemon.write(f"conf.d/{name}.conf", f'version = 1; model = "imx477"; simulate = true; '
                                            f'sync = {{ group = "rig"; role = "{role}"; }};{extra}')


def test_a_source_powers_all_and_starts_its_sinks_first(daemon):
    write_group(daemon)
    daemon.start()
    clients = {name: Client(daemon.bus, name) for name in ROLES}
    traces = {name: client.trace() for name, client in clients.items()}
    clients["a"].call("Start")

    events = {name: trace.events() for name, trace in traces.items()}
    powered = [max(time for time, line in events[name] if line[0] == "P") for name in ROLES]
    started = [max(time for time, line in events[name] if line.endswith(" 0100 01"))
               for name in ROLES]
    assert max(powered) < min(started) and started[0] == max(started)

    clients["a"].call("Stop")
    assert "streaming" not in [client["State"] for client in clients.values()]


def test_a_sink_that_is_found_late_joins_the_stream(daemon):
    write_group(daemon)
    (daemon.config_dir / "conf.d/c.conf").unlink()
    daemon.start().camera("a").call("Start")
    write_group(daemon)
    daemon.manager.call("Reload")
    assert [daemon.camera(name)["State"] for name in ROLES] == ["streaming"] * 3


def test_two_sources_never_drive_one_line(daemon):
    write_group(daemon)
    daemon.start().camera("b").call("SetSyncRole", "s", "source")
    daemon.camera("a").call("Start")
    with pytest.raises(BusError, match="a is already the source"):
        daemon.camera("b").call("Start")
    assert daemon.camera("a")["State"] == "streaming"


def keep_busy(daemon, name):
    """Sets off work that takes the camera's thread 9 s."""
    client = Client(daemon.bus, name)
    trace = client.trace()
    message = dbus.lowlevel.MethodCallMessage(SERVICE, client.path, CAMERA, "SetControls")
    message.append({"dawdle": 1}, signature="a{sx}")
    client.connection.send_message(message)
    client.connection.flush()
    wait_for(lambda: trace.lines("D"))


def test_a_busy_member_holds_up_neither_its_group_nor_the_main_thread(daemon):
    daemon.write("sensors/imx477.conf", 'version = 1; model = "imx477"; extends = "imx477"; '
                 'controls = { dawdle = { type = "button"; steps = "delay 9s"; }; };')
    write_group(daemon)
    (daemon.config_dir / "conf.d/c.conf").unlink()
    daemon.start().camera("a").call("Start")
    keep_busy(daemon, "b")

    daemon.camera("a").call("Stop")
    daemon.camera("a").call("Start")
    assert "going on without b, which is busy" in daemon.log

    write_group(daemon)
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "c " in [line[:2] for line in daemon.ctl("list").stdout.splitlines()], 5)
    wait_for(lambda: daemon.camera("c")["State"] == "streaming", 5)
    daemon.stop(signal.SIGKILL)


def test_a_member_shows_its_controls_throughout_a_reload(daemon):
    write_group(daemon)
    client = daemon.start().camera("a")
    daemon.write("sensors/imx477.conf", 'version = 1; model = "imx477"; extends = "imx477"; '
                 'power_on = "delay 500ms; inherit";')
    daemon.process.send_signal(signal.SIGHUP)

    def found_again():
        assert "analogue_gain" in client["Controls"]
        return daemon.log.count("a: found") == 2

    wait_for(found_again)


def test_clients_and_reloads_at_once(daemon):
    write_group(daemon)
    daemon.start()

    def use(seed):
        chance = random.Random(seed)
        client = Client(daemon.bus, "abc"[seed % 3])
        modes = [mode[0] for mode in client["Modes"]]
        for _ in range(CALLS // 4):
            roll = chance.randrange(100)
            if roll < 70:
                client.call("SetControls", "a{sx}", {"analogue_gain": chance.randrange(900)})
            elif roll < 94:
                assert client["Controls"]["analogue_gain"] < 900
            elif roll < 98:
                client.call(chance.choice(["Start", "Stop"]))
            elif roll < 99:
                client.call("SetMode", "s", chance.choice(modes))
            elif seed == 0:
                write_group(daemon, f"autosuspend_ms = {chance.randrange(20)};")
                daemon.manager.call("Reload")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(use, range(4)))
    daemon.camera("a").call("Start")
    for name in ROLES:
        client = Client(daemon.bus, name)
        assert client.register(0x204, 2) == client["Controls"]["analogue_gain"]


def test_a_flood_is_refused_and_other_cameras_are_served(daemon):
    daemon.write("sensors/slow.conf", 'version = 1; model = "slow"; extends = "imx219"; '
                                      'stream_on = "delay 3s; mode_select 1";')
    daemon.start(simulate=["slow", "imx219"])
    client = Client(daemon.bus)
    for _ in range(500):
        message = dbus.lowlevel.MethodCallMessage(SERVICE, client.path, CAMERA, "Start")
        client.connection.send_message(message)

    with pytest.raises(BusError, match="LimitsExceeded: 64 calls are waiting"):
        client.call("Stop")
    assert daemon.camera("sim1").set_controls(exposure=9) == {"exposure": 9}
    assert client["State"] != "streaming"
