# SPDX-License-Identifier: GPL-2.0-only
"""The commands of docs/tutorial.md, for the tests that run them."""

import re
import shutil

from harness import TOP, run


def blocks(heading):
    """The shell blocks of the section whose heading starts like this."""
    sections = (TOP / "docs/tutorial.md").read_text().split("\n## ")
    section, = (text for text in sections if text.startswith(heading))
    return re.findall(r"```sh\n(.*?)```", section, re.DOTALL)


def shell(block, directory, **options):
    return run("sh", "-e", "-c", block, cwd=directory, **options).stdout


def write_description(directory, **options):
    """Steps 1 to 3. Returns what they print."""
    shutil.copy(TOP / "docs/tutorial/x100.txt", directory)
    return "".join(shell(block, directory, **options)
                   for step in ("1.", "2.", "3.") for block in blocks(step))
