# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'bringup.c',
        'camera.c',
        'controls.c',
        'group.c',
        'lifecycle.c',
        'mailbox.c',
        'module.c',
        'settings.c',
        'store.c',
        'stream.c',
        'tracer.c',
        'v4l2.c',
        'view.c',
)
