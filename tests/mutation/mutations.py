# SPDX-License-Identifier: GPL-2.0-only
"""Every way to damage one write, delay, hold or limit in the text of a description."""

import re
from collections import namedtuple

# `how` replaces text[start:end] of the file `name` by `new`.
Mutation = namedtuple("Mutation", "name kind how start end new")

STEP_KEYS = {"power_on", "power_off", "identify", "init", "setup", "fields", "stream_on",
             "stream_off", "lp11_on", "lp11_off", "hold", "release", "table", "steps"}
STEP_GROUPS = {"tables", "sync"}
NOT_WRITES = {"if", "elif", "else", "end", "repeat", "use", "inherit", "enable", "disable",
              "assert", "release", "expect", "require", "read", "set", "dump", "poll", "model",
              "upload"}
LIMIT_CHANGES = {"min": ["+ 1"], "max": ["- 1"], "default": ["+ 1", "- 1"], "step": ["* 2"]}

TOKEN = re.compile(r'''\#.* | (?P<key>\w+) \s*=\s* (?P<value>"[^"]*" | -?\w+ | (?=[{(\[]))
                       | "[^"]*" | (?P<bracket>[{}()\[\]])''', re.VERBOSE)
STATEMENT = re.compile(r"#.*|(?P<step>[^\s;#](?:[^\n;#]*[^\s;#])?)")


def settings(text):
    """Yield the top group's name, the key and the span of each plain value."""
    group, depth = None, 0
    for token in TOKEN.finditer(text):
        if token["bracket"]:
            depth += 1 if token["bracket"] in "{([" else -1
        elif token["key"]:
            if not depth:
                group = token["key"]
            if token["value"]:
                yield group, token["key"], token.span("value")


def damage_write(step):
    yield "dropped", ""
    target, equals, expression = step.partition(" = ")
    if equals:
        yield "bit flipped", f"{target} = ({expression}) ^ 1"
        return
    target, last = step.rsplit(None, 1)
    yield "bit flipped", f"{target} {int(last, 0) ^ 1}"


def damage_step(key, step):
    """Yield (kind, how, new text)."""
    word = step.split()[0]
    if word == "delay":
        yield "delay", "dropped", ""
        yield "delay", "halved", f"delay ({step[len(word):].strip()}) / 2"
    elif word not in NOT_WRITES:
        for how, new in damage_write(step):
            yield "hold" if key in ("hold", "release") else "write", how, new


def mutations(name, text):
    for group, key, (start, end) in settings(text):
        if group == "controls" and key in LIMIT_CHANGES:
            value = text[start:end].strip('"')
            for change in LIMIT_CHANGES[key]:
                yield Mutation(name, "limit", f"{key} {change}", start, end,
                               f'"({value}) {change}"')
        elif text[start] == '"' and group != "registers" and (key in STEP_KEYS or
                                                              group in STEP_GROUPS):
            for statement in STATEMENT.finditer(text, start + 1, end - 1):
                if statement["step"]:
                    for kind, how, new in damage_step(key, statement["step"]):
                        yield Mutation(name, kind, how, *statement.span(), new)


def apply(mutation, text):
    return text[:mutation.start] + mutation.new + text[mutation.end:]


def describe(mutation, text):
    line = text.count("\n", 0, mutation.start) + 1
    return (f"{mutation.name}.conf:{line}: {mutation.kind}, {mutation.how}: "
            f"{text[mutation.start:mutation.end]}")
