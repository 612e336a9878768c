# SPDX-License-Identifier: GPL-2.0-only
"""A description run by the engine alone, on a register file: integration/bare-engine.c."""

import json
import subprocess

from harness import BUILD, DATA_DIR

# The mutation run points this at its damaged copy.
data_dir = DATA_DIR

BUSES = [None, "dphy", "cphy", "parallel", "bt656"]
SYNC_ROLES = ["off", "source", "sink", "external"]


class Refused(Exception):
    """The engine's message for a board or a request that it does not take."""


def byte_writes(traffic):
    """Each (register, byte) that was written, in order, however it was cut into messages."""
    lines = [line.split() for line in traffic if line.startswith("W")]
    return [(int(words[1], 16) + i, int(byte, 16))
            for words in lines for i, byte in enumerate(words[2:])]


class Chip:
    """`state` is the last answer, and `registers` holds what was written since power-on."""

    def __init__(self, name, compatible="", bus=None, clock_hz=0, lanes=0, link_hz=()):
        path = data_dir / (name if "/" in name else f"sensors/{name}.conf")
        words = [BUILD / "tests/integration/bare-engine", data_dir, path, compatible,
                 BUSES.index(bus), clock_hz, lanes, *link_hz]
        self.process = subprocess.Popen([str(word) for word in words], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=subprocess.PIPE)
        self.registers = {}
        self.state = None

    def close(self):
        """It must end cleanly, unless it has refused the board."""
        if self.process.returncode is None:
            errors = self.process.communicate()[1]
            assert self.process.returncode == 0, errors

    def do(self, *words):
        """Run a command and return its traffic."""
        try:
            print(*words, file=self.process.stdin, flush=True)
        except BrokenPipeError:
            pass
        line = self.process.stdout.readline()
        if not line:
            errors = self.process.stderr.read()
            assert self.process.wait() == 1 and "Sanitizer" not in errors, errors
            raise Refused(errors)
        self.state = json.loads(line)
        self.registers.update(byte_writes(self.state["traffic"]))
        if "error" in self.state:
            raise Refused(self.state["error"])
        return self.state["traffic"]

    def set(self, **controls):
        return self.do("set", *[word for pair in controls.items() for word in pair])

    def select(self, code, width, height):
        return self.do("mode", next(mode["name"] for mode in self.state["modes"]
                                    if (mode["format"], mode["size"]) == (code, [width, height])))

    def cold_start(self):
        """Start from power-off, on a chip that has forgotten everything."""
        self.do("power_off")
        self.do("blank")
        self.registers = {}
        return self.do("power_on") + self.do("start")

    def read(self, address, size=1, order="big"):
        return int.from_bytes([self.registers[address + i] for i in range(size)], order)

    def __getitem__(self, control):
        return self.state["controls"][control]
