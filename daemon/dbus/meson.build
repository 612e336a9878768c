# SPDX-License-Identifier: GPL-2.0-only
core_sources += files(
        'bringup.c',
        'call.c',
        'object.c',
        'properties.c',
        'service.c',
        'settings.c',
)
