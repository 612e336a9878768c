# SPDX-License-Identifier: GPL-2.0-only
"""Who may do what, on the real system bus, and how well the unit is confined."""

import grp
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path

from harness import ROOT, SERVICE, TOP, run, wait_for

NOBODY = 65534
ZEROS = {"s": "", "d": 1.0, "u": 0, "ay": [], "as": [], "a{sx}": {}, "a{s(ds)}": {},
         "(uu)": (0, 0), "(uuuu)": (0, 0, 0, 0), "aa{s(ds)}": [], "x": 0}


def methods():
    """Each with its interface, its argument types, and whether the XML calls it root's."""
    parser = ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=True))
    for interface in ElementTree.parse(TOP / "include/io.camsensor1.xml", parser).iter("interface"):
        comment = ""
        for member in interface:
            if member.tag is ElementTree.Comment:
                comment = member.text
            elif member.tag == "method":
                types = [argument.get("type") for argument in member
                         if argument.get("direction") == "in"]
                yield interface.get("name"), member.get("name"), types, "Root only" in comment


def connect_as_nobody(*groups):
    """The bus takes a client's identity from the moment when it connects."""
    import dbus

    before = os.getgroups()
    os.setgroups([grp.getgrnam(group).gr_gid for group in groups])
    os.setegid(NOBODY)
    os.seteuid(NOBODY)
    try:
        return dbus.bus.BusConnection("unix:path=/run/dbus/system_bus_socket")
    finally:
        os.seteuid(0)
        os.setegid(0)
        os.setgroups(before)


def denied(connection, path):
    import dbus

    names = set()
    for interface, name, types, _ in methods():
        try:
            connection.call_blocking(SERVICE, ROOT if name == "Reload" else path, interface, name,
                                     "".join(types), [ZEROS[kind] for kind in types])
        except dbus.DBusException as error:
            if error.get_dbus_name().endswith("AccessDenied"):
                names.add(name)
    return names


def test_each_call_is_open_only_to_those_it_names(board, daemon):
    camera = board.add_camera("imx219")
    daemon.start()
    proxy = daemon.proxy(camera).wait()

    anyone = connect_as_nobody()
    assert anyone.call_blocking(SERVICE, proxy.path, "org.freedesktop.DBus.Properties", "Get", "ss",
                                [f"{SERVICE}.Camera", "Model"]) == "imx219"
    assert denied(anyone, proxy.path) == {method[1] for method in methods()}
    assert denied(connect_as_nobody("video"), proxy.path) == \
        {method[1] for method in methods() if method[3]} >= \
        {"Reload", "ReadRegisters", "WriteRegisters", "WriteEeprom"}

    node = os.stat(proxy["Stub"])
    assert (node.st_uid, node.st_mode & 0o777) == (0, 0o600)


def test_the_unit_is_confined():
    report = run("systemd-analyze", "security", "camsensord.service").stdout
    exposure = float(re.search(r"Overall exposure level.*: ([\d.]+)", report)[1])
    print(f"exposure level {exposure}")
    assert exposure <= 2.0


def test_a_flood_grows_nothing_and_starves_nobody(board, daemon):
    camera = board.add_camera("imx219")
    daemon.start()
    subdev, proxy = camera.subdev(), daemon.proxy(camera)
    subdev.set_format(640, 480)
    camera.capture(buffers=0).start()
    camera.bus.set_speed(10_000)

    def heap_kib():
        status = Path(f"/proc/{daemon.pid}/status").read_text()
        return int(re.search(r"RssAnon:\s*(\d+)", status)[1])

    before = heap_kib()
    flood = subprocess.Popen(["python3", "-c", f"""
import dbus
bus = dbus.SystemBus()
for i in range(3000):
    call = dbus.lowlevel.MethodCallMessage("{SERVICE}", "{proxy.path}", "{SERVICE}.Camera",
                                           "SetControls")
    call.append({{"digital_gain": 256 + i}}, signature="a{{sx}}")
    call.set_no_reply(True)
    bus.send_message(call)
bus.flush()
"""])
    wait_for(lambda: camera.chip.value(0x158, 2) > 256, 30)
    served, peak = 0, before
    while flood.poll() is None or not served:
        served += 1
        exposure = subdev.set(exposure=4 + served % 1000)["exposure"]
        assert exposure == 2 * camera.chip.value(0x15a, 2)  # binned, it counts pairs of lines
        peak = max(peak, heap_kib())
    assert flood.returncode == 0 and peak - before < 1024


def test_a_stub_or_a_call_starts_the_daemon(board, daemon):
    daemon.hold(False)
    camera = board.add_camera("imx219")
    camera.subdev_node(timeout_s=30)
    daemon.hold(True)
    daemon.stop()
    assert daemon.camera(camera)["Model"] == "imx219"
