# SPDX-License-Identifier: GPL-2.0-only
"""A camera on the board that takes a recording's calls, and the tour that records a driver.

The driver alone decides the tour: its formats are visited, and values are drawn from its ranges.
"""

import errno
import os
import time
from contextlib import suppress
from functools import cache

from comparison.recording import Recording, Step, settings, spell_write
from harness import wait_for

from . import parts, v4l2
from .chain import Chain

MENUS = (v4l2.MENU, v4l2.INTEGER_MENU)
SETTABLE = (v4l2.INTEGER, v4l2.BOOLEAN, v4l2.MENU)
FLAGS = v4l2.READ_ONLY | v4l2.MODIFY_LAYOUT | v4l2.GRABBED | v4l2.INACTIVE
# The stub takes these from the firmware for every sensor, and only some drivers do.
FIRMWARE_CONTROLS = {"camera_orientation", "camera_sensor_rotation"}
HAS_PAYLOAD = 0x100  # an array or a string
MODES_MAX = 16
IDLE_TIMEOUT_S = 2


def _listed(items):
    """As JSON would give it back."""
    return sorted(map(list, set(items))) or None


@cache
def _range_state(name, control):
    return {f"{name}.{key}": getattr(control, key) for key in ("min", "max", "step", "default")
            } | {f"{name}.flags": control.flags & FLAGS}


class LiveCamera:
    """See comparison.replay. `wait_idle` returns once the power has gone after a stream."""

    shows_probe = False
    refusal = None

    def __init__(self, board, camera, wait_idle):
        self.board, self.camera, self.wait_idle = board, camera, wait_idle
        if camera.driver == "intree" and camera.model.entities:
            self.subdev = Chain(*map(camera.subdev, camera.model.entities))
        else:
            self.subdev = camera.subdev()
        wait_for(lambda: camera.receiver.bound, 15)
        self.facts = describe(camera)
        self.signals = {signal.name: f"V {role}" for role, signal in camera.rails.items()}
        self.signals |= {signal.name: f"P {role}"
                         for role, signal in (camera.lines | {"clock": camera.clock}).items()}
        self.mark = camera.chip.created
        self.fixed, self.controls = {}, {}
        self.streaming = False

    def do(self, call):
        error, called_ns = None, time.monotonic_ns()
        try:
            self._call(*call)
        except OSError as refusal:
            error = errno.errorcode[refusal.errno]
        traffic = self._traffic(called_ns)
        state = self.fixed | self._format() | self._controls() | {"call.error": error}
        self.mark = self.board.mark()
        return Step(call, state, traffic)

    def _call(self, verb, *words):
        if verb == "probe":
            self.wait_idle()
            self.fixed = self._survey()
        elif verb == "format":
            self.subdev.set_format(int(words[1]), int(words[2]), words[0])
        elif verb == "crop":
            self.subdev.set_selection(tuple(map(int, words)))
        elif verb == "interval":
            self.subdev.set_interval(*map(int, words))
        elif verb == "set":
            self.subdev.set(**settings([verb, *words]))
        elif verb == "start":
            self.camera.receiver.stream(True)
            self.streaming = True
        else:
            assert verb == "stop"
            self.streaming = False
            self.camera.receiver.stream(False)
            self.wait_idle()
            if self.camera.driver == "stub" or not self.camera.model.keeps:
                self.camera.chip.reset()  # some have no supply to switch off

    def _selection(self, target):
        rectangle = self.subdev.selection(target)
        return rectangle and list(rectangle)

    def _survey(self):
        subdev = self.subdev
        state = {f"array.{target}": self._selection(target)
                 for target in ("native_size", "crop_bounds", "crop_default")}
        for code in subdev.codes():
            state[f"sizes.{code}"] = _listed(size[1::2] for size in subdev.sizes(code))
        for name, control in subdev.controls().items():
            if control.type in MENUS and name not in FIRMWARE_CONTROLS:
                state[f"{name}.menu"] = list(subdev.menu(name).values())
        return state

    def _format(self):
        code, width, height = self.subdev.format()
        return {"format.code": code, "format.size": [width, height],
                "format.crop": self._selection("crop"), "format.codes": sorted(self.subdev.codes()),
                "format.colorspace": self.subdev.colorspace(),
                "format.intervals": _listed(self.subdev.intervals(code, width, height))}

    def _controls(self):
        self.controls = {name: control for name, control in self.subdev.controls().items()
                         if name not in FIRMWARE_CONTROLS}
        state, readable = {}, []
        for name, control in self.controls.items():
            state |= _range_state(name, control)
            if not control.flags & (v4l2.INACTIVE | v4l2.WRITE_ONLY | HAS_PAYLOAD):
                readable.append(name)
        try:
            values = self.subdev.get_numbers(readable)
        except OSError:
            values = {name: self._value(name) for name in readable}
        if not self.streaming and any(self.controls[name].flags & v4l2.VOLATILE
                                      for name in readable):
            self.wait_idle()  # a driver may power the chip to read one
        return state | {f"{name}.value": value for name, value in values.items()}

    def _value(self, name):
        """None if the driver tries to read it from a chip that is off."""
        with suppress(OSError):
            return self.subdev.get(name)

    def _traffic(self, called_ns):
        """A driver's delays are those that it asked for; camsensor's are the gaps in the log."""
        camera, lines, last_ns = self.camera, [], called_ns
        chip, receiver, stub = camera.chip.name, camera.receiver.name, camera.driver == "stub"
        for time_ns, kind, name, *rest in map(str.split, parts.log_text(self.mark).splitlines()):
            if name == chip and kind == "write":
                found = spell_write(self.facts, int(rest[1]), bytes.fromhex(rest[2]))
            elif name == chip and kind == "read":
                found = [f"R {int(rest[1]):04x} {len(rest[2]) // 2}"]
            elif name in self.signals:
                found = [f"{self.signals[name]} {rest[0]}"]
            elif name == "driver" and not stub:
                found = [f"{dict(delay='D', controls='C')[kind]} {rest[0]}"]
            elif name == receiver and kind in ("streamon", "streamoff"):
                found = []
            else:
                continue
            if stub:
                lines.append(f"D {max(int(time_ns) - last_ns, 0) // 1000}")
                last_ns = int(time_ns)
            lines += found
        return lines


def describe(camera):
    """A recording's first line: all that a replay has to know of the board."""
    model = camera.model
    chip = model.chip
    rare = {"address_bytes": chip.get("address_bytes"), "words": chip.get("words"),
            "page": "page_reg" in chip and [chip["page_reg"], chip["page_mask"]],
            "read_only": chip.get("read_only"), "reactions": chip.get("reactions"),
            "endpoint": model.endpoint, "keeps": model.keeps}
    return {"driver": f"Linux {os.uname().release.split('+')[0]}", "sensor": camera.model_name,
            "compatible": model.compatible, "address": model.address, "clock_hz": model.clock_hz,
            "lanes": model.lanes, "link_hz": model.link_frequencies, "supplies": model.supplies,
            "lines": list(model.gpios), "running": list(model.gpios.values()),
            "defaults": {f"{address:04x}": data.hex() for address, data in model.defaults.items()},
            "reset": "soft_reset_reg" in chip and [chip["soft_reset_reg"],
                                                   chip.get("soft_reset_mask", 1)],
            "hold": "hold_reg" in chip and [chip["hold_reg"], *chip["hold_values"]],
            **{key: value for key, value in rare.items() if value}}


class RuntimePower:
    """Waits for a driver to power down, unless it has shown that it never does."""

    def __init__(self, client):
        self.status = client.path / "power/runtime_status"
        self.stays_on = False
        with suppress(OSError):  # the driver has no autosuspend
            (client.path / "power/autosuspend_delay_ms").write_text("0")

    def wait_idle(self):
        deadline = time.monotonic() + IDLE_TIMEOUT_S
        while (status := self.status.read_text().strip()) not in ("suspended", "unsupported"):
            if self.stays_on or (status != "suspending" and time.monotonic() > deadline):
                self.stays_on = True
                return
            time.sleep(0.002)


def record(board, model, random, thorough, **options):
    """Bind the in-tree driver to a model, and take it through a tour."""
    (parts.ROOT / "notes").write_text("1")
    try:
        camera = board.add_camera(model, driver="intree", rotation=0, **options)
        assert (camera.client.path / "driver").exists(), "the driver's probe failed"
        tour = Tour(LiveCamera(board, camera, RuntimePower(camera.client).wait_idle), random,
                    thorough and camera.model.tour == "thorough")
        tour.run()
    finally:
        (parts.ROOT / "notes").write_text("0")
    return Recording(describe(camera), tour.steps)


class Tour:
    """A thorough one has every size and code, and takes each control to both of its ends."""

    def __init__(self, camera, random, thorough):
        self.camera, self.subdev = camera, camera.subdev
        self.random, self.thorough = random, thorough
        self.steps = []
        self.chosen_apart = {"wide_dynamic_range"}  # these belong to the choice of a mode

    @property
    def state(self):
        return self.steps[-1].state

    def do(self, *call):
        self.steps.append(self.camera.do([str(word) for word in call]))

    def settable(self):
        return [name for name, control in self.camera.controls.items()
                if control.type in SETTABLE and name not in self.chosen_apart and
                not control.flags & (v4l2.READ_ONLY | v4l2.INACTIVE | v4l2.GRABBED | HAS_PAYLOAD)]

    def values(self, name):
        """The values worth trying, with one from the middle of the range last."""
        control = self.camera.controls[name]
        if control.type == v4l2.MENU:
            items = list(self.subdev.menu(name))
            return self.random.sample(items, len(items))
        highest = control.max
        if name == "exposure" and "vertical_blanking.value" in self.state:
            frame = self.state["format.size"][1] + self.state["vertical_blanking.value"]
            highest = max(min(highest, frame), control.min)
        return [control.min, highest, self.random.randrange(control.min, highest + 1, control.step)]

    def set(self, name, value):
        """Then set anew what depends on it, so that a driver's fault there does not linger."""
        before = self.settable()
        self.do("set", f"{name}={value}")
        for other in self.settable():
            if other not in before or (name, other) == ("vertical_blanking", "exposure"):
                self.renew(other)
            if other not in before and self.thorough:
                self.set_every_value([other])

    def renew(self, name):
        """A call that repeats a value writes nothing, so this takes two."""
        control = self.camera.controls[name]
        first = control.min + control.step * (self.state.get(f"{name}.value") == control.min)
        self.do("set", f"{name}={first}")
        values = self.values(name)
        if control.type == v4l2.INTEGER and values[1] // 2 > control.min:
            second = self.random.randrange(control.min, values[1] // 2, control.step)
            self.do("set", f"{name}={second + 2 * control.step}")
        else:
            self.do("set", f"{name}={control.max}")

    def set_at_random(self):
        if names := self.settable():
            name = self.random.choice(names)
            self.set(name, self.random.choice(self.values(name)))

    def set_every_value(self, names):
        for name in names:
            if name in self.settable():
                for value in self.values(name):
                    self.set(name, value)

    def modes(self):
        """Each (code, width, height), or if they are many, each code and each size once."""
        modes = [(code, *size) for code in self.subdev.codes()
                 if code not in self.camera.camera.model.avoid
                 for size in self.state[f"sizes.{code}"] or self.guessed_sizes(code)]
        chosen, seen = [], set()
        for mode in self.random.sample(modes, len(modes)):
            if len(modes) <= MODES_MAX or not seen >= {mode[0], mode[1:]}:
                chosen.append(mode)
                seen |= {mode[0], mode[1:]}
        return chosen if self.thorough else chosen[:2]

    def guessed_sizes(self, code):
        """For a driver that lists none."""
        return sorted({self.subdev.set_format(size, size, code, active=False)[1:]
                       for size in (1, 4096)})

    def crops(self, code):
        """Random windows as further modes, if the driver has free cropping."""
        try:
            self.subdev.set_selection((0, 0, 640, 480), active=False)
        except OSError:
            return []
        left, top, full_width, full_height = (self.state["array.crop_default"] or
                                              self.state["array.crop_bounds"] or
                                              self.steps[0].state["format.crop"])
        modes = []
        for binning in (1, 2, 1, 2) if self.thorough else (1,):
            width, height = (self.random.randrange(320, size, 16)
                             for size in (full_width, full_height))
            crop = (left + self.random.randrange(0, full_width - width, 4),
                    top + self.random.randrange(0, full_height - height, 4), width, height)
            modes.append((code, width // binning, height // binning, crop))
        return modes

    def select(self, index, code, width, height, crop=None):
        if crop:
            self.do("crop", *crop)
        self.do("format", code, width, height)
        if self.state["format.code"] != code:
            self.do("format", self.state["format.code"], width, height)
        if intervals := self.state["format.intervals"]:
            self.do("interval", *intervals[index % len(intervals)])
        if "horizontal_blanking" in self.settable():
            self.do("set", f"horizontal_blanking={self.state['horizontal_blanking.default']}")
        if "vertical_blanking" in self.settable():
            blanking = self.camera.controls["vertical_blanking"]
            value = blanking.min + blanking.step * self.random.randrange(700, 1000)
            self.set("vertical_blanking", min(value, blanking.max - blanking.step))

    def visit(self, index, mode):
        flips = {"horizontal_flip": index & 1, "vertical_flip": index >> 1 & 1}
        flips = {name: value for name, value in flips.items() if f"{name}.value" in self.state}
        if flips:
            self.do("set", *(f"{name}={value}" for name, value in flips.items()))
        self.select(index, *mode)
        if index:
            self.set_at_random()

        self.do("start")
        if self.thorough and index == 0:
            self.set_every_value(self.settable())
        elif self.thorough:
            self.set_every_value(["horizontal_blanking"])
            if "vertical_blanking" in self.settable():
                self.set("vertical_blanking", self.random.choice(self.values("vertical_blanking")))
        for _ in range(1 if self.thorough else 5):
            self.set_at_random()
        together = [name for name in ("exposure", "analogue_gain") if name in self.settable()]
        if together:
            self.do("set", *(f"{name}={self.values(name)[-1]}" for name in together))
        self.do("stop")

    def run(self):
        self.do("probe")
        modes = self.modes()
        if "horizontal_flip.value" in self.state:
            self.do("set", f"horizontal_flip={1 - self.state['horizontal_flip.value']}")
            if self.state["format.codes"] != self.steps[0].state["format.codes"]:
                self.chosen_apart |= {"horizontal_flip", "vertical_flip"}
        while self.thorough and len(modes) < 4:  # one for each pair of flips
            modes += modes
        for index, mode in enumerate(modes + self.crops(modes[0][0])):
            self.visit(index, mode)
        if "wide_dynamic_range.value" in self.state:
            self.do("set", "wide_dynamic_range=1")
            self.visit(1, (self.state["format.code"], *self.state["format.size"]))
