# SPDX-License-Identifier: GPL-2.0-only
core_sources += files(
        'access.c',
        'attach.c',
        'camera.c',
        'controls.c',
        'group.c',
        'inventory.c',
        'mailbox.c',
        'manager.c',
        'module.c',
        'receiver.c',
        'settings.c',
        'setup.c',
        'store.c',
        'stream.c',
        'tracer.c',
        'view.c',
)
