# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl against the real daemon with simulated sensors, seen from outside by busctl."""

import contextlib
import json
import re
import signal
import struct
import subprocess
import zlib

import pytest

from harness import CAMSENSORCTL, DATA_DIR, TIMEOUT_S, TOP, run

LINE_S = 3448 / 182.4e6
MODULE = """
version = 1; model = "ov5693"; simulate = true; lens = "dw9714"; flash = "lm3560";
eeprom = { size = 512; page_size = 16; writable = true; };
"""


def answer(daemon, *arguments):
    result = json.loads(daemon.ctl("--json", *arguments).stdout)
    assert result["version"] == 1
    return result


@contextlib.contextmanager
def running(daemon, *arguments):
    """A command that goes on until it is ended, from the moment that it says it is ready."""
    command = [CAMSENSORCTL, "--user", "--data-dir", DATA_DIR, "--config-dir", daemon.config_dir]
    with subprocess.Popen([*command, *arguments], env=daemon.bus.env, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert "Ctrl-C" in process.stderr.readline()
            yield process
            process.send_signal(signal.SIGINT)
            assert process.wait(TIMEOUT_S) == 0, process.stderr.read()
        finally:
            process.kill()


def test_list_status_and_modes(daemon, sim0):
    daemon.ctl("set-mode", "1920x1080")
    assert re.search(r"^sim0 +imx219 +\w+ +1920x1080 +30\.006", daemon.ctl("list").stdout, re.M)
    assert re.search(r"^\* 1920x1080 .* SRGGB10_1X10", daemon.ctl("modes").stdout, re.M)
    assert "30.006 fps" in daemon.ctl("status", "sim0").stdout

    [camera] = answer(daemon, "list")["cameras"]
    assert camera["size"] == {"width": 1920, "height": 1080}
    assert camera["controls"] == sim0["Controls"]

    daemon.ctl("set-mode", "sim0", "640x480", "--format", "SRGGB8_1X8")
    assert (sim0["Size"], sim0["Format"]) == ([640, 480], "SRGGB8_1X8")


def test_set_takes_units_and_words(daemon, sim0):
    daemon.ctl("set-mode", "1920x1080")
    result = daemon.ctl("set", "10fps", "80ms", "4x", "digital_gain=6.0206dB", "hflip=on",
                        "test_pattern=color bars")
    controls = sim0["Controls"]
    assert controls["vertical_blanking"] == round(0.1 / LINE_S) - 1080
    assert controls["exposure"] == round(0.08 / LINE_S)
    assert (controls["analogue_gain"], controls["digital_gain"]) == (192, 512)
    assert (controls["horizontal_flip"], controls["test_pattern"]) == (1, 1)
    assert "analogue_gain: 192 (4x, 12.04 dB)" in result.stdout

    achieved = answer(daemon, "set", "exposure=0x10,analogue_gain=999")["controls"]
    assert achieved == {"exposure": 16, "analogue_gain": 232}
    assert daemon.ctl("get", "--value", "exposure", "gain").stdout == "16\n232\n"
    assert answer(daemon, "get")["controls"] == sim0["Controls"]


def test_a_mistake_changes_nothing(daemon, sim0):
    before = sim0["Controls"]
    for arguments, status, message in [
        (["set", "gain=1", "exposur=5"], 1, "did you mean 'exposure'?"),
        (["set", "gain=1", "exposure=1.5"], 2, "whole number"),
        (["set", "gain=1", "exposure=4x"], 1, "exposure"),
        (["set", "gain=1", "4x"], 2, "set twice"),
        (["set", "test_pattern=plaid"], 2, "Color Bars"),
        (["set", "sim0"], 2, "too few"),
        (["set-mode", "7x7"], 1, "7x7"),
        (["start", "sim1"], 1, "no camera 'sim1'"),
        (["registers", "write", "0x0157=1", "0x0157=256"], 2, "from 0 to 255"),
    ]:
        result = daemon.ctl(*arguments, check=False)
        assert (result.returncode, message in result.stderr) == (status, True), result
    assert sim0["Controls"] == before


def test_of_two_cameras_one_must_be_named(daemon):
    daemon.start(simulate=["imx219", "imx477"])
    assert "sim0, sim1" in daemon.ctl("start", check=False).stderr
    assert answer(daemon, "sync", "sim1", "sink")["camera"]["sync_role"] == "sink"
    daemon.ctl("start", "sim0")
    assert daemon.camera("sim0")["State"] == "streaming" != daemon.camera("sim1")["State"]
    daemon.ctl("stop", "sim0")
    assert daemon.camera("sim0")["State"] != "streaming"


def test_reload_names_the_refused_file(daemon, sim0):
    path = daemon.write("conf.d/bad.conf", "version = 1;\nlane = 2;")
    result = daemon.ctl("reload", check=False)
    assert result.returncode == 1 and f"{path}:2: " in result.stderr
    assert f"refused: {path}:2: " in daemon.ctl("list").stdout


def test_registers(daemon, sim0):
    def values(*arguments):
        return [entry["value"] for entry in answer(daemon, "registers", *arguments)["registers"]]

    daemon.ctl("set-mode", "1920x1080")
    daemon.ctl("start")
    assert values("read", "0x0000:16", "frame_length", "0x0160:16le") == [0x0219, 1763, 0xe306]
    assert values("dump", "0x0160", "0x0163") == [0x06, 0xe3, 0x0d, 0x78]
    assert re.search(r"^0x0160 +0x06e3 +1763  frame_length$",
                     daemon.ctl("registers", "dump").stdout, re.M)
    assert values("diff") == []

    daemon.ctl("registers", "write", "0x0161[3:0]=5")
    assert values("read", "0x0161") == [0xe5]
    assert answer(daemon, "registers", "diff")["registers"] == [
        {"name": "frame_length", "address": 0x161, "written": 0xe3, "value": 0xe5}]


def test_crop_and_memories(daemon, tmp_path):
    daemon.write("conf.d/module.conf", MODULE)
    camera = daemon.start().camera("module")
    left, top = (number + 100 for number in camera["Crop"][:2])
    daemon.ctl("crop", f"1280x720+{left}+{top}", "--size", "640x360")
    assert (camera["Crop"], camera["Size"]) == ([left, top, 1280, 720], [640, 360])

    data = bytes(range(40))
    (tmp_path / "in").write_bytes(data)
    daemon.ctl("eeprom", "write", tmp_path / "in", "--offset", "240")
    daemon.ctl("eeprom", "save", "module", tmp_path / "out")
    saved = (tmp_path / "out").read_bytes()
    assert (len(saved), saved[240:280]) == (512, data)
    assert "00f0: 00 01 02" in daemon.ctl("eeprom", "show").stdout

    otp = bytes(camera.call("ReadMemory", "s", "otp"))
    assert otp and daemon.ctl("otp", "save", "-", text=False).stdout == otp
    assert answer(daemon, "otp", "show")["data"] == otp.hex()


def test_a_lens_and_a_flash_have_their_controls_in_the_camera(daemon):
    daemon.write("conf.d/module.CONF", MODULE)
    camera = daemon.start().camera("module")
    assert daemon.ctl("set", "focus=100", "stop_strobe").stdout == "focus_absolute: 100\n"
    assert camera["Controls"]["focus_absolute"] == 100


def test_snapshot_is_a_png_of_the_test_pattern(daemon, sim0):
    daemon.ctl("set-mode", "640x480")
    daemon.ctl("set", "test_pattern=1")
    png = daemon.ctl("snapshot", "-", text=False).stdout
    assert png.startswith(b"\x89PNG") and struct.unpack(">IIBB", png[16:26]) == (640, 480, 8, 2)
    rows = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4:][:4096])
    assert min(rows[1:4]) > 200, "colour bars start with white"


def decode_i2c(vcd):
    """Each message's bytes, by the I2C specification's rules for START, STOP and data."""
    names = dict(re.findall(r"\$var wire 1 (\S) (\w+)", vcd))
    level, bits, messages = {"SCL": 1, "SDA": 1}, "", []
    for value, code in re.findall(r"^([01])(\S)$", vcd, re.M):
        wire, changed = names[code], level.get(names[code]) != int(value)
        level[wire] = int(value)
        if changed and wire == "SCL" and level["SCL"]:
            bits += str(level["SDA"])
        elif changed and wire == "SDA" and level["SCL"]:
            if len(bits) > 8:
                messages.append([int(bits[i:i + 8], 2) for i in range(0, len(bits) - 8, 9)])
            bits = ""
    return messages


def test_trace_and_its_vcd_show_the_same_bus(daemon, sim0, tmp_path):
    with running(daemon, "--json", "trace", "--vcd", tmp_path / "t.vcd") as trace:
        sim0.call("Start")
        sim0.call("ReadRegisters", "uu", 0x0160, 2)
        events = []
        while not events or (events[-1]["event"], events[-1].get("register")) != ("read", 0x160):
            events.append(json.loads(trace.stdout.readline()))

    assert events[-1]["names"] == ["frame_length"]
    expected = []
    for event in events:
        if event["event"] in ("write", "read"):
            head = [0x20, *divmod(event["register"], 256)]
            read = event["event"] == "read"
            expected += [head, [0x21, *event["data"]]] if read else [head + event["data"]]
    assert [0x20, 0x01, 0x00, 0x01] in expected
    assert decode_i2c((tmp_path / "t.vcd").read_text()) == expected


def test_watch_shows_mistakes_and_changed_registers(daemon, sim0):
    edit = 'version = 1;\nextends = "imx219";\nstream_on = "0x4000 %s; 0x0100 1";'
    sim0.call("Start")
    with running(daemon, "--json", "watch", "--restart") as watch:
        path = daemon.write("sensors/imx219.conf", edit % "0x100")
        assert f"{path}:3: " in json.loads(watch.stdout.readline())["errors"][0]

        daemon.write("sensors/imx219.conf", edit % "0x42")
        assert {"camera": "sim0", "what": "register 0x4000", "before": None, "after": "0x42"} \
            in json.loads(watch.stdout.readline())["changes"]
    assert sim0.call("ReadRegisters", "uu", 0x4000, 1) == [0x42]


def test_the_busctl_example(daemon, sim0):
    output = run(TOP / "examples/busctl.sh", "sim0", "--user", env=daemon.bus.env).stdout
    assert 's "imx219"\ns "streaming"\ns "1920x1080"\n' in output
    assert sim0["FrameRate"] == pytest.approx(25, abs=0.01)


def test_the_python_example(daemon, sim0):
    sim0.call("SetMode", "s", "1920x1080")
    output = run(TOP / "examples/client.py", "--user", env=daemon.bus.env).stdout
    assert "frame_rate: 25.0" in output
    assert sim0["Controls"]["exposure"] == round(0.01 / LINE_S)
    assert sim0["Controls"]["analogue_gain"] == 128
