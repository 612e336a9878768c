# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'camera-apply.c',
        'camera-file.c',
        'camera-firmware.c',
        'camera-match.c',
        'camera-properties.c',
        'camera-wiring.c',
        'quantity.c',
        'resolve.c',
)
