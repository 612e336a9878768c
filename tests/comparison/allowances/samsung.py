# SPDX-License-Identifier: GPL-2.0-only
"""Where the descriptions of Samsung's sensors differ from their drivers."""

from . import habits
from .kinds import Value


def _shared(array, binned_crop):
    whole = [0, 0, *array]
    why = "the driver's selections are squares as wide as the output"
    return [*(Value(f"array.{target}", whole, why)
              for target in ("native_size", "crop_bounds", "crop_default")),
            Value("format.crop",
                  lambda moment: whole if moment["format.size"] == array else binned_crop, why),
            *habits.bayer_not_raw(), *habits.late_flipped_code(), *habits.free_in_stream(),
            *habits.format_resets()]


def s5k3m5():
    return _shared([4208, 3120], [0, 376, 4208, 2368])


def s5kjn1():
    return _shared([8160, 6144], [0, 0, 8160, 6144])


SENSORS = [s5k3m5, s5kjn1]
