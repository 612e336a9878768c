# SPDX-License-Identifier: GPL-2.0-only
core_sources += files(
        'device.c',
        'link.c',
        'monitor.c',
        'translate.c',
)
