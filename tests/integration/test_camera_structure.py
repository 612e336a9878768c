# SPDX-License-Identifier: GPL-2.0-only
"""Who calls whom in daemon/camera, by the symbols of the compiled files."""

import graphlib

import pytest

from harness import BUILD, TOP, run

SWITCHES = {"module_power_on", "module_power_off", "module_identify", "module_start",
            "sensor_power_on", "sensor_power_off", "sensor_start", "sensor_stop", "sensor_set_lp11"}


@pytest.fixture(scope="module")
def files():
    """The symbols that each file defines, and those that it uses."""
    result = {}
    for source in (TOP / "daemon/camera").glob("*.c"):
        path = BUILD / f"daemon/libcamera.a.p/camera_{source.name}.o"
        symbols = [line.split()[:2] for line in run("nm", "-gP", path).stdout.splitlines()]
        result[source.name] = ({name for name, kind in symbols if kind == "T"},
                               {name for name, kind in symbols if kind == "U"})
    return result


def test_no_files_call_each_other_in_a_circle(files):
    calls = {caller: {callee for callee, (defined, _) in files.items() if defined & used}
             for caller, (_, used) in files.items()}
    order = list(graphlib.TopologicalSorter(calls).static_order())  # raises, naming a circle
    assert order.index("state.c") < order.index("power.c") < order.index("camera.c")


def test_only_power_c_switches_the_sensor(files):
    def users(symbols):
        return {name for name, (_, used) in files.items() if used & symbols}

    # module.c carries a switch out on each chip, and probe.c is how power.c powers an unknown one.
    assert users(SWITCHES) == {"power.c", "probe.c", "module.c"}
    assert users({"probe_find_module"}) == {"power.c"}
