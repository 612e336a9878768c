# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'adapter.c',
        'bus.c',
        'claim.c',
        'device.c',
        'eeprom.c',
        'gpio.c',
        'power.c',
        'rail.c',
        'resource.c',
        'run.c',
        'smbus.c',
        'stub.c',
        'sysfs.c',
        'trace.c',
        'udev.c',
        dep_gpiod.version().version_compare('>= 2') ? 'gpio-v2.c' : 'gpio-v1.c',
)
