# SPDX-License-Identifier: GPL-2.0-only
"""The bare engine as the subject of a replay. It calls the engine as the daemon does."""

from bare_engine import Refused
from lib.v4l2 import GRABBED, INACTIVE, MODIFY_LAYOUT, READ_ONLY, WRITE_ONLY, bus_codes

from .recording import Step, settings, spell_write

# Where a description cannot spell a control as V4L2 does.
V4L2_NAMES = {"lock_3a": "3a_lock"}
OUR_NAMES = {theirs: ours for ours, theirs in V4L2_NAMES.items()}


def chip_on_board(chips, board, description=None):
    """The chip of a recording's board, with the registers that it has after a reset."""
    chip = chips(description or board["sensor"], compatible=board["compatible"],
                 clock_hz=board["clock_hz"], bus="dphy" if board["lanes"] else "parallel",
                 lanes=board["lanes"], link_hz=board["link_hz"])
    for address, data in board["defaults"].items():
        for offset, byte in enumerate(bytes.fromhex(data)):
            chip.do("default", int(address, 16) + offset, byte)
    if board["reset"]:
        chip.do("soft_reset", *board["reset"])
    if board.get("words"):
        chip.do("words")
    if "page" in board:
        chip.do("page", *board["page"])
    for offset in board.get("read_only", []):
        chip.do("read_only", offset)
    for reaction in board.get("reactions", []):
        chip.do("reaction", *reaction.split(":"))
    return chip


class BareCamera:
    """With `warm`, it keeps its power from one stream to the next.

    `description` is a file to run in place of the shipped one.
    """

    shows_probe = True

    def __init__(self, chips, board, warm=False, description=None):
        self.chip, self.board, self.warm = chip_on_board(chips, board, description), board, warm
        self.refusal = None  # the engine's message, if it refused the last call
        self.levels = {}
        self.modes, self.fixed = [], {}

    def do(self, call):
        traffic, error, self.refusal = [], None, None
        if refused := self._kernels_refusal(call):
            return Step(call, self._state(refused), [])
        try:
            for command in self._commands(*call):
                traffic += self.chip.do(*command.split())
        except Refused as refusal:
            error, self.refusal = self.chip.state["errno"], str(refusal)
        if call[0] == "probe":
            self._survey()
        return Step(call, self._state(error), list(self._on_the_board(traffic)))

    def _kernels_refusal(self, call):
        """These calls never reach the daemon. A grabbed control is refused even its own value."""
        if call[0] == "interval" and not any(mode["intervals"] for mode in self.modes):
            return "ENOTTY"
        if call[0] == "set" and any(self._controls().get(f"{name}.flags", 0) & GRABBED
                                    for name in settings(call)):
            return "EBUSY"
        return None

    def _state(self, error):
        return self.fixed | self._format() | self._controls() | {"call.error": error}

    def _commands(self, verb, *words):
        if verb == "probe":
            return ["power_on", "identify", "lp11", "power_off", "blank"]
        if verb == "format":
            return [f"size {words[1]} {words[2]} {bus_codes()[words[0]]}"]
        if verb == "set":
            return ["set " + " ".join(f"{OUR_NAMES.get(name, name)} {value}"
                                      for name, value in settings([verb, *words]).items())]
        if verb == "start":
            return ["power_on", "lp11", "start"]
        if verb == "stop":
            return ["stop", "lp11_off"] + ([] if self.warm else ["power_off", "blank"])
        return [" ".join([verb, *words])]

    def _on_the_board(self, traffic):
        """Roles become the changes of those signals that the board has, with 1 for running."""
        for line in traffic:
            kind, role, *rest = line.split()
            if kind == "W":
                yield from spell_write(self.board, int(role, 16), bytes.fromhex("".join(rest)))
                continue
            if kind != "P":
                yield line
                continue
            level = int(rest[0]) ^ self.idle_levels[role]
            if level != self.levels.get(role, 0):
                if role in self.board["supplies"]:
                    yield f"V {role} {level}"
                elif role in [*self.board["lines"], "clock"]:
                    yield f"P {role} {level}"
            self.levels[role] = level

    def _survey(self):
        state = self.chip.state
        self.idle_levels = state["idle_levels"]
        self.modes = [mode for mode in state["modes"] if mode.get("listed", True)]
        self.fixed = {f"array.{target}": state[target]
                      for target in ("native_size", "crop_bounds", "crop_default")}
        for code in self._codes():
            self.fixed[f"sizes.{code}"] = sorted(map(list, {
                tuple(mode["size"]) for mode in self.modes if self._code(mode) == code}))
        self.fixed |= {f"{name}.menu": control["menu"]
                       for name, control in state["controls"].items() if control["menu"]}
        self.chip.do("brief")

    def _code(self, mode):
        controls = self.chip.state["controls"]
        flips = [controls.get(name, {}).get("value", 0)
                 for name in ("horizontal_flip", "vertical_flip")]
        return bus_codes()[mode["codes"][flips[0] + 2 * flips[1]]]

    def _codes(self):
        return sorted({self._code(mode) for mode in self.modes})

    def _format(self):
        mode = self.chip.state["mode"]
        return {"format.code": bus_codes()[self.chip.state["code"]], "format.size": mode["size"],
                "format.crop": mode["crop"], "format.codes": self._codes(),
                "format.colorspace": mode["colorspace"],
                "format.intervals": sorted(mode["intervals"]) or None}

    def _controls(self):
        state = {}
        for name, control in self.chip.state["controls"].items():
            name = V4L2_NAMES.get(name, name)
            state |= {f"{name}.{key}": control[key] for key in ("min", "max", "step", "default")}
            state[f"{name}.flags"] = control["flags"] & (GRABBED | READ_ONLY | INACTIVE |
                                                         MODIFY_LAYOUT)
            if not control["flags"] & (INACTIVE | WRITE_ONLY):
                state[f"{name}.value"] = control["value"]
        return state
