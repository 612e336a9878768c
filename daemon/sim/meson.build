# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'chip.c',
        'loopback.c',
        'registers.c',
        'render.c',
        'scene.c',
        'view.c',
)
