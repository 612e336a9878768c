# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of Toshiba's sensors differ from their drivers."""

from . import habits
from .kinds import Value

ORDERS = ["SGRBG10_1X10", "SRGGB10_1X10", "SBGGR10_1X10", "SGBRG10_1X10"]


def t4ka3():
    def code(moment):
        return ORDERS[moment["horizontal_flip.value"] + 2 * moment["vertical_flip.value"]]

    return [Value("format.codes", lambda moment: [code(moment)],
                  "the driver lists the unflipped code whatever the flips"),
            Value("format.code", code, "the driver shows a flip only when the format is set"),
            *habits.free_in_stream(), *habits.same_format_resets(), *habits.clock_left_to_acpi()]


SENSORS = [t4ka3]
