# SPDX-License-Identifier: GPL-2.0-only
subdir('import')

tool_sources = files(
        'changes.c',
        'check.c',
        'client.c',
        'controls.c',
        'explain.c',
        'files.c',
        'interrupt.c',
        'export/command.c',
        'export/libcamera.c',
        'export/overlay.c',
        'export/tegra.c',
        'import/command.c',
        'doctor-local.c',
        'doctor.c',
        'main.c',
        'memory.c',
        'models.c',
        'offline.c',
        'options.c',
        'output.c',
        'registers.c',
        'snapshot.c',
        'status.c',
        'stream.c',
        'trace.c',
        'traffic.c',
        'vcd.c',
        'view.c',
        'watch.c',
)

camsensorctl = executable('camsensorctl', tool_sources,
                          dependencies : [dep_core, dep_import, dep_json, dep_png],
                          install : true)

install_data('camsensorctl.bash',
             rename : 'camsensorctl',
             install_dir : datadir / 'bash-completion/completions')
