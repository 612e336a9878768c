# SPDX-License-Identifier: GPL-2.0-only
core_sources += files(
        'conf-node.c',
        'conf-number.c',
        'conf-scan.c',
        'conf.c',
        'suggest.c',
)
