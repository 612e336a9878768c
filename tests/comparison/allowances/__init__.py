# SPDX-License-Identifier: GPL-2.0-only
"""Each difference from a driver that is meant, by sensor. docs/sensors.md explains them to users.

kinds.py    what an allowance can be
terms.py    what it can ask of the driver's side
habits.py   ready allowances for what many drivers do

Every other module here is for a sensor or a family. Its SENSORS lists functions, each named after
a description, that return the allowances. A reason that no recording needs fails a test.
"""

from importlib import import_module
from pkgutil import iter_modules


def _discover():
    found = {}
    for module in iter_modules(__path__):
        if module.name in ("kinds", "terms", "habits"):
            continue
        for sensor in import_module(f"{__name__}.{module.name}").SENSORS:
            if sensor.__name__ in found:
                raise ValueError(f"{module.name}.py: {sensor.__name__} has allowances elsewhere")
            found[sensor.__name__] = sensor()
    return found


ALLOWANCES = _discover()
