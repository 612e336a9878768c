# SPDX-License-Identifier: GPL-2.0-only
"""Each difference from a driver that is meant, by sensor. docs/sensors.md explains them to users.

A reason that no recording needs fails a test.
"""

from .omnivision import ov772x, ov5640, ov5647, ov5693, ov8856, ov9282
from .sony import imx219, imx296, imx319, imx477, imx708

ALLOWANCES = {sensor.__name__: sensor() for sensor in (
    imx219, imx296, imx319, imx477, imx708, ov5640, ov5647, ov5693, ov772x, ov8856, ov9282)}
