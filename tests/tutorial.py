# SPDX-License-Identifier: GPL-2.0-only
"""Runs the commands of docs/tutorial.md, and compares what they print with what it shows."""

import os
import re
import shutil

from harness import TOP, run

# What differs from one run to the next: the measured rate, and the number of the node.
VARIABLE = r"[\d.]+(?= fps measured)|(?<=/dev/video)\d+"


def blocks(heading, language="sh"):
    """The blocks of the section whose heading starts like this."""
    sections = (TOP / "docs/tutorial.md").read_text().split("\n## ")
    section, = (text for text in sections if text.startswith(heading))
    return re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)


def shell(commands, directory, env=os.environ):
    """As if they were typed, so that a shell which they start reads on. Any failure ends them."""
    result = run("sh", "-c", "exec bash 2>&1", input=commands, cwd=directory,
                 env=dict(env, SHELLOPTS="errexit:pipefail"), check=False)
    assert result.returncode == 0, result.stdout
    return result.stdout


def follow(headings, directory, **options):
    """Run these sections. Returns what they print."""
    printed = ""
    for heading in headings:
        output = shell("".join(blocks(heading)), directory, **options)
        for shown in blocks(heading, "text"):
            for part in re.sub(VARIABLE, "", shown).split("...\n"):
                assert part in re.sub(VARIABLE, "", output), f"{heading} printed:\n{output}"
        printed += output
    return printed


def write_description(directory, **options):
    shutil.copy(TOP / "docs/tutorial/x100.txt", directory)
    follow(["1.", "2.", "3."], directory, **options)
