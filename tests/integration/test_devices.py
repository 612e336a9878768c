# SPDX-License-Identifier: GPL-2.0-only
"""Further I2C devices and firmware files, on the simulator and on the bare engine."""

import json
import random

import pytest

from bare_engine import Refused, byte_writes
from harness import DATA_DIR, wait_for

EXAMPLE = DATA_DIR / "examples/imx219-gmsl.conf"
SENSOR = """version = 1; model = "x"; i2c = { address = 0x10; }; formats = "Y8_1X8";
modes = { size = [320, 240]; }; stream_on = "0x0100 1"; stream_off = "0x0100 0";
"""
PATCH = random.Random(1).randbytes(5000)


def steps(camsensorctl, path, phase):
    explained = json.loads(camsensorctl("--json", "--data-dir", DATA_DIR, "explain", path).stdout)
    return [step["step"] for step in explained["traffic"][phase]["steps"]]


def test_the_serializer_gets_what_its_driver_writes(camsensorctl):
    """The values are those of max96717.c for two lanes, 24 MHz and GPIO 0."""
    writes = [step.removeprefix("serializer: W ")
              for step in steps(camsensorctl, EXAMPLE, "power_on") if ": W " in step]
    assert writes == ["0331 10", "0333 04", "0332 e0", "02be 00", "02be 00", "0003 03", "0570 00",
                      "03f0 5a", "03f0 59", "0006 20", "02be 10"]
    assert steps(camsensorctl, EXAMPLE, "start")[-2:] == ["serializer: W 0308 20", "W 0100 01"]


def test_a_camera_behind_a_serializer_streams(daemon):
    daemon.write("sensors/imx219-gmsl.conf", EXAMPLE.read_text())
    camera = daemon.start(simulate="imx219-gmsl").camera()
    wait_for(lambda: camera["Mode"])
    daemon.ctl("set-mode", "640x480")
    assert daemon.ctl("snapshot", "-", text=False).stdout.startswith(b"\x89PNG")


def test_each_device_has_its_own_registers_and_framing(daemon):
    daemon.write("sensors/x.conf", SENSOR + '''
        devices = { bridge = { address = 0x18; address_bits = 8; value_bits = 16;
                               byte_order = "little"; }; };
        power_on = "0x0020 0x11; bridge.0x20 0x2233 0x4455; 0x0021 0x66; bridge.0x20[3:0] 7
                    poll bridge.0x30 == 9 timeout 1ms";
        identify = "read own = 0x0020:16; read far = bridge.0x20:32be";
        controls = { hue = { value = "own"; }; gamma = { value = "far"; }; };''')
    camera = daemon.start(simulate="x").camera()
    wait_for(lambda: camera["Mode"])
    assert (camera["Controls"]["hue"], camera["Controls"]["gamma"]) == (0x1166, 0x37225544)


@pytest.fixture
def uploading(chips, tmp_path):
    def make(init):
        (tmp_path / "patch.bin").write_bytes(PATCH)
        (tmp_path / "x.conf").write_text(
            SENSOR + f'files = {{ patch = "patch.bin"; }}; init = "{init}";')
        return chips(str(tmp_path / "x.conf"))
    return make


@pytest.mark.parametrize("register", ["0x2000", "0x2000:32le"])
def test_a_file_is_uploaded_byte_for_byte(uploading, register):
    writes = byte_writes(uploading(f"upload {register} patch").cold_start())
    assert writes == [*enumerate(PATCH, 0x2000), (0x0100, 1)]


def test_a_file_goes_through_a_window(uploading):
    chip = uploading("repeat n 4; 0x0001 = n; upload 0x8000 patch from n * 2048 count 2048; end")
    wanted = [write for n in range(4)
              for write in [(1, n), *enumerate(PATCH[2048 * n:2048 * (n + 1)], 0x8000)]]
    assert byte_writes(chip.cold_start())[:-1] == wanted


@pytest.mark.parametrize("step, refusal", [
    ("upload 0xf000 patch", "5000 bytes of 'patch' run past the last address"),
    ("upload 0x2000:24 patch", "not whole registers of 3 bytes"),
    ("upload 0x2000 patch from -1 count 2", "cannot be negative"),
    ("upload 0x2000 pacth", "did you mean 'patch'"),
])
def test_an_upload_that_cannot_be_is_refused(uploading, step, refusal):
    with pytest.raises(Refused, match=f"x.conf:3: .*{refusal}"):
        uploading(step).cold_start()


def test_a_register_may_still_be_named_upload(chips, tmp_path):
    (tmp_path / "x.conf").write_text(SENSOR + 'registers = { upload = 5; }; init = "upload 1";')
    assert chips(str(tmp_path / "x.conf")).cold_start()[0] == "W 0005 01"


def test_a_reload_takes_a_new_firmware_file(daemon):
    daemon.write("sensors/patch.bin", "A")
    daemon.write("sensors/x.conf", SENSOR + '''files = { patch = "patch.bin"; };
        power_on = "upload 5 patch"; controls = { hue = { value = "reg(5)"; volatile = true;
        max = 255; }; };''')
    camera = daemon.start(simulate="x").camera()
    wait_for(lambda: camera["Mode"])
    daemon.write("sensors/patch.bin", "B")
    daemon.ctl("reload")
    daemon.ctl("start")
    assert "66" in daemon.ctl("get", "hue").stdout
