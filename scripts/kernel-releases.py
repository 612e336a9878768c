#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""kernel-releases.py ARCH [SERIES]: the kernels that can be booted and built for, newest first.

It reads package names, and prints a line for each release whose packages are all among them:
the release, its series, its build tools, and the packages with its image, modules and headers.
The meta-packages are no help: they can lag behind, or name a release that is gone.
"""

import re
import sys


def first(names: set[str], *choices: list[str]) -> list[str]:
    """The first list of packages that is all there, or an empty one."""
    return next((choice for choice in choices if names.issuperset(choice)), [])


def packages(names: set[str], version: str, series: str, arch: str) -> list[str]:
    release = f"{version}-{arch}"
    split = [f"linux-modules-{release}", f"linux-base-{release}"]
    images = [[f"linux-binary-{release}", *split], [f"linux-binary-unsigned-{release}", *split]]
    # Where the image is split, linux-image is empty.
    if not names.intersection([*split, f"linux-binary-{release}"]):
        images = [[f"linux-image-{release}"], [f"linux-image-{release}-unsigned"]]

    tools = first(names, [f"linux-kbuild-{version}"], [f"linux-kbuild-{series}"])
    image = first(names, *images)
    headers = first(names, [f"linux-headers-{release}", f"linux-headers-{version}-common"])
    if tools and image and headers and f"linux-source-{series}" in names:
        return tools + image + headers
    return []


def main() -> None:
    arch, wanted = sys.argv[1], sys.argv[2:]
    names = set(sys.stdin.read().split())
    # As 6.1.0-41, 6.12.90+deb13.1 or 7.3+deb13, and no flavour such as -rt.
    pattern = re.compile(rf"linux-headers-((\d+\.\d+)(\.\d+)?([-+.]|\d|deb)*)-{arch}")
    found = [match for match in map(pattern.fullmatch, names) if match]
    found.sort(reverse=True, key=lambda match: [
        [int(number) for number in re.findall(r"\d+", part or "")]
        for part in (match[2], match[3], match[1])])

    for match in found:
        version, series = match[1], match[2]
        needed = packages(names, version, series, arch)
        if needed and wanted in ([], [series]):
            print(f"{version}-{arch}", series, *needed)


if __name__ == "__main__":
    main()
