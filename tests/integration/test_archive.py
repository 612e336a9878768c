# SPDX-License-Identifier: GPL-2.0-only
"""./run finds a kernel in every ordinary state of Debian's archive. The archives are made up."""

import hashlib
import os

import pytest
from harness import TOP, run

SUITE = run("sh", "-c", ". /etc/os-release; echo $VERSION_CODENAME").stdout.strip()


def whole(version, arch="arm64"):
    """The packages of a release whose image is in one piece."""
    series = ".".join(version.split(".")[:2])
    return {f"linux-image-{version}-{arch}", f"linux-image-{version}-{arch}-unsigned",
            f"linux-headers-{version}-{arch}", f"linux-headers-{version}-common",
            f"linux-kbuild-{version}", f"linux-source-{series}", f"linux-image-{arch}"}


def split(version):
    parts = ("binary", "binary-unsigned", "modules", "base")
    return whole(version) - {f"linux-image-{version}-arm64-unsigned"} | \
        {f"linux-{part}-{version}-arm64" for part in parts}


def releases(names, *series):
    output = run(TOP / "scripts/kernel-releases.py", "arm64", *series, input="\n".join(names))
    return [line.split() for line in output.stdout.splitlines()]


OLD, NEW = "6.12.99+deb13", "6.12.100+deb13"


@pytest.mark.parametrize("missing, expected", [
    ([], NEW),
    (["linux-image-arm64"], NEW),
    ([f"linux-image-{NEW}-arm64"], NEW),
    ([f"linux-image-{NEW}-arm64", f"linux-image-{NEW}-arm64-unsigned"], OLD),
    ([f"linux-headers-{NEW}-arm64"], OLD),
    ([f"linux-headers-{NEW}-common"], OLD),
    ([f"linux-kbuild-{NEW}"], OLD),
])
def test_the_newest_complete_release_is_taken(missing, expected):
    names = (whole(OLD) | whole(NEW) | split("7.3.4+deb13")) - set(missing)
    release, _, *packages = releases(names, "6.12")[0]
    assert release == f"{expected}-arm64"
    assert set(packages) <= names


@pytest.mark.parametrize("missing, expected", [
    ([], "7.10.1+deb13"),
    (["linux-binary-7.10.1+deb13-arm64"], "7.10.1+deb13"),
    (["linux-modules-7.10.1+deb13-arm64"], "7.9.12+deb13"),
    (["linux-source-7.10"], "7.9.12+deb13"),
    (["linux-source-7.10", "linux-source-7.9"], NEW),
])
def test_backports_move_to_a_new_series(missing, expected):
    names = (whole(NEW) | split("7.9.12+deb13") | split("7.10.1+deb13")) - set(missing)
    assert releases(names)[0][0] == f"{expected}-arm64"


def test_debians_other_names():
    names = whole("6.1.0-9") | whole("6.1.0-41") | whole("6.1.0-50-rt") | whole("6.12.90+deb13") | \
        whole("6.12.90+deb13.1") | {"linux-kbuild-6.1"}
    assert [line[0] for line in releases(names - {"linux-kbuild-6.1.0-41"})] == \
        ["6.12.90+deb13.1-arm64", "6.12.90+deb13-arm64", "6.1.0-41-arm64", "6.1.0-9-arm64"]


class Mirror:
    """An archive in a folder, and scripts/kernel with a cache of its own."""

    def __init__(self, folder):
        self.root, self.cache = folder / "debian", folder / "cache"
        self.root.mkdir()
        self.root.with_name("debian-security").symlink_to(self.root)

    def pack(self, name, files):
        tree = self.root.with_name("trees") / name
        control = f"Package: {name}\nVersion: 1\nArchitecture: all\n"
        for path, text in {**files, "DEBIAN/control": control}.items():
            (tree / path).parent.mkdir(parents=True, exist_ok=True)
            (tree / path).write_text(text)
        run("dpkg-deb", "--nocheck", "-Znone", "-b", tree, self.root / f"{name}.deb")
        data = (self.root / f"{name}.deb").read_bytes()
        return f"{control}Filename: {name}.deb\nSize: {len(data)}\n" \
               f"SHA256: {hashlib.sha256(data).hexdigest()}\nDescription: made up\n\n"

    def offer(self, *versions):
        """These releases, and no others."""
        for deb in self.root.glob("*.deb"):
            deb.unlink()
        index = self.pack("linux-source-6.12", {})
        for version in versions:
            release = f"{version}-amd64"
            headers = f"usr/src/linux-headers-{release}"
            index += self.pack(f"linux-image-{release}", {
                f"boot/vmlinuz-{release}": release, f"lib/modules/{release}/modules.order": ""})
            index += self.pack(f"linux-headers-{release}", {
                f"{headers}/Makefile": "", f"{headers}/include/config/auto.conf": ""})
            index += self.pack(f"linux-headers-{version}-common", {})
            index += self.pack(f"linux-kbuild-{version}", {f"usr/lib/linux-kbuild-{version}/x": ""})
        for suite in SUITE, f"{SUITE}-security":
            folder = self.root / "dists" / suite / "main/binary-amd64"
            folder.mkdir(parents=True, exist_ok=True)
            (folder / "Packages").write_text(index)
            (folder.parents[1] / "Release").write_text(
                f"Codename: {suite}\nDate: Thu, 01 Jan 2026 00:00:00 UTC\nSHA256:\n"
                f" {hashlib.sha256(index.encode()).hexdigest()} {len(index)}"
                " main/binary-amd64/Packages\n")

    def kernel(self, *arguments, check=True):
        return run(TOP / "scripts/kernel", "6.12", *arguments, check=check, env=dict(
            os.environ, CAMSENSOR_CACHE=str(self.cache),
            CAMSENSOR_MIRROR=f"[trusted=yes] copy:{self.root}"))

    def image(self, *arguments):
        self.kernel(*arguments)
        return (self.cache / "linux-6.12/vmlinuz").read_text()


def test_a_cache_outlives_what_the_archive_drops(tmp_path):
    mirror = Mirror(tmp_path)
    mirror.offer()
    assert "no complete Linux 6.12" in mirror.kernel(check=False).stderr

    # Listed, but not yet copied to this mirror.
    mirror.offer("6.12.1+deb13", "6.12.2+deb13")
    (mirror.root / "linux-image-6.12.2+deb13-amd64.deb").unlink()
    assert mirror.image() == "6.12.1+deb13-amd64"

    mirror.offer("6.12.3+deb13")
    assert mirror.image() == "6.12.1+deb13-amd64"
    assert mirror.image("update") == "6.12.3+deb13-amd64"

    mirror.offer()
    assert mirror.image("update") == "6.12.3+deb13-amd64"
