# SPDX-License-Identifier: GPL-2.0-only
"""scripts/layers, on a copy of the tree with one include planted in it."""

import shutil

import pytest

from harness import TOP, run


@pytest.fixture
def tree(tmp_path):
    for part in "lib", "daemon", "tools":
        shutil.copytree(TOP / part, tmp_path / part)
    return tmp_path


def layers(tree):
    return run(TOP / "scripts/layers", tree, check=False)


@pytest.mark.parametrize("folder, include, fault", [
    ("lib/description", '"engine/sensor.h"', "lib/description/ must not include lib/engine/"),
    ("lib/description", "<engine/sensor.h>", "lib/description/ must not include lib/engine/"),
    ("lib/base", '"../conf/conf.h"', "lib/base/ must not include lib/conf/"),
    ("lib/hw", '"camera/camera.h"', "lib/hw/ must not include daemon/camera/"),
    ("daemon/v4l2", '"camera/camera.h"', "daemon/v4l2/ must not include daemon/camera/"),
    ("daemon/dbus", '"cli/cli.h"', "daemon/dbus/ must not include tools/cli/"),
    ("tools/inspect", '"sim/chip.h"', "tools/inspect/ must not include daemon/sim/"),
    ("tools/inspect", '"export/export.h"', "tools/inspect/ must not include tools/export/"),
    ("lib/doctor", '"hw/device-private.h"', "hw/device-private.h is private to lib/hw/"),
    ("tools/inspect", '"engine/instance.h"', "engine/instance.h is private to lib/engine/"),
])
def test_a_planted_include_fails(tree, folder, include, fault):
    (tree / folder / "planted.c").write_text(f'#include "base/error.h"\n#include {include}\n')
    result = layers(tree)
    assert (result.returncode, result.stderr) == (1, f"{folder}/planted.c:2: {fault}\n")


def test_a_new_folder_needs_its_place_in_the_order(tree):
    assert layers(tree).returncode == 0
    (tree / "lib/extra").mkdir()
    (tree / "lib/extra/extra.c").touch()
    assert "lib/extra/ is not among the layers" in layers(tree).stderr
