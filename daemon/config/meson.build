# SPDX-License-Identifier: GPL-2.0-only
core_sources += files(
        'camera-apply.c',
        'camera-file.c',
        'camera-firmware.c',
        'camera-match.c',
        'camera-wiring.c',
        'catalogue-index.c',
        'catalogue.c',
        'conf-dir.c',
        'conf-node.c',
        'conf-number.c',
        'conf-scan.c',
        'conf.c',
        'data-dir.c',
        'quantity.c',
        'suggest.c',
)
