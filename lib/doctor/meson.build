# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'doctor-files.c',
        'doctor-guess.c',
        'doctor.c',
        'probe.c',
)
