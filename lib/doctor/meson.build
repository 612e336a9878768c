# SPDX-License-Identifier: GPL-2.0-only
layer_sources = files(
        'doctor-guess.c',
        'doctor.c',
        'host.c',
)
