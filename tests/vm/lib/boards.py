# SPDX-License-Identifier: GPL-2.0-only
"""Reads boards.txt, which says what its keys mean."""

from dataclasses import replace
from pathlib import Path

from .models import MODELS, Model

# While it has power, it sends 30 frames a second of whatever size the receiver expects.
REGISTER_FILE = Model("", 0, 0, {}, width="0", height="0", pixel_rate="30000000",
                      line_length="1000", frame_length="1000", streaming="1", needs_clock=False)


def _hertz(megahertz):
    return round(float(megahertz) * 1e6)


def _hexadecimal(text):
    return [int(word, 16) for word in text.split(":")]


def _names(text):
    return tuple(text.split(","))


def _pairs(text):
    return [item.split(":") for item in text.split(",")]


def _numbers(text):
    return {name: int(value) for name, value in _pairs(text)}


# Each key, with the field of Model that it sets and how.
FIELDS = {
    "compatible": ("compatible", str),
    "address": ("address", lambda text: int(text, 16)),
    "clock": ("clock_hz", _hertz),
    "links": ("link_frequencies", lambda text: tuple(map(_hertz, text.split(",")))),
    "lanes": ("lanes", int),
    "endpoint": ("endpoint", _numbers),
    "platform_data": ("platform_data", int),
    "supplies": ("supplies", _names),
    "gpios": ("gpios", _numbers),
    "keeps": ("keeps", int),
    "leaves": ("leaves", str),
    "entities": ("entities", _names),
    "avoid": ("avoid", _names),
    "warns": ("warns", int),
    "tour": ("tour", str),
}


def _chip_options(key, text):
    if key in ("address_bytes", "words"):
        return {key: int(text)}
    if key == "react":
        return {"reactions": [":".join(map(str, _hexadecimal(item))) for item in text.split(",")]}
    register, *values = _hexadecimal(text)
    if key == "page":
        return dict(page_reg=register, page_mask=values[0])
    if key == "reset":
        return dict(soft_reset_reg=register, soft_reset_mask=values[0])
    if key == "hold":
        return dict(hold_reg=register, hold_values=values)
    raise ValueError(f"boards.txt: no key is called {key}")


def _board(base, name, driver, settings):
    changes, chip, defaults = {}, dict(base.chip), dict(base.defaults)
    unit = 2 if settings.get("words", chip.get("words")) else 1
    for key, text in settings.items():
        if key in FIELDS:
            field, convert = FIELDS[key]
            changes[field] = convert(text)
        elif key in ("id", "fixed"):
            found = {int(register, 16) * unit: bytes.fromhex(data)
                     for register, data in _pairs(text)}
            defaults |= found
            if key == "fixed":
                chip["read_only"] = [first + i for first in found for i in range(len(found[first]))]
        else:
            chip |= _chip_options(key, text)
    sensor = name.split("-")[0]
    return replace(base, intree=driver, sensor=sensor if sensor != name else "", chip=chip,
                   defaults=defaults, **changes)


def _read():
    boards = {}
    for line in (Path(__file__).parents[1] / "boards.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            name, driver, *words = line.split()
            base = MODELS.get(name) or (boards[name.split("-")[0]] if "-" in name
                                        else REGISTER_FILE)
            boards[name] = _board(base, name, driver, dict(word.split("=") for word in words))
    return boards


BOARDS = _read()
EVERY_MODEL = MODELS | BOARDS
