# SPDX-License-Identifier: GPL-2.0-only
"""Each description does what Linux 6.12's driver did in tests/recordings."""

import json
from collections import namedtuple

import pytest

from bare_engine import byte_writes
from harness import TOP

RECORDINGS = ["imx290", "imx290-4lane-74mhz", "imx319", "ov5693", "ov8856", "ov8856-2lane",
              "ov9282"]

# A recorded start is tables, then so many messages for the controls, then so many to let the
# frames out. `hold` is the group hold register, which most of these drivers leave unused.
Layout = namedtuple("Layout", "controls stream_on hold")
LAYOUTS = {
    "imx219": Layout(11, 1, None),
    "imx290": Layout(8, 2, 0x3001),
    "imx319": Layout(7, 1, 0x0104),
    "ov5647": Layout(12, 3, 0x3208),
    "ov5693": Layout(11, 1, 0x3208),
    "ov8856": Layout(17, 1, 0x3208),
    "ov9282": Layout(10, 1, 0x3308),
}

FLAGS = {"read-only": 0x0004, "modify-layout": 0x0400}
CODES = {"SBGGR10_1X10": 0x3007, "SGRBG10_1X10": 0x300a, "SGBRG10_1X10": 0x300e,
         "SRGGB10_1X10": 0x300f, "SRGGB12_1X12": 0x3012, "SRGGB8_1X8": 0x3014,
         "Y8_1X8": 0x2001, "Y10_1X10": 0x200a}

# The stub makes these two from the firmware; test_recordings has no firmware.
FIRMWARE_CONTROLS = {"camera_orientation", "camera_sensor_rotation"}


def load(name):
    return json.loads((TOP / "tests/recordings" / f"{name}.json").read_text())


def each(key):
    return [pytest.param(name, index, id=f"{name}-{index}")
            for name in RECORDINGS for index in range(len(load(name)[key]))]


def on_board(chips, recording):
    board = dict(word.split("=") for word in recording["board"].split())
    link_hz = [hz for hz in board["freqs"].split(",") if hz != "0"]
    chip = chips(recording["sensor"], compatible=board["compatible"], bus="dphy",
                 clock_hz=board["xclk"], lanes=board["lanes"], link_hz=link_hz)
    return chip, board


def select(chip, mode, code=None):
    """Take the mode, and the values that the driver happened to have."""
    chip.select(code or mode["code"], mode["width"], mode["height"])
    chip.set(**{name: control["value"] for name, control in mode["controls"].items()
                if "read-only" not in control.get("flags", "")})


def shown(writes):
    return [f"{register:04x}={byte:02x}" for register, byte in writes]


def assert_registers(chip, recorded, layout, when):
    """The same registers hold the same values, and no other was written."""
    ours, theirs = ({register: byte for register, byte in registers.items()
                     if register != layout.hold} for registers in (chip.registers, recorded))
    assert set(shown(ours.items())) == set(shown(theirs.items())), when


def assert_order(traffic, recorded, layout):
    """The tables' writes come in order, repeats too. Only what a control overwrites may move."""
    first_control = -layout.controls - layout.stream_on
    tables = byte_writes(recorded[:first_control])
    controlled = dict(byte_writes(recorded[first_control:-layout.stream_on]))
    stream_on = byte_writes(recorded[-layout.stream_on:])
    ours = byte_writes(traffic)

    assert shown(write for write in ours if write[0] not in controlled) == \
        shown(write for write in tables + stream_on if write[0] not in controlled)
    assert ours[-len(stream_on):] == stream_on


# The recordings caught two faults of the drivers. test_catalogue.py has what we do instead.

def programmed_code(recording, start):
    """The ov8856 driver does not always program the Bayer order that it reports."""
    if recording["sensor"] != "ov8856":
        return start["code"]
    return {1: "SGRBG10_1X10", 2: "SBGGR10_1X10"}[dict(byte_writes(start["stream_on"]))[0x3813]]


def exposure_outlasts_frame(mode, step):
    """The ov9282 driver keeps its old limit when the new one is below its default exposure."""
    return step["set"] == "vertical_blanking" and step["exposure"] > mode["height"] + step["to"]


@pytest.mark.parametrize("name", RECORDINGS)
def test_identity_formats_and_selections(chips, name):
    recording = load(name)
    chip, board = on_board(chips, recording)

    assert chip.state["model"] == recording["sensor"]
    assert {key: chip.state[key] for key in recording["selections"]} == recording["selections"]

    recorded = [(mode["code"], [mode["width"], mode["height"]]) for mode in recording["modes"]]
    if recording["sensor"] == "ov8856":
        # The driver offers each size in both orders, but reports the size's usual one.
        recorded = [(code, size) for code in ("SGRBG10_1X10", "SBGGR10_1X10")
                    for _, size in recorded]
    assert [(mode["format"], mode["size"]) for mode in chip.state["modes"]] == recorded

    if "id_val" in board:
        chip_id = int(board["id_val"], 0).to_bytes(int(board.get("id_len", 2)), "big")
        for offset, byte in enumerate(chip_id):
            chip.do("poke", int(board["id_reg"], 0) + offset, byte)
    chip.do("power_on")
    chip.do("identify")


@pytest.mark.parametrize("name, index", each("modes"))
def test_controls_and_crop(chips, name, index):
    recording = load(name)
    mode = recording["modes"][index]
    chip, _ = on_board(chips, recording)
    select(chip, mode)

    assert chip.state["code"] == CODES[mode["code"]]
    assert chip.state["mode"]["crop"] == mode["crop"]
    assert chip.state["controls"].keys() == mode["controls"].keys() - FIRMWARE_CONTROLS
    for control, ours in chip.state["controls"].items():
        theirs = dict(mode["controls"][control])
        flags = theirs.pop("flags", "")
        ours["menu"] = [str(item) for item in ours["menu"]]
        if control == "auto_exposure":
            del theirs["menu"]  # the kernel names the items of a standard menu
        assert {key: ours[key] for key in theirs} == theirs, control
        assert {flag for flag, bit in FLAGS.items() if ours["flags"] & bit} == \
            {flag for flag in FLAGS if flag in flags}, control


@pytest.mark.parametrize("name, index", each("modes"))
def test_traffic(chips, name, index):
    recording = load(name)
    mode, layout = recording["modes"][index], LAYOUTS[recording["sensor"]]
    chip, _ = on_board(chips, recording)
    select(chip, mode, programmed_code(recording, mode))

    traffic = chip.cold_start()
    recorded = dict(byte_writes(mode["stream_on"]))
    assert_registers(chip, recorded, layout, "at stream-on")
    assert_order(traffic, mode["stream_on"], layout)

    for step in mode["while_streaming"]:
        chip.set(**{step["set"]: step["to"]})
        if exposure_outlasts_frame(mode, step):
            assert (name, mode["height"], step["to"]) == ("ov9282", 400, 22)
            continue
        recorded.update(byte_writes(step["i2c"]))
        assert_registers(chip, recorded, layout, step)
        assert chip[step["set"]]["value"] == step["reads_back"]
        assert chip["exposure"]["max"] == step["exposure_max"]
        assert chip["exposure"]["value"] == step["exposure"]

    # A recording may or may not have caught the power going.
    stop = byte_writes(chip.do("stop"))
    assert byte_writes(mode["stream_off"]) in (stop, stop + byte_writes(chip.do("power_off")))


@pytest.mark.parametrize("name, index", each("flips"))
def test_flips(chips, name, index):
    recording = load(name)
    flip, layout = recording["flips"][index], LAYOUTS[recording["sensor"]]
    chip, _ = on_board(chips, recording)

    # The flips were recorded last, so the controls are as the modes left them.
    first, last = recording["modes"][0], recording["modes"][-1]
    select(chip, last)
    chip.select(first["code"], first["width"], first["height"])
    chip.set(horizontal_flip=flip["h"], vertical_flip=flip["v"])
    assert chip.state["code"] == CODES[flip["code"]]

    if recording["sensor"] == "ov8856":
        chip.select(programmed_code(recording, flip), first["width"], first["height"])
    traffic = chip.cold_start()
    assert_registers(chip, dict(byte_writes(flip["stream_on"])), layout, "at stream-on")
    assert_order(traffic, flip["stream_on"], layout)


@pytest.mark.parametrize("name", RECORDINGS)
def test_warm_starts_end_as_cold_ones(chips, name):
    """From every mode to every other with the power on, the chip holds the recorded values."""
    recording = load(name)
    layout = LAYOUTS[recording["sensor"]]
    chip, _ = on_board(chips, recording)
    chip.do("power_on")

    for before in recording["modes"]:
        for after in recording["modes"]:
            for mode in before, after:
                chip.do("stop")
                select(chip, mode, programmed_code(recording, mode))
                chip.do("start")
            recorded = dict(byte_writes(after["stream_on"]))
            recorded.pop(layout.hold, None)
            assert not set(shown(recorded.items())) - set(shown(chip.registers.items()))
