# SPDX-License-Identifier: GPL-2.0-only
"""A recording, and its text. tests/recordings/README.md describes the format."""

import json
from collections import defaultdict, namedtuple

# call: its words. state: all that V4L2 shows afterwards, by keys such as "exposure.max".
Step = namedtuple("Step", "call state traffic")
Recording = namedtuple("Recording", "board steps")

BURST_MAX = 16
REPEAT_MIN = 3


def settings(call):
    """The values that a call such as ["set", "exposure=5"] asks for."""
    if call[0] != "set":
        return {}
    return {name: int(value) for name, value in (word.split("=") for word in call[1:])}


def spell_write(board, register, data):
    """The lines for a message. What only selects a page has none, as each address has its page."""
    values = data.hex(" ", -2 if board.get("words") else 1)
    if "page" not in board:
        return [f"W {register:04x} {values}"]
    selector, mask = board["page"]
    lines = []
    for address, value in enumerate(values.split(), register):
        if address & 0xff != selector:
            lines.append(f"W {address:04x} {value}")
        elif int(value, 16) & ~mask:
            lines.append(f"W {selector:04x} {value}")
    return lines


def _assumed(state, call):
    """The state that needs no line: the call has set what it asked for, and nothing else."""
    return state | {f"{name}.value": value for name, value in settings(call).items()}


def _json(value):
    return json.dumps(value, separators=(",", ":"))


def _changes(old, new):
    groups = defaultdict(dict)
    for key in new | old:
        if old.get(key) != new.get(key):
            group, name = key.split(".")
            groups[group][name] = new.get(key)
    return [f"{group} {_json(values)}" for group, values in groups.items()]


def _bursts(traffic):
    """Join writes to consecutive registers."""
    lines, end = [], None
    for line in traffic:
        kind, first, *data = line.split()
        if kind != "W":
            lines.append(line)
            end = None
            continue
        if int(first, 16) == end and len(lines[-1].split()) - 2 < BURST_MAX:
            lines[-1] += " " + " ".join(data)
        else:
            lines.append(line)
        end = int(first, 16) + len(data)
    return lines


def _shortened(traffic, earlier, places):
    """Replace runs of lines by references into `earlier`, and add the other lines to it.

    `places` has the indices of each line in `earlier`.
    """
    def run_length(start):
        length, most = 0, min(len(earlier) - start, len(traffic) - done)
        while length < most and earlier[start + length] == traffic[done + length]:
            length += 1
        return length

    done = 0
    while done < len(traffic):
        start = max(places[traffic[done]], key=run_length, default=len(earlier))
        length = run_length(start)
        if length >= REPEAT_MIN:
            yield f"^ {start} {length}"
            done += length
        else:
            yield traffic[done]
            places[traffic[done]].append(len(earlier))
            earlier.append(traffic[done])
            done += 1


def dumps(recording):
    lines, state, earlier, places = [_json(recording.board)], {}, [], defaultdict(list)
    for step in recording.steps:
        lines.append("> " + " ".join(step.call))
        lines += _changes(_assumed(state, step.call), step.state)
        lines += _shortened(_bursts(step.traffic), earlier, places)
        state = step.state
    return "\n".join(lines) + "\n"


def loads(text):
    board, *lines = text.splitlines()
    steps, state, traffic, earlier = [], {}, [], []
    for line in lines:
        first, rest = line.split(" ", 1)
        if first == ">":
            state, traffic = _assumed(state, rest.split()), []
            steps.append(Step(rest.split(), state, traffic))
        elif first == "^":
            start, length = map(int, rest.split())
            traffic += earlier[start:start + length]
        elif rest.startswith("{"):
            state.update({f"{first}.{name}": value for name, value in json.loads(rest).items()})
        else:
            traffic.append(line)
            earlier.append(line)
    return Recording(json.loads(board), steps)
