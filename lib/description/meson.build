# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'catalogue-index.c',
        'catalogue.c',
        'load-controls.c',
        'load-files.c',
        'load-modes.c',
        'load-origin.c',
        'load-properties.c',
        'load-steps.c',
        'load-value.c',
        'load.c',
        'model.c',
        'parse-expr.c',
        'parse-steps.c',
        'parse.c',
        'types.c',
        'v4l2-tables.c',
)
