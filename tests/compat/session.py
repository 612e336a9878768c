# SPDX-License-Identifier: GPL-2.0-only
"""What a user does with a release. record.py plays it on that release, and the test on today's."""

import json
from xml.etree import ElementTree

from harness import ROOT, SERVICE, camera_path, run

CAMERA_FILES = {
    "front": """version = 1; model = "imx219"; simulate = true; clock_hz = 24e6; lanes = 2;
        bus_type = "csi2-dphy"; link_frequencies_hz = [456000000L]; rotation = 180;
        mode = "1640x1232"; frame_rate = 25.0; autosuspend_ms = 600000;
        controls = { exposure = "1/60s"; analogue_gain = "6dB"; vertical_flip = true; };""",
    "module": """version = 1; model = "ov5693"; simulate = true; autosuspend_ms = 600000;
        lens = "dw9714"; flash = { model = "lm3560"; i2c = { address = 0x53; }; };
        eeprom = { address = 0x54; size = 64; page_size = 16; };
        orientation = "back"; badge = "rear"; physical_size_mm = [3.674, 2.738];
        extra_controls = ["group_hold", "memory", "line_timing"];""",
    "free": 'version = 1; model = "ccs"; simulate = true; autosuspend_ms = 600000;',
    "source": """version = 1; model = "imx477"; simulate = true; autosuspend_ms = 600000;
        sync = { group = "pair"; role = "source"; };""",
}
REFUSED_FILE = 'version = 1;\nmodel = "imx219"; simulate = true;\nlane = 2;'

COMMANDS = [
    "models", "list", "modes front", "get front", "get module", "doctor front",
    "set-mode front 640x480 --format SRGGB8_1X8", "set-mode front 1920x1080",
    "set front 30fps 10ms 4x hflip=on", "get front exposure analogue_gain",
    "set module focus=300 exposure=0x200", "crop free 640x480+64+32 --size 320x240",
    "sync source", "sync source sink", "otp show module", "eeprom show module",
    "start front", "registers read front frame_length 0x0157", "registers diff front",
    "start module", "stop module", "status front", "set front nonsense=1", "set-mode front 1x1",
    "explain ccs --brief --clock 19.2MHz --lanes 4 --bus csi2-cphy --link-frequency 456e6",
    "explain imx219 1920x1080 --lanes 4 --i2c-speed 100kHz --max-write 8 --no-savings",
]

# What a camera must still have after the daemon has been replaced.
SETTINGS = "mode", "format", "size", "crop", "sync_role", "controls"


def ask(daemon, data_dir, *arguments):
    """A command's JSON and exit status, with no path of this run in it."""
    result = daemon.ctl("--json", "--data-dir", data_dir, "--config-dir", daemon.config_dir,
                        *arguments, check=False)
    text = result.stdout.replace(str(daemon.config_dir), "CONFIG").replace(str(data_dir), "DATA")
    return {"exit": result.returncode, **json.loads(text)}


def write_camera_files(daemon):
    for name, text in CAMERA_FILES.items():
        daemon.write(f"conf.d/{name}.conf", text)


def play(daemon, data_dir):
    """{command: output}, from a daemon that is left running."""
    write_camera_files(daemon)
    daemon.start(data_dir=data_dir)
    outputs = {command: ask(daemon, data_dir, *command.split()) for command in COMMANDS}
    outputs["reload"] = ask(daemon, data_dir, "reload")
    outputs["check"] = ask(daemon, data_dir, "check", daemon.write("refused.conf", REFUSED_FILE))
    return outputs


def read_settings(daemon, data_dir):
    return {camera["name"]: {key: camera[key] for key in SETTINGS}
            for camera in ask(daemon, data_dir, "status")["cameras"]}


def explain(daemon, data_dir, model, mode):
    """Only the default mode, which is "", has every message of its traffic."""
    return ask(daemon, data_dir, "explain", model, *(["--brief", mode] if mode else []))


def dbus_members(daemon):
    """Each method, signal and property with its types, as one string."""
    members = []
    for path in ROOT, camera_path("front"):
        xml = run("busctl", "--user", "--xml-interface", "introspect", SERVICE, path,
                  env=daemon.bus.env).stdout
        for interface in ElementTree.fromstring(xml).iter("interface"):
            for member in interface:
                types = [f"{arg.get('direction', '')}:{arg.get('type')}"
                         for arg in member.iter("arg")]
                members.append(" ".join([interface.get("name"), member.tag, member.get("name"),
                                         member.get("type", ""), *types]))
    return sorted(members)
