# SPDX-License-Identifier: GPL-2.0-only
"""The overlays compile and apply, and the binding accepts them and its own example."""

import re
import shutil
import subprocess
from functools import cache

import pytest
from harness import TOP, run

SOURCES = TOP / "kmod-stub/devicetree"
BINDING = SOURCES / "camsensor,stub.yaml"
LABELS = {
    "generic": "i2c1 csi",
    "rpi": "i2c0if i2c0mux i2c_csi_dsi i2c_csi_dsi0 csi0 csi1 cam0_clk cam1_clk cam0_reg cam1_reg",
}
# Stand-ins for the two schemas that are the kernel's own, and not part of dt-schema.
KERNEL_SCHEMA = """%YAML 1.2
---
$id: http://devicetree.org/schemas/media/{}.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#
title: Stand-in
maintainers: [none@example.invalid]
select: false
properties:
  remote-endpoint: true
  clock-lanes: true
  clock-noncontinuous: true
  data-lanes:
    $ref: /schemas/types.yaml#/definitions/uint32-array
  link-frequencies:
    $ref: /schemas/types.yaml#/definitions/uint64-array
additionalProperties: true
"""


@cache
def tool(name):
    folder = subprocess.check_output([TOP / "scripts/dt-schema"], text=True).strip()
    return f"{folder}/{name}"


def compile_tree(text, output):
    """Only the Raspberry Pi's dormant fragments are new to dtc."""
    warnings = run("dtc", "-@", "-O", "dtb", "-o", output, input=text).stderr.splitlines()
    assert [line for line in warnings if not re.search(r"unit_address_vs_reg.*fragment@\d+:", line)
            ] == []
    return output


def apply_overlay(name, directory, edit=lambda text: text):
    nodes = "".join(f"{label}: node{i} {{ #clock-cells = <0>; }};" if "clk" in label else
                    f"{label}: node{i} {{ }};" for i, label in enumerate(LABELS[name].split()))
    base = compile_tree("/dts-v1/; / { gpio1: gpio { gpio-controller; #gpio-cells = <2>; };" +
                        nodes + "};", directory / "base.dtb")
    text = edit((SOURCES / f"camsensor-{name}.dtso").read_text())
    compile_tree(text, directory / "whole.dtbo")

    # Parameters, and the labels that they need, are for the Raspberry Pi's own loader.
    text = re.sub(r"__overrides__ {.*?};|\w+: (?=__overlay__)", "", text, flags=re.S)
    overlay = compile_tree(text, directory / "overlay.dtbo")
    run("fdtoverlay", "-i", base, "-o", directory / "merged.dtb", overlay)
    return directory / "merged.dtb"


@pytest.fixture(scope="module")
def schemas(tmp_path_factory):
    root = tmp_path_factory.mktemp("dt") / "bindings"
    (root / "media/i2c").mkdir(parents=True)
    shutil.copy(BINDING, root / "media/i2c")
    for name in ("video-interfaces", "video-interface-devices"):
        (root / f"media/{name}.yaml").write_text(KERNEL_SCHEMA.format(name))
    run(tool("dt-mk-schema"), "-j", "-o", root.parent / "all.json", root)
    return root


def complaints(schemas, tree):
    result = run(tool("dt-validate"), "-s", schemas.parent / "all.json", "-l", BINDING.name,
                 tree)
    return result.stdout + result.stderr


def test_binding_and_its_example(schemas, tmp_path):
    result = run(tool("dt-doc-validate"), "-u", schemas, schemas / "media/i2c" / BINDING.name)
    assert result.stdout + result.stderr == ""

    example = run(tool("dt-extract-example"), BINDING).stdout
    run("dtc", "-q", "-O", "dtb", "-o", tmp_path / "example.dtb", input=example)
    assert complaints(schemas, tmp_path / "example.dtb") == ""


@pytest.mark.parametrize("name", LABELS)
def test_overlay_applies_and_follows_the_binding(schemas, tmp_path, name):
    merged = apply_overlay(name, tmp_path)
    assert b"camsensor,stub" in merged.read_bytes()
    assert complaints(schemas, merged) == ""


def test_binding_notices_a_misspelt_property(schemas, tmp_path):
    merged = apply_overlay("generic", tmp_path, lambda text: text.replace("rotation", "rotatoin"))
    assert "rotatoin" in complaints(schemas, merged)


def test_every_parameter_is_documented():
    overrides = (SOURCES / "camsensor-rpi.dtso").read_text().split("__overrides__")[1]
    names = re.findall(r"^\t\t([\w-]+) = ", overrides, re.M)
    manual = (TOP / "docs/boards.md").read_text()
    assert names and [name for name in names if not re.search(f"`{name}[`=]", manual)] == []
