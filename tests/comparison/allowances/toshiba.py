# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of Toshiba's sensors differ from their drivers."""

from . import habits
from .kinds import Value

ORDERS = ["SGRBG10_1X10", "SRGGB10_1X10", "SBGGR10_1X10", "SGBRG10_1X10"]


def t4ka3():
    def code(moment):
        return ORDERS[moment["horizontal_flip.value"] + 2 * moment["vertical_flip.value"]]

    def flips_in_stream(moment):
        return moment.streaming and any(map(moment.sets, habits.FLIPS))

    grabbed = habits.free_in_stream()
    reset = "the driver resets the blanking with each format, by way of a frame that may be shorter"
    return [Value("format.codes", lambda moment: [code(moment)],
                  "the driver lists the unflipped code whatever the flips"),
            Value("format.code", code, "the driver shows a flip only when the format is set"),
            *grabbed, Value("call.error", "EBUSY", grabbed[0].why, flips_in_stream),
            *habits.as_last_set("vertical_blanking", reset, keep=False),
            *habits.stale_exposure_limit(6, reset), *habits.clock_left_to_acpi()]


SENSORS = [t4ka3]
