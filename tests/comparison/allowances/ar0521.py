# SPDX-License-Identifier: GPL-2.0-only
"""Where the description of onsemi's AR0521 differs from its driver."""

from . import habits
from .kinds import Sequence, Value, during


def ar0521():
    whole = [0, 0, 2592, 1944]
    stale = "the driver's exposure limit does not follow the frame"
    return [
        Value("link_frequency.menu", [368000000], "the driver reports the frequency of four lanes",
              lambda moment: moment.board["lanes"] == 2),
        Sequence("", "W 31c6 00 80; W 301a 02 3c", "the driver does not try LP-11 at probe",
                 during("probe")),
        Sequence("", "W 301a 02 38", "the driver leaves the end of LP-11 to the stream's stop",
                 during("stop")),
        Value("vertical_blanking.max", 63590, "the driver's longest blanking is not on a step"),
        *habits.bayer_not_raw(),
        *habits.no_pixel_array([0, 0, 2604, 1964], whole, whole, {(2592, 1944): whole}),
        *habits.same_format_resets("horizontal_blanking"), *habits.same_format_resets(),
        *habits.stale_exposure_limit(4, stale),
        *habits.register_follows(0x3012, lambda now: now["exposure"], stale, size=2),
    ]


SENSORS = [ar0521]
