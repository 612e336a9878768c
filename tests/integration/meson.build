# SPDX-License-Identifier: GPL-2.0-only
executable('bare-engine', 'bare-engine.c',
           c_args : unit_args,
           dependencies : [dep_daemon, dep_json])
