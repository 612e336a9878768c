# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'bringup.c',
        'call.c',
        'object.c',
        'properties.c',
        'queue.c',
        'service.c',
        'settings.c',
)
