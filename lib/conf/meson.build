# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'conf-dir.c',
        'conf-node.c',
        'conf-scan.c',
        'conf.c',
        'data-dir.c',
)
