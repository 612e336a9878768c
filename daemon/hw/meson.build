# SPDX-License-Identifier: GPL-2.0-only
core_sources += files(
        'adapter.c',
        'bus.c',
        'claim.c',
        'device.c',
        'doctor.c',
        'eeprom.c',
        'gpio.c',
        dep_gpiod.version().version_compare('>= 2') ? 'gpio-v2.c' : 'gpio-v1.c',
        'power.c',
        'probe.c',
        'rail.c',
        'resource.c',
        'run.c',
        'smbus.c',
        'sysfs.c',
        'trace.c',
)
