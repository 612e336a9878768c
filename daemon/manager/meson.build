# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'inventory.c',
        'manager.c',
)
