# SPDX-License-Identifier: GPL-2.0-only
tool_sources = files(
        'client.c',
        'controls.c',
        'main.c',
        'options.c',
        'output.c',
        'status.c',
        'stream.c',
        'view.c',
)

camsensorctl = executable('camsensorctl', tool_sources,
                          dependencies : [dep_core, dep_json, dep_png],
                          build_by_default : false)
