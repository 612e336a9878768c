# SPDX-License-Identifier: GPL-2.0-only
"""An in-tree driver and camsensor on twin cameras, given the same calls in lockstep.

The in-tree driver leads: its formats are visited, and random values are drawn from its ranges.
After each call, what both show through V4L2 and all 65,536 registers of both chips are compared.
"""

import errno
import re
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field

from harness import wait_for

from . import v4l2
from .traffic import byte_writes

SETTABLE = (v4l2.INTEGER, v4l2.BOOLEAN, v4l2.MENU)
# The stub takes these from the firmware for every sensor, and only some drivers do.
FIRMWARE_CONTROLS = {"camera_orientation", "camera_sensor_rotation"}
FLAGS = v4l2.READ_ONLY | v4l2.MODIFY_LAYOUT | v4l2.GRABBED | v4l2.INACTIVE


@dataclass
class Allowed:
    """Where the two may differ."""

    registers: tuple = ()  # such as the group hold, which these drivers leave unused
    topics: str = "(?!)"  # a pattern for the topics of disagreements
    stale_exposure: bool = False  # the driver's is wrong after a new blanking, until it is set
    unset: tuple = ()  # controls that the driver offers but does not honour
    excused: Callable = lambda registers: ()  # more registers, given those of the driver's chip
    # Controls that an automatic mode of the chip takes over, and their registers. Linux's
    # drivers read those back; camsensor keeps what was set.
    automatic: dict = field(default_factory=dict)


def _outcome(call, *arguments, **options):
    try:
        return call(*arguments, **options)
    except OSError as error:
        return errno.errorcode[error.errno]


class Twins:
    def __init__(self, board, theirs, ours, allowed, random, warm):
        """With `warm`, only camsensor's sensor keeps its power from one stream to the next."""
        self.board, self.allowed, self.random, self.warm = board, allowed, random, warm
        self.cameras = theirs, ours
        self.subdevs = self.leader, _ = theirs.subdev(), ours.subdev()
        self.captures = [camera.capture(buffers=0) for camera in self.cameras]
        self.disagreements = {}  # the first of each topic
        self.transcript = []
        self.comparisons = 0
        self.where = "at first"
        self.mark = board.mark()
        self.written = set()
        with suppress(OSError):  # the driver has no autosuspend
            (theirs.client.path / "power/autosuspend_delay_ms").write_text("0")

    def agree(self, topic, theirs, ours):
        self.comparisons += 1
        if theirs != ours and not re.fullmatch(self.allowed.topics, topic):
            message = f"{topic}: in-tree {theirs}, camsensor {ours} ({self.where})"
            self.disagreements.setdefault(topic, message)
            self.transcript.append(f"  DIFFERENT {message}")

    def ask(self, topic, method, *arguments, **options):
        """Make one call on both, and return the in-tree driver's answer."""
        theirs, ours = (_outcome(getattr(subdev, method), *arguments, **options)
                        for subdev in self.subdevs)
        self.agree(topic, theirs, ours)
        return theirs

    def step(self, what):
        self.where = f"{self.mode}, {what}"
        self.transcript.append(self.where)

    def modes(self):
        """Compare what never changes, and list each (code, width, height)."""
        for target in "native_size", "crop_bounds", "crop_default":
            self.ask(target, "selection", target)
        names = [sorted(subdev.controls()) for subdev in self.subdevs]
        self.agree("missing controls", set(), set(names[0]) - set(names[1]))
        self.agree("extra controls", set(), set(names[1]) - set(names[0]) - FIRMWARE_CONTROLS)
        self.names = [name for name in names[0] if name in names[1]]
        for name in self.names:
            if self.leader.control(name).type in (v4l2.MENU, v4l2.INTEGER_MENU):
                self.ask(f"{name} menu", "menu", name)

        modes = []
        for code in self.leader.codes():
            sizes = [sorted(subdev.sizes(code)) for subdev in self.subdevs]
            sizes[0] = sizes[0] or sizes[1]  # some drivers list none
            self.agree("sizes", *sizes)
            modes += [(code, width, height) for _, width, _, height in sizes[0]]
        return modes

    def compare_controls(self):
        controls = [subdev.controls() for subdev in self.subdevs]
        for name in self.names:
            theirs, ours = (side[name] for side in controls)
            self.agree(f"{name} range", theirs[2:5], ours[2:5])
            self.agree(f"{name} default", theirs.default, ours.default)
            self.agree(f"{name} flags", theirs.flags & FLAGS, ours.flags & FLAGS)
            if theirs.type == v4l2.INTEGER_MENU:
                self.agree(f"{name} item", *(subdev.menu(name)[subdev.get(name)]
                                             for subdev in self.subdevs))
            elif not theirs.flags & v4l2.INACTIVE:
                self.ask(f"{name} value", "get", name)
        theirs, ours = (subdev.format() for subdev in self.subdevs)
        self.agree("code", theirs.code, ours.code)
        self.agree("size", theirs[1:], ours[1:])
        self.agree("codes", *(sorted(subdev.codes()) for subdev in self.subdevs))
        self.ask("crop", "selection")

    def compare_registers(self):
        for side, camera in zip(("in-tree", "camsensor"), self.cameras):
            traffic = camera.chip.traffic(self.mark)
            self.transcript.append(f"  {side}: {', '.join(traffic)}")
            if side == "in-tree" or not self.warm:
                self.written.update(register for register, _ in byte_writes(traffic))
        self.mark = self.board.mark()

        theirs, ours = (camera.chip.read() for camera in self.cameras)
        automatic = [registers for name, registers in self.allowed.automatic.items()
                     if not self.is_active(name)]
        for register in self.written.difference(self.allowed.registers, *automatic,
                                                self.allowed.excused(theirs)):
            if theirs[register] != ours[register]:
                self.agree(f"register {register:04x}", hex(theirs[register]), hex(ours[register]))
        self.agree("streaming", *(camera.chip.streaming for camera in self.cameras))

    def is_active(self, name):
        return not self.leader.control(name).flags & v4l2.INACTIVE

    def draw(self, name):
        theirs, ours = (subdev.control(name) for subdev in self.subdevs)
        if theirs.type == v4l2.MENU:
            return self.random.choice(list(self.leader.menu(name)))
        low, high = max(theirs.min, ours.min), min(theirs.max, ours.max)
        inner = self.random.randrange(low, high + 1, theirs.step)
        return self.random.choice([low, high, inner, inner, inner])

    def set(self, name, value):
        self.step(f"{name}={value}")
        self.ask(f"{name} result", "set", **{name: value})
        if name == "vertical_blanking" and self.allowed.stale_exposure:
            self.renew("exposure")

    def renew(self, *names):
        """Give each a value that neither side can take for the one that it has."""
        for name in filter(self.is_active, names):
            lowest = self.leader.control(name).min
            for value in lowest, lowest + 1, self.draw(name):
                self.set(name, value)

    def set_at_random(self):
        controls = self.leader.controls()
        name = self.random.choice([
            name for name in self.names if controls[name].type in SETTABLE and
            name not in self.allowed.unset and
            not controls[name].flags & (v4l2.READ_ONLY | v4l2.INACTIVE)])
        self.set(name, self.draw(name))
        self.renew(*(name for name in self.allowed.automatic
                     if controls[name].flags & v4l2.INACTIVE))

    def sample(self, modes):
        """A few of the modes, with each code and each size among them."""
        chosen, seen = [], set()
        for mode in sorted(modes, key=lambda _: self.random.random()):
            if len(modes) <= 16 or not seen >= {mode[0], mode[1:]}:
                chosen.append(mode)
                seen |= {mode[0], mode[1:]}
        return chosen

    def crops(self, code, count):
        """Random windows as further modes, if the driver has free cropping."""
        if not isinstance(_outcome(self.leader.set_selection, (0, 0, 640, 480), active=False),
                          tuple):
            return []
        left, top, full_width, full_height = self.leader.selection("crop_default")
        modes = []
        for _ in range(count):
            width, height = (self.random.randrange(320, size, 16)
                             for size in (full_width, full_height))
            crop = (left + self.random.randrange(0, full_width - width, 4),
                    top + self.random.randrange(0, full_height - height, 4), width, height)
            binning = self.random.choice((1, 2))
            modes.append((code, width // binning, height // binning, crop))
        return modes

    def select(self, code, width, height, crop=None):
        self.mode = f"{code} {width}x{height}" + f" from {crop}" * bool(crop)
        self.step("selected")
        if crop:
            self.ask("crop", "set_selection", crop)
        resized = self.leader.format()[1:] != (width, height)
        self.ask("format", "set_format", width, height, code)
        theirs, ours = (subdev.colorspace() for subdev in self.subdevs)
        self.agree("colorspace", theirs or ours, ours)  # some drivers leave it open

        theirs, ours = (set(subdev.intervals(code, width, height)) for subdev in self.subdevs)
        self.agree("intervals", theirs, ours)
        if theirs & ours:
            interval = self.random.choice(sorted(theirs & ours))
            self.step(f"interval {interval}")
            self.ask("interval", "set_interval", *interval)

        # Some drivers reset the blanking though the size stays, and some correct the exposure
        # limit only when the blanking moves.
        if "vertical_blanking" in set(self.names).difference(self.allowed.unset):
            if resized:
                self.ask("vertical_blanking value", "get", "vertical_blanking")
            blanking = self.leader.get("vertical_blanking")
            step = 1 if blanking < self.leader.control("vertical_blanking").max else -1
            self.set("vertical_blanking", blanking + step)
            self.set("vertical_blanking", blanking)

    def visit(self, mode, steps):
        for camera in self.cameras[:1 if self.warm else 2]:
            wait_for(lambda: not camera.chip.powered or not camera.model.needs_clock)
        self.select(*mode)
        self.compare_controls()
        for _ in range(steps):
            self.set_at_random()

        self.step("started")
        self.mark, self.written = self.board.mark(), set()
        with ExitStack() as streams:
            for capture in self.captures:
                streams.enter_context(capture)
            self.renew(*self.allowed.automatic)
            for _ in range(steps):
                self.compare_registers()
                self.compare_controls()
                self.set_at_random()
            self.compare_registers()
