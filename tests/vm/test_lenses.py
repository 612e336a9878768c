# SPDX-License-Identifier: GPL-2.0-only
"""Each focus driver's description makes the writes that Linux's driver makes."""

from collections import namedtuple
from contextlib import closing, contextmanager
from itertools import groupby

import pytest

from harness import wait_for
from lib.board import modprobe
from lib.parts import Chip, Client, Node
from lib.v4l2 import Subdev

ADDRESS = 0x0c
# Each visit starts where the one before left the lens. Some lie on a glide's steps, some between.
POSITIONS = 100, 128, 7

Lens = namedtuple("Lens", "driver vendor registers address_bytes", defaults=(None, 1))
LENSES = {
    "ad5820": Lens("ad5820", "adi", address_bytes=0),
    "ak7345": Lens("ak7375", "asahi-kasei"),
    "ak7375": Lens("ak7375", "asahi-kasei"),
    "dw9714": Lens("dw9714", "dongwoon", address_bytes=0),
    "dw9718s": Lens("dw9719", "dongwoon"),
    "dw9719": Lens("dw9719", "dongwoon", {0: [0xf1]}),
    "dw9761": Lens("dw9719", "dongwoon", {0: [0xf4]}),
    "dw9768": Lens("dw9768", "dongwoon"),
    "dw9800k": Lens("dw9719", "dongwoon"),
    "dw9807": Lens("dw9807-vcm", "dongwoon"),
}


def visit(chip, board, powered):
    """Returns the control's range, and the bytes written at each power-on, move and power-off.

    A message that is sent twice in a row counts once.
    """
    def writes():
        nonlocal since
        events, since = chip.events(since), board.mark()
        messages = [(event.register, event.data) for event in events if event.kind == "write"]
        return [(register + i, byte) for (register, data), _ in groupby(messages)
                for i, byte in enumerate(data)]

    since, visits = board.mark(), []
    for position in POSITIONS:
        with powered() as subdev:
            on = writes()
            subdev.set(focus_absolute=position)
            move = writes()
            control = subdev.control("focus_absolute")
        visits.append({"on": on, "move": move, "off": writes()})
    return (control.min, control.max, control.step, control.default), visits


def visit_with_linux(board, name, lens):
    bus = board.add_bus()
    modprobe(f"intree-{lens.driver}")
    node = Node("lens-node").add({"compatible": f"{lens.vendor},{name}"})
    chip = Chip("lens", bus, ADDRESS, lens.registers, address_bytes=lens.address_bytes)
    client = Client("lens-client", bus, ADDRESS, id=f"intree_{lens.driver}".replace("-", "_"),
                    node=node)
    board.add_camera("imx219", driver="intree", bus=bus, properties={"lens-focus": node})
    entry, = wait_for(lambda: list(client.path.glob("video4linux/v4l-subdev*")))
    if lens.driver in ("dw9719", "dw9768"):
        # They keep the power for a second, and dw9768 leaks its supplies if removed in that time.
        (client.path / "power/autosuspend_delay_ms").write_text("0")

    def wait_until_off():
        status = client.path / "power/runtime_status"
        wait_for(lambda: status.read_text().strip() in ("suspended", "unsupported"))

    @contextmanager
    def powered():
        with closing(Subdev(f"/dev/{entry.name}")) as subdev:
            yield subdev
        wait_until_off()

    wait_until_off()
    return visit(chip, board, powered)


def visit_with_camsensor(board, daemon, name, lens):
    camera = board.add_camera("imx219")
    chip = camera.add_lens(ADDRESS, lens.address_bytes, defaults=lens.registers)
    daemon.configure(camera, f'lens = "{name}";', mode='"640x480"', autosuspend_ms=0)
    daemon.start().proxy(camera).wait()
    subdev, capture = camera.subdev(name), camera.capture(buffers=0)

    @contextmanager
    def powered():
        with capture:
            yield subdev
        wait_for(camera.is_off)

    wait_for(camera.is_off)
    return visit(chip, board, powered)


@pytest.mark.guests("latest")
@pytest.mark.parametrize("name", LENSES)
def test_a_lens_agrees_with_its_driver(board, daemon, name):
    lens = LENSES[name]
    limits, visits = visit_with_linux(board, name, lens)
    if lens.driver == "dw9719":
        # This driver's glide stops one step short of the position. Ours arrives.
        (high, _), (low, _) = visits[0]["move"]
        for each, position in zip(visits, (0, *POSITIONS)):
            each["on"] += [(high, 0), (low, position)]
    assert visit_with_camsensor(board, daemon, name, lens) == (limits, visits)
