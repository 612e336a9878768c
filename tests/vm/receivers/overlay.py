# SPDX-License-Identifier: GPL-2.0-only
"""What a Raspberry Pi's firmware does with the parameters of `dtoverlay=NAME,PARAMETER...`.

Debian has no program for that. This works on an overlay's source, and refuses the kinds of
parameter that it does not know.
"""

import re

OVERRIDES = re.compile(r"__overrides__ {(.*?)\n\t};", re.S)
COMMENT = re.compile(r"/\*.*?\*/", re.S)
YES = ("", "1", "on", "true", "y", "yes", "okay")


def _switch_fragments(source, switches, wanted):
    """+N and -N switch a fragment on and off, =N as the value says, and !N the other way."""
    for sign, number in re.findall(r"([-+=!])(\d+)", switches):
        on = {"+": True, "-": False, "=": wanted, "!": not wanted}[sign]
        source, found = re.subn(rf"(fragment@{number} {{.*?)__(?:overlay|dormant)__",
                                r"\1__overlay__" if on else r"\1__dormant__", source, count=1,
                                flags=re.S)
        assert found, f"there is no fragment {number}"
    return source


def _statement(name, kind, value):
    """The source that gives a property its value."""
    if kind == ":0":
        return f"{name} = <{value}>;"
    if kind == "#0":
        return f"{name} = /bits/ 64 <{value}>;"
    if kind in ("?", "!"):
        present = (value in YES) == (kind == "?")
        return f"{name};" if present else f"/delete-property/ {name};"
    assert kind == "", f"cannot set {name}{kind}"
    if name == "status":
        value = "okay" if value in YES else "disabled"
    return f'{name} = "{value}";'


def _apply(source, declaration, value):
    """A declaration is pairs of a node and what to do with it. A cell may follow an equals sign."""
    items = iter(re.findall(r'[<"]([^>"]*)[>"]', declaration))
    for node in items:
        action = next(items)
        if node == "0":
            source = _switch_fragments(source, action, value in YES)
            continue

        name, kind, equals, literal = re.fullmatch(r"([\w,-]+)([^=]*)(=?)(.*)", action).groups()
        if equals and not literal:
            literal = next(items)
        source += f"{node} {{ {_statement(name, kind, literal if equals else value)} }};\n"
    return source


def with_parameters(source, parameters):
    """The source of a plain overlay, for parameters such as ["imx219", "rotation=0"]."""
    source = COMMENT.sub("", source)
    declarations = dict(re.findall(r"([\w-]+) = (.*?);", OVERRIDES.search(source)[1], re.S))
    source = OVERRIDES.sub("", source)
    for parameter in parameters:
        name, _, value = parameter.partition("=")
        source = _apply(source, declarations[name], value)
    return source
