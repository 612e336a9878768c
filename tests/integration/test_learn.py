# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl learn, on the journal of a made-up driver. tests/vm has it watch real ones."""

import json
import random

import pytest

from bare_engine import byte_writes

SRGGB10 = 0x300f
INTEGER, BOOLEAN, MENU = 1, 2, 3
PATTERNS = ["Off", 'Bars"; init = "0x10 1', "Noise\n"]
CONTROLS = {"exposure": (0x00980911, INTEGER), "flip": (0x00980914, BOOLEAN),
            "blanking": (0x009e0901, INTEGER), "gain": (0x009e0903, INTEGER),
            "pattern": (0x009f0903, MENU)}
GAINS = [0x00, 0x03, 0x11, 0x12, 0x30, 0x37, 0x70, 0x7f]


class Driver:
    """8-bit addresses, pages, a hold, a shutter that counts from the end of the frame, a gain by
    a table, and a test pattern that changes two bits of a register."""

    def __init__(self, exposure=lambda lines: lines):
        self.lines, self.events, self.exposure = [], [], exposure
        self.values = dict(exposure=100, flip=0, blanking=40, gain=0, pattern=0)
        self.height, self.mode, self.check, self.streaming, self.isp = 480, 0, False, False, 0xa0
        self.note("look")

    def ranges(self):
        return dict(exposure=(1, self.height + self.values["blanking"] - 6, 100), flip=(0, 1, 0),
                    blanking=(40, 0xffff - self.height, 40), gain=(0, 7, 0), pattern=(0, 2, 0))

    def note(self, call, control=0):
        values = [[i, low, high, 1, default, self.values[name], 0]
                  for i, (name, (low, high, default)) in enumerate(self.ranges().items())]
        self.lines.append(dict(
            call=call, control=control, mode=self.mode, check=self.check, values=values,
            format=[SRGGB10, 640, self.height], crop=[0, 0, 0, 0], intervals=[],
            events=self.events + [["end", 2]]))
        self.events = []

    def write(self, *data, gap_us=2):
        self.events.append(["write", gap_us, bytes(data).hex()])

    def write_control(self, name):
        frame = self.height + self.values["blanking"]
        self.write(0xfd, 1)
        self.write(0x7f, 1)
        if name == "blanking":
            self.write(0x05, *frame.to_bytes(2, "big"))
        if name in ("exposure", "blanking"):
            shutter = frame - self.exposure(self.values["exposure"])
            self.write(0x10, *shutter.to_bytes(2, "little"))
        elif name == "gain":
            self.write(0x24, GAINS[self.values["gain"]])
        elif name == "flip":
            self.write(0x3f, 0x40 | self.values["flip"] << 2)
        else:
            self.events += [["write", 2, "50"], ["read", 0, f"{self.isp:02x}"]]
            pattern = self.values["pattern"]
            self.isp = self.isp & ~3 | pattern * 2 - 1 if pattern else self.isp & ~1
            self.write(0x50, self.isp)
        self.write(0x7f, 0)

    def set(self, name, value):
        self.values[name] = value
        self.values["exposure"] = min(self.values["exposure"], self.ranges()["exposure"][1])
        if self.streaming:
            self.write_control(name)
        self.note("set", list(CONTROLS).index(name))

    def choose(self, mode):
        self.mode, self.height = mode, (480, 240)[mode]
        self.values = {name: default for name, (_, _, default) in self.ranges().items()}
        self.note("format")

    def start(self):
        self.events += [["role", 2, 0, 1], ["role", 1500, 1, 0]]
        self.write(0xfd, 0, gap_us=8000)
        self.write(0x05, 0x99)
        self.write(0xfd, 1)
        self.isp = 0xa0
        self.write(0x50, self.isp)
        self.write(0x60, self.height // 8)
        for name in CONTROLS:
            self.write_control(name)
        self.write(0xac, 1)
        self.streaming = True
        self.note("start")

    def stop(self):
        self.write(0xac, 0)
        self.streaming = False
        self.note("stop")
        self.events += [["role", 2, 1, 1], ["role", 2, 0, 0]]
        self.note("power-off")

    def tour(self):
        draw = random.Random(1)
        for self.check, mode in (False, 0), (False, 1), (True, 0), (True, 1):
            self.choose(mode)
            self.start()
            self.stop()
            self.start()
            for name in CONTROLS:
                low, high, default = self.ranges()[name]
                for value in high, low, *(draw.randint(low, high) for _ in range(40)), default:
                    self.set(name, value)
            self.stop()

    def save(self, path):
        self.tour()
        head = dict(
            camsensor_journal=1, model="x200", compatible="acme,x200", driver="x200", kernel="7.3",
            address=0x3c, clock_hz=24_000_000, lanes=1, bus_type="", todos=[],
            native=[0] * 4, bounds=[0] * 4, active=[0] * 4,
            roles=[dict(name="avdd", kind="supply"), dict(name="reset", kind="line")],
            controls=[dict(label=name, id=number, type=kind, items=PATTERNS * (kind == MENU))
                      for name, (number, kind) in CONTROLS.items()])
        path.write_text("".join(json.dumps(line) + "\n" for line in [head, *self.lines]))
        return path


@pytest.fixture
def learn(camsensorctl, tmp_path):
    def run(journal, *options):
        result = camsensorctl("learn", "--json", journal, "-o", tmp_path / "x200.conf", *options,
                              check=False)
        return result.returncode, json.loads(result.stdout)

    return run


def test_formulas_lookups_pages_and_the_hold(learn, chips, tmp_path):
    status, report = learn(Driver().save(tmp_path / "journal"))
    assert (status, report["modes"], report["calls_differing"]) == (0, 2, 0), report
    assert report["calls_checked"] > 400
    assert "assumed: 0xfd selects a page (--page-register)" in report["todo"]

    chip = chips(str(tmp_path / "x200.conf"))
    chip.do("page", 0xfd, 0xff)
    chip.do("mode", "640x240")
    assert chip.cold_start()[:4] == ["P avdd 1", "D 1500", "P reset 0", "D 8000"]
    assert chip["test_pattern"]["menu"] == [*PATTERNS[:2], "Noise_"]
    assert byte_writes(chip.set(vertical_blanking=760, exposure=994, analogue_gain=5)) == [
        (0x17f, 1), (0x105, 0x03), (0x106, 0xe8), (0x110, 6), (0x111, 0), (0x124, 0x37), (0x17f, 0)]
    assert chip["exposure"]["max"] == 994
    chip.set(test_pattern=2)
    chip.set(test_pattern=0)
    assert chip.read(0x150) == 0xa2


def test_what_no_formula_fits_is_a_todo_and_a_failure(learn, tmp_path):
    status, report = learn(Driver(lambda lines: int(lines ** 0.9)).save(tmp_path / "journal"))
    todo = "fields: 0x10@1 follows exposure, by no formula that was tried"
    assert status == 1 and report["calls_differing"] > 0 and todo in report["todo"]
    assert f"# TODO {todo}\n" in (tmp_path / "x200.conf").read_text()


def test_a_saved_journal_teaches_the_same(learn, tmp_path):
    learn(Driver().save(tmp_path / "first"), "--journal", tmp_path / "second")
    text = (tmp_path / "x200.conf").read_text()
    assert learn(tmp_path / "second")[0] == 0 and (tmp_path / "x200.conf").read_text() == text


@pytest.mark.parametrize("line, old, new, message", [
    (1, '"camsensor_journal": 1', '"camsensor_journal": 2', ": this is no journal of version 1"),
    (1, '"address": 60', '"address": 600', ":1: 'address' is missing, or has a wrong value"),
    (4, '["role", 2, 0, 1]', '["role", 2, 7, 1]', ":4: 'events' is missing, or has a wrong value"),
    (4, '"0599"', '"05x9"', ":4: 'events' is missing, or has a wrong value"),
    (5, "}", "", ":5: this is no JSON object"),
])
def test_a_damaged_journal_is_refused(learn, tmp_path, line, old, new, message):
    path = Driver().save(tmp_path / "journal")
    lines = path.read_text().splitlines()
    lines[line - 1] = lines[line - 1].replace(old, new)
    path.write_text("\n".join(lines))
    status, report = learn(path)
    assert status == 1 and report["error"].startswith(f"{path}{message}")
    assert not (tmp_path / "x200.conf").exists()
