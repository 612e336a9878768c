# SPDX-License-Identifier: GPL-2.0-only
core_sources += files(
        'plan.c',
        'pll.c',
)
