# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl learn, on made-up drivers that each have one habit of real ones."""

import json
import random
from collections import namedtuple

import pytest

from bare_engine import byte_writes

RGGB10, RGGB8 = 0x300f, 0x3014
INTEGER, BOOLEAN, MENU, BITMASK = 1, 2, 3, 8
INACTIVE, VOLATILE = 0x10, 0x80
KNOWN = {"brightness": (0x00980900, INTEGER), "white_balance": (0x0098090c, BOOLEAN),
         "exposure": (0x00980911, INTEGER), "flip": (0x00980914, BOOLEAN),
         "upside_down": (0x00980915, BOOLEAN),
         "auto_exposure": (0x009a0901, MENU), "3A Lock": (0x009a091b, BITMASK),
         "blanking": (0x009e0901, INTEGER),
         "gain": (0x009e0903, INTEGER), "pattern": (0x009f0903, MENU),
         "digital_gain": (0x009f0905, INTEGER)}

Mode = namedtuple("Mode", "width height code fps crop", defaults=(RGGB10, None, None))


class Driver:
    """A plain one, with 16-bit addresses. tour() calls it as `learn` does."""

    modes = [Mode(640, 480), Mode(320, 240)]
    extra = {}  # further controls: (min, max, default)
    array = [0, 0, 0, 0]
    end_of_power_off_us = 2

    def __init__(self):
        self.lines, self.events, self.chip = [], [], {}
        self.mode, self.number, self.check, self.streaming = self.modes[0], 0, False, False
        self.values = {"blanking": 40}
        self.values = {name: default for name, (_, _, default) in self.ranges().items()}
        self.note("look")

    def frame(self):
        return self.mode.height + self.values["blanking"]

    def ranges(self):
        return {"exposure": (1, self.frame() - 8, 100), "blanking": (40, 4000, 40)} | self.extra

    def flags(self, name):
        return 0

    def shown(self):
        return dict(format=[self.mode.code, self.mode.width, self.mode.height], intervals=[],
                    crop=self.mode.crop or [0, 0, 0, 0], cropped=bool(self.mode.crop))

    def write(self, address, value, size=1):
        data = value.to_bytes(size, "big")
        self.chip.update(enumerate(data, address))
        self.events.append(["write", 2, f"{address:04x}{data.hex()}"])

    def read(self, address):
        value = self.chip.get(address, 0)
        self.events += [["write", 2, f"{address:04x}"], ["read", 0, f"{value:02x}"]]
        return value

    def write_table(self):
        self.write(0x3808, self.mode.width, 2)

    def write_control(self, name, value):
        if name == "exposure":
            self.write(0x0202, value, 2)
        elif name == "blanking":
            self.write(0x0340, self.frame(), 2)

    def write_stream_on(self):
        self.write(0x0100, 1)

    def lose_power(self):
        self.chip = {}

    def take_format(self):
        self.values["blanking"] = 40

    def note(self, call, control=0):
        self.values["exposure"] = min(self.values["exposure"], self.ranges()["exposure"][1])
        values = [[i, low, high, 1, default, self.values[name], self.flags(name)]
                  for i, (name, (low, high, default)) in enumerate(self.ranges().items())]
        end = ["end", self.end_of_power_off_us if call == "power-off" else 2]
        self.lines.append(dict(call=call, control=control, mode=self.number, check=self.check,
                               values=values, events=self.events + [end], **self.shown()))
        self.events = []

    def set(self, name, value):
        if value == self.values[name] or self.flags(name) & INACTIVE:
            return
        exposure, self.values[name] = self.values["exposure"], value
        if name == "blanking" and exposure > self.ranges()["exposure"][1]:
            self.values["exposure"] = self.ranges()["exposure"][1]
            if self.streaming:
                self.write_control("exposure", self.values["exposure"])
        if self.streaming:
            self.write_control(name, value)
        self.note("set", list(self.values).index(name))

    def choose(self, mode):
        self.mode = mode
        self.take_format()
        self.note("format")

    def set_defaults(self):
        for name in sorted(self.values, key=lambda name: name != "blanking"):
            self.set(name, self.ranges()[name][2])

    def start(self):
        self.events.append(["role", 2, 0, 1])
        self.write(0x3000, 0x1234, 2)
        self.write_table()
        for name, value in self.values.items():
            self.write_control(name, value)
        self.write_stream_on()
        self.streaming = True
        self.note("start")

    def stop(self):
        self.write(0x0100, 0)
        self.streaming = False
        self.note("stop")
        self.events.append(["role", 2, 0, 0])
        self.lose_power()
        self.note("power-off")

    def sweep(self, draw):
        for name in self.values:
            low, high, default = self.ranges()[name]
            for value in (range(low, high + 1) if high - low < 16 else
                          [low, high, *(draw.randint(low, high) for _ in range(14))]):
                self.set(name, value)
            self.set(name, default)

    def tour(self):
        draw = random.Random(1)
        for self.check in False, True:
            for self.number, mode in enumerate(self.modes):
                self.choose(mode)
                self.set_defaults()
                self.start()
                self.stop()
                self.start()
                self.sweep(draw)
                self.stop()
                for name, (low, high, default) in self.extra.items():
                    for value in range(low, high + 1) if high - low < 16 else ():
                        self.set(name, value)
                        self.start()
                        self.stop()
                    self.set(name, default)
                self.set("blanking", 1000)

    def save(self, path):
        self.tour()
        controls = [dict(label=name, id=KNOWN[name][0], type=KNOWN[name][1],
                         items=list("abcdefgh") * (KNOWN[name][1] == MENU)) for name in self.values]
        head = dict(camsensor_journal=1, model="x300", compatible="acme,x300", driver="x300",
                    kernel="7.3", address=0x10, clock_hz=24_000_000, lanes=1, bus_type="", todos=[],
                    native=self.array, bounds=self.array, active=self.array, controls=controls,
                    roles=[dict(name="avdd", kind="supply")])
        path.write_text("".join(json.dumps(line) + "\n" for line in [head, *self.lines]))
        return path


@pytest.fixture
def learn(camsensorctl, chips, tmp_path):
    """Returns the description on a chip. Its own check must pass, unless `todo` says why not."""
    def run(driver, todo=None, **board):
        path = tmp_path / "x300.conf"
        result = camsensorctl("learn", "--json", driver().save(tmp_path / "journal"), "-o", path,
                              check=False)
        report = json.loads(result.stdout)
        if todo:
            assert any(line.startswith(todo) for line in report["todo"]), report
        else:
            assert result.returncode == 0, report
        chip = chips(str(path), **board)
        chip.do("state")
        chip.report = report
        return chip

    return run


def test_an_automatic_and_its_manual_control(learn):
    class Automatic(Driver):
        extra = {"auto_exposure": (0, 1, 0)}

        def flags(self, name):
            is_automatic = name == "exposure" and not self.values["auto_exposure"]
            return INACTIVE | VOLATILE if is_automatic else 0

        def write_control(self, name, value):
            manual = self.values["auto_exposure"]
            if name == "blanking":
                return super().write_control(name, value)
            if name == "auto_exposure" and manual and self.streaming:
                self.values["exposure"] = self.read(0x3501) << 8 | self.read(0x3502)
            self.write(0x3503, 0x10 | manual)
            if manual:
                self.write(0x3501, self.values["exposure"], 2)

        def write_table(self):
            self.write(0x3501, 200, 2)

        def sweep(self, draw):
            self.set("auto_exposure", 1)
            super().sweep(draw)

    chip = learn(Automatic)
    chip.cold_start()
    assert chip["exposure"]["flags"] & INACTIVE and chip.read(0x3501, 3) == 200 << 8 | 0x10
    chip.do("poke", 0x3502, 77)
    chip.set(auto_exposure=1)
    assert (chip["exposure"]["value"], chip.read(0x3503)) == (77, 0x11)
    assert byte_writes(chip.set(exposure=0x123)) == [(0x3501, 0x01), (0x3502, 0x23)]


def test_formats_and_frame_rates_of_one_size_are_one_mode(learn):
    class Rates(Driver):
        modes = [Mode(640, 480, code, fps) for fps in (30, 60) for code in (RGGB10, RGGB8)]
        extra = {"blanking": (4, 4000, 40)}
        limit = None

        def ranges(self):
            return super().ranges() | ({"exposure": (1, self.limit, 100)} if self.limit else {})

        def shown(self):
            return super().shown() | dict(interval=[1, self.mode.fps], intervals=[[1, 60], [1, 30]])

        def choose(self, mode):
            """Only the exposure's limit shows that the frame is shorter at the higher rate."""
            super().choose(mode._replace(fps=30))
            self.mode, self.limit = mode, 492 if mode.fps == 60 else None
            self.note("interval")
            self.limit = None

        def write_table(self):
            self.write(0x0112, 10 if self.mode.code == RGGB10 else 8)
            if self.mode.fps == 60:
                self.write(0x0303, 2)

    chip = learn(Rates)
    chip.set(vertical_blanking=500)
    chip.do("size", 640, 480, RGGB8)
    chip.cold_start()
    assert (chip.read(0x0112), chip.read(0x0340, 2)) == (8, 980) and 0x0303 not in chip.registers
    chip.do("stop")
    chip.do("interval", 1, 60)
    chip.cold_start()
    assert (chip.read(0x0112), chip.read(0x0303), chip.read(0x0340, 2)) == (8, 2, 500)
    assert chip.report["modes"] == 1
    assert any(line.startswith("frame_length: assumed") for line in chip.report["todo"])


def random_crops():
    draw = random.Random(2)
    yield Mode(80, 80, crop=[0, 0, 80, 80])
    for binning in [1] * 8 + [2] * 8:
        width, height = (2 * binning * draw.randint(40, 160) for _ in range(2))
        left, top = (2 * draw.randint(0, 300) for _ in range(2))
        yield Mode(width // binning, height // binning, crop=[left, top, width, height])


class Cropping(Driver):
    array = [0, 0, 1280, 1280]
    modes = [Mode(1280, 1280), *random_crops()]

    def shown(self):
        return super().shown() | dict(crop=self.mode.crop or self.array)

    def write_table(self):
        left, top, width, height = self.mode.crop or self.array
        self.write(0x3800, left + 8, 2)
        self.write(0x3806, top + height - 1, 2)
        self.write(0x3808, self.mode.width, 2)
        self.write(0x3814, 0x11 if width == self.mode.width else 0x31)


def test_any_crop(learn):
    chip = learn(Cropping)
    chip.do("crop", 250, 100, 1000, 900)
    chip.do("size", 500, 450, RGGB10)
    chip.cold_start()
    assert [chip.read(address, 2) for address in (0x3800, 0x3806, 0x3808, 0x0340)] == [
        258, 999, 500, 490]
    assert chip.read(0x3814) == 0x31


def test_a_crop_that_no_formula_fits_leaves_the_modes(learn):
    class Area(Cropping):
        def write_table(self):
            self.write(0x3810, self.mode.width * self.mode.height // 64, 2)

    chip = learn(Area, todo="free: 0x3810 follows the crop, by no formula")
    chip.do("crop", 250, 100, 1000, 900)
    assert chip.state["mode"]["crop"] == [0, 0, 1280, 1280]


def test_a_ratio_a_magnitude_and_high_bits_in_one_register(learn):
    class Formulas(Driver):
        extra = {"brightness": (-255, 255, 0), "gain": (0, 1023, 0), "digital_gain": (0, 4095, 0),
                 "exposure": (1, 20000, 997)}

        def write_control(self, name, value):
            if name == "exposure":
                self.write(0x0202, value * 2063 // 997, 2)
            elif name == "brightness":
                self.write(0x5587, abs(value))
            elif name in ("gain", "digital_gain"):
                self.write(0x0010 if name == "gain" else 0x0020, value & 0xff)
                self.write(0x0030, 0x40 | self.values["gain"] >> 8 << 4 |
                           self.values["digital_gain"] >> 8)
            else:
                super().write_control(name, value)

    chip = learn(Formulas)
    chip.set(exposure=19940, brightness=-200, analogue_gain=0x2ab, digital_gain=0xcde)
    chip.cold_start()
    assert (chip.read(0x0202, 2), chip.read(0x5587), chip.read(0x0030)) == (41260, 200, 0x6c)


def test_fields_that_overlap(learn):
    class Overlap(Driver):
        extra = {"gain": (0, 240, 0), "digital_gain": (0, 2048, 256)}

        def write_control(self, name, value):
            if name in self.extra:
                self.write(0x0077 if name == "gain" else 0x0078, value, 2)
            super().write_control(name, value)

    chip = learn(Overlap)
    chip.cold_start()
    assert byte_writes(chip.set(digital_gain=0x456)) == [(0x0078, 0x04), (0x0079, 0x56)]


def test_a_flip_that_a_stream_cannot_undo_is_learnt_from_the_starts(learn):
    class Sticky(Driver):
        extra = {"flip": (0, 1, 0), "upside_down": (0, 1, 0)}

        def write_control(self, name, value):
            if name in self.extra:
                self.write(0x3820, self.read(0x3820) | value * (0x08 if name == "flip" else 0x30))
            super().write_control(name, value)

    chip = learn(Sticky, todo="check: at 640x480, 0x3820")
    chip.cold_start()
    assert byte_writes(chip.set(vertical_flip=1)) == [(0x3820, 0x30)]
    assert byte_writes(chip.set(vertical_flip=0)) == [(0x3820, 0)]


def test_a_menu_that_only_adds_bits(learn):
    class Adding(Driver):
        extra = {"pattern": (0, 7, 0)}

        def lose_power(self):
            pass

        def write_control(self, name, value):
            if name == "pattern":
                self.write(0x0c0a, self.read(0x0c0a) | value << 4)
            super().write_control(name, value)

    chip = learn(Adding)
    chip.cold_start()
    assert byte_writes(chip.set(test_pattern=2)) == [(0x0c0a, 0x20)]


def test_of_two_controls_that_set_one_bit_the_later_wins(learn):
    class Competing(Driver):
        extra = {"white_balance": (0, 1, 1), "pattern": (0, 2, 0)}

        def write_control(self, name, value):
            if name == "white_balance":
                self.write(0x0022, self.read(0x0022) & ~2 | value << 1)
            elif name == "pattern":
                self.write(0x0022, self.read(0x0022) & ~2)
                self.write(0x005a, 0x50 + 3 * value)
            super().write_control(name, value)

    chip = learn(Competing)
    chip.cold_start()
    assert chip.read(0x0022) == 0
    chip.set(white_balance_automatic=0)
    assert byte_writes(chip.set(white_balance_automatic=1)) == [(0x0022, 2)]


def test_a_flip_in_the_write_that_starts_the_frames(learn):
    class Late(Driver):
        extra = {"flip": (0, 1, 0), "gain": (0, 255, 0)}

        def write_control(self, name, value):
            if name == "gain":
                self.write(0x0204, value)
            super().write_control(name, value)

        def write_stream_on(self):
            self.write(0x0100, 1 | self.values["flip"] << 4)

    chip = learn(Late)
    chip.set(horizontal_flip=1)
    writes = byte_writes(chip.cold_start())
    assert [write for write in writes if write[0] == 0x0100] == [(0x0100, 0x11)] == writes[-1:]


def test_bounds_that_follow_the_mode_are_no_pixel_array(learn):
    class Squares(Driver):
        modes = [Mode(640, 480), Mode(320, 180)]
        array = [0, 0, 640, 640]

        def shown(self):
            square = [0, 0, self.mode.width, self.mode.width]
            return super().shown() | dict(crop=square, bounds=square)

    chip = learn(Squares, todo="pixel_array: the driver's changes with the mode")
    chip.do("mode", "320x180")
    assert chip.state["mode"]["crop"] == [0, 60, 640, 360]


def test_a_blanking_that_the_format_sets_is_the_default(learn):
    class Setting(Driver):
        def take_format(self):
            self.values["blanking"] = self.mode.height // 4

    chip = learn(Setting)
    chip.do("mode", "320x240")
    assert chip["vertical_blanking"]["value"] == 60


@pytest.mark.parametrize("is_stale, blanking", [(False, 500), (True, 40)])
def test_a_blanking_outlasts_the_mode_only_with_its_limit(learn, is_stale, blanking):
    class Keeping(Driver):
        limit = None

        def ranges(self):
            return super().ranges() | ({"exposure": (1, self.limit, 100)} if self.limit else {})

        def take_format(self):
            pass

        def choose(self, mode):
            self.limit = self.ranges()["exposure"][1] if is_stale else None
            super().choose(mode)
            self.limit = None

    chip = learn(Keeping)
    chip.set(vertical_blanking=500)
    chip.do("mode", "320x240")
    assert chip["vertical_blanking"]["value"] == blanking
    assert any("limit stale" in line for line in chip.report["todo"]) == is_stale


def test_a_default_that_drifts_is_taken_as_it_was_found(learn):
    class Drifting(Driver):
        def ranges(self):
            low, high, default = super().ranges()["exposure"]
            return super().ranges() | {"exposure": (low, high, 60 if self.lines else default)}

    assert learn(Drifting)["exposure"]["default"] == 100


def test_of_two_ranges_the_narrower_is_taken(learn):
    class Widening(Driver):
        modes = [Mode(640, 480)]

        def ranges(self):
            if not self.lines:
                return super().ranges()
            return {"exposure": (1, 2 * self.frame() - 8, 100), "blanking": (0, 4000, 40)}

    chip = learn(Widening, todo="vertical_blanking: the driver's min is 40 at first, and later 0")
    assert (chip["vertical_blanking"]["min"], chip["exposure"]["max"]) == (40, 512)


def test_controls_are_those_of_the_driver_by_their_standard_names(learn):
    class Locking(Driver):
        extra = {"3A Lock": (0, 1, 0)}

    chip = learn(Locking, lanes=1, link_hz=[400_000_000])
    assert "lock_3a" in chip.state["controls"] and "link_frequency" not in chip.state["controls"]


def test_a_long_message_and_a_short_wait_after_the_power(learn):
    patch = bytes(range(256)) * 2

    class Patching(Driver):
        end_of_power_off_us = 45

        def write_table(self):
            self.write(0x2000, int.from_bytes(patch, "big"), len(patch))

    chip = learn(Patching)
    chip.cold_start()
    assert chip.read(0x2000, len(patch)).to_bytes(len(patch), "big") == patch
    chip.do("stop")
    assert chip.do("power_off") == ["P avdd 0", "D 45"]


class Paged(Driver):
    """The high byte of each address is its page, which register 0xfe selects."""

    def send(self, *data):
        self.events.append(["write", 2, bytes(data).hex()])

    def write(self, address, value, size=1):
        self.send(0xfe, address >> 8 & 3)
        self.send(address & 0xff, *value.to_bytes(size, "big"))


def test_a_hold_that_is_opened_on_another_page_is_released(learn):
    class Sloppy(Paged):
        def write_control(self, name, value):
            self.send(0xe7, 1)
            self.send(0xfe, 1)
            self.send(*((0x03, *value.to_bytes(2, "big")) if name == "exposure" else
                        (0x35, *self.frame().to_bytes(2, "big"))))
            self.send(0xe7, 0)

        def write_stream_on(self):
            self.write(0x01a0, 1)

    chip = learn(Sloppy)
    chip.do("page", 0xfe, 3)
    assert [write for write in byte_writes(chip.cold_start()) if write[0] & 0xff == 0xe7] == [
        (0x0e7, 1), (0x1e7, 0)]


def test_a_reset_through_the_page_register_stays_with_what_follows_it(learn):
    class Resetting(Paged):
        def write_table(self):
            self.send(0xfe, 0xf0)
            self.send(0xf7, 0x1d)
            self.send(0xf8, self.mode.width // 8)

    chip = learn(Resetting)
    chip.do("page", 0xfe, 3)
    cold = chip.cold_start()
    chip.do("stop")
    chip.do("mode", "320x240")
    for traffic, eighths in (cold, 80), (chip.do("start"), 40):
        assert [value for _, value in byte_writes(traffic) if value in (0xf0, 0x1d, eighths)] == [
            0xf0, 0x1d, eighths]
