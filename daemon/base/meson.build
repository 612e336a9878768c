# SPDX-License-Identifier: GPL-2.0-only
core_sources += files(
        'clock.c',
        'error.c',
        'log.c',
        'text.c',
)
