# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'link.c',
        'translate.c',
)
