# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'arena.c',
        'clock.c',
        'error.c',
        'log.c',
        'number.c',
        'suggest.c',
        'text.c',
)
