# SPDX-License-Identifier: GPL-2.0-only
"""The D-Bus API, on a simulated IMX219: 3448 pixels a line at 182.4 Mpixel/s."""

import re
import xml.etree.ElementTree as ElementTree

import pytest

import harness
from client import CAMERA, Client, Monitor
from harness import ROOT, SERVICE, TOP, BusError, wait_for

pytestmark = pytest.mark.threads
LINE_S = 3448 / 182.4e6


def members(xml):
    return {(interface.get("name"), member.tag, member.get("name"), member.get("type"),
             tuple(tuple(sorted(argument.items())) for argument in member.iter("arg")))
            for interface in ElementTree.fromstring(xml).iter("interface")
            if interface.get("name").startswith(SERVICE) for member in interface}


def documented():
    return members((TOP / "include/io.camsensor1.xml").read_text())


def test_the_xml_is_what_the_daemon_offers(daemon, sim0):
    offered = set()
    for path in ROOT, sim0.path:
        offered |= members(daemon.bus.busctl("call", SERVICE, path,
                                             "org.freedesktop.DBus.Introspectable",
                                             "Introspect")[0])
    assert offered == documented()


def test_the_manual_names_every_member():
    words = set(re.findall(r"\w+", (TOP / "man/io.camsensor1.5").read_text()))
    assert {member[2] for member in documented()} <= words


def test_a_queue_needs_a_receiver_and_has_limits(sim0):
    def queue(sets, first_frame=-1):
        words = [word for names in sets
                 for word in (len(names), *(part for name in names for part in (name, 1, "")))]
        sim0.call("QueueControls", "aa{s(ds)}xu", len(sets), *words, first_frame, 1)

    with pytest.raises(BusError, match="no stub, so no receiver"):
        queue([[f"c{i}" for i in range(16)]] * 64)
    with pytest.raises(BusError, match="at most 64 sets"):
        queue([["exposure"]] * 65)
    with pytest.raises(BusError, match="at most 16 controls"):
        queue([[f"c{i}" for i in range(17)]])
    with pytest.raises(BusError, match="32 bits"):
        queue([["exposure"]], first_frame=1 << 32)


def test_the_object_manager_lists_the_cameras(daemon):
    daemon.start(simulate=["imx219", "ov5647"])
    objects, = daemon.bus.busctl("call", SERVICE, ROOT, "org.freedesktop.DBus.ObjectManager",
                                 "GetManagedObjects")
    assert {path: objects[path][CAMERA]["Model"] for path in objects} == {
        f"{ROOT}/cameras/sim0": "imx219", f"{ROOT}/cameras/sim1": "ov5647"}


def test_modes_and_formats(sim0):
    assert [(mode[0], mode[4]) for mode in sim0["Modes"]] == [
        (size, ["SRGGB10_1X10", "SRGGB8_1X8"])
        for size in ("3280x2464", "1920x1080", "1640x1232", "640x480")]

    sim0.call("SetMode", "s", "1920x1080")
    assert (sim0["Mode"], sim0["Size"], sim0["Crop"]) == \
        ("1920x1080", [1920, 1080], [688, 700, 1920, 1080])
    assert round(sim0["FrameRate"], 3) == 30.006

    sim0.call("SetFormat", "ss", "", "SRGGB8_1X8")
    sim0.set_controls(horizontal_flip=1)
    assert (sim0["Mode"], sim0["Format"]) == ("1920x1080", "SGRBG8_1X8")


def test_the_frame_rate_is_the_nearest_whole_line(sim0):
    sim0.call("SetMode", "s", "1920x1080")
    assert sim0.call("SetFrameRate", "d", 15) == pytest.approx(1 / (3527 * LINE_S))
    assert sim0["Controls"]["vertical_blanking"] == 3527 - 1080
    assert sim0.call("SetFrameRate", "d", 1000) == pytest.approx(1 / (1112 * LINE_S))


@pytest.mark.parametrize("order", [1, -1])
def test_blanking_makes_room_for_exposure_in_either_order(sim0, order):
    sim0.call("SetMode", "s", "1920x1080")
    controls = dict([("vertical_blanking", 2446), ("exposure", 3000)][::order])
    assert sim0.set_controls(**controls) == controls


def test_quantities_report_what_was_achieved(daemon, sim0):
    achieved = Client(daemon.bus).call("SetQuantities", "a{s(ds)}", {
        "exposure": (0.15, "s"), "analogue_gain": (12.04, "dB"), "frame_rate": (5, "fps")})
    assert achieved["exposure"][0] == pytest.approx(7935 * LINE_S)
    assert achieved["analogue_gain"][0] == pytest.approx(12.0412, abs=1e-4)
    assert (sim0["Gain"], sim0["Controls"]["analogue_gain"]) == (4, 192)


def test_the_signal_comes_before_the_reply(daemon, sim0, tmp_path):
    sim0.call("SetMode", "s", "1920x1080")
    sim0.set_controls(exposure=1700)
    with Monitor(daemon.bus, tmp_path) as monitor:
        sim0.set_controls(vertical_blanking=32)
        wait_for(lambda: monitor.messages()[-1] == ("reply", [{"vertical_blanking": 32}]))
        name, (_, changed, _) = monitor.messages()[-2]
    assert name == "PropertiesChanged"
    assert set(changed) == {"FrameRate", "ExposureTime", "Controls", "ControlInfo"}
    assert changed["Controls"]["exposure"] == changed["ControlInfo"]["exposure"]["maximum"] == 1108


def test_a_start_does_not_signal_every_control_anew(daemon, sim0, tmp_path):
    with Monitor(daemon.bus, tmp_path) as monitor:
        sim0.call("Start")
        wait_for(lambda: monitor.changes().get("State") == "streaming")
        assert set(monitor.changes()) == {"State", "Counters"}


@pytest.mark.parametrize("method, signature, arguments, error", [
    ("SetMode", "s", ["123x45"], "InvalidArgs: .*123x45"),
    ("SetMode", "s", ["x" * 5000], "LimitsExceeded"),
    ("SetFormat", "ss", ["640x480", "YUYV8_2X8"], "InvalidArgs: .*it has: SRGGB10_1X10"),
    ("SetFrameRate", "d", [float("nan")], "InvalidArgs"),
    ("SetFrameRate", "d", [-1], "InvalidArgs"),
    ("SetControls", "a{sx}", [{"analogue_gain": 9, "exposur": 5}], "did you mean 'exposure'"),
    ("SetControls", "a{sx}", [{"exposure": 9, "pixel_rate": 5}], "InvalidArgs: .*read-only"),
    ("SetControls", "a{sx}", [{"exposure": 9, "test_pattern": 99}], "InvalidArgs"),
    ("SetControls", "a{sx}", [{f"c{i}": 0 for i in range(999)}], "LimitsExceeded"),
    ("SetQuantities", "a{s(ds)}", [{"exposure": (2, "dB")}], "InvalidArgs: .*as a gain"),
    ("SetQuantities", "a{s(ds)}", [{"exposure": (2, "%n")}], "InvalidArgs: .*'%n'"),
    ("SetSyncRole", "s", ["master"], "InvalidArgs: .*source, sink"),
    ("SetSyncRole", "s", ["source"], "NotSupported"),
    ("ReadMemory", "s", ["eeprom"], "NotSupported"),
    ("ReadRegisters", "uu", [0, 1 << 30], "LimitsExceeded"),
])
def test_a_refused_call_changes_nothing(daemon, sim0, method, signature, arguments, error):
    client = Client(daemon.bus)
    before = client["Mode"], client["Controls"]
    with pytest.raises(BusError, match=error):
        client.call(method, signature, *arguments)
    assert (client["Mode"], client["Controls"]) == before


def test_controls_wait_for_the_stream_and_power_follows_it(daemon):
    daemon.write("conf.d/cam.conf",
                 'version = 1; model = "imx219"; simulate = true; autosuspend_ms = 300;')
    daemon.start()
    client = Client(daemon.bus, "cam")
    trace = client.trace()

    client.call("SetControls", "a{sx}", {"exposure": 0x123})
    assert (client["State"], trace.lines()) == ("off", [])
    client.call("Start")
    assert (client["State"], client.register(0x15a, 2)) == ("streaming", 0x123)
    assert trace.lines()[-1] == "W 10 0100 01"

    client.call("Stop")
    wait_for(lambda: client["State"] == "off")
    events = trace.events()
    assert events[0][1] == "W 10 0100 00"
    assert [line for _, line in events[1:]] == \
        ["P reset 1", "P clock 0", "P VDDL 0", "P VDIG 0", "P VANA 0"]
    assert events[1][0] - events[0][0] >= 300_000


def test_a_stream_with_no_receiver_starts_over_in_a_new_mode(daemon, sim0):
    sim0.call("Start")
    sim0.call("SetMode", "s", "640x480")
    client = Client(daemon.bus)
    assert (client["State"], client.register(0x16c, 2), client.register(0x100)) == \
        ("streaming", 640, 1)


def test_a_sensor_that_stopped_by_itself_is_restored(daemon, sim0):
    client = Client(daemon.bus)
    client.call("Start")
    client.call("SetControls", "a{sx}", {"analogue_gain": 7})
    client.call("WriteRegisters", "uay", 0x15a, bytes(2))
    client.call("WriteRegisters", "uay", 0x100, bytes(1))
    harness.wait_for(lambda: client["Counters"]["recoveries"])
    assert [client.register(*register) for register in ((0x100, 1), (0x157, 1), (0x15a, 2))] == \
        [1, 7, 1600]
    assert client["Counters"]["recoveries"] == 1 and "reset itself" in client["LastError"]


def test_a_second_daemon_and_a_wrong_model_are_refused(daemon, sim0):
    second = harness.run(harness.CAMSENSORD, "--user", env=daemon.bus.env, check=False)
    assert second.returncode == 1 and "another camsensord" in second.stderr
    wrong = harness.run(harness.CAMSENSORD, "--user", "--simulate", "imx291x", check=False)
    assert wrong.returncode == 1 and "imx291x" in wrong.stderr
