# SPDX-License-Identifier: GPL-2.0-only
subdir('import')

tool_sources = files(
        'bringup/doctor-local.c',
        'bringup/doctor.c',
        'bringup/memory.c',
        'bringup/registers.c',
        'bringup/trace.c',
        'bringup/vcd.c',
        'cli/client.c',
        'cli/files.c',
        'cli/format.c',
        'cli/interrupt.c',
        'cli/machine.c',
        'cli/offline.c',
        'cli/options.c',
        'cli/output.c',
        'cli/quote.c',
        'cli/traffic.c',
        'control/controls.c',
        'control/get.c',
        'control/set-plan.c',
        'control/set-report.c',
        'control/set.c',
        'control/snapshot.c',
        'control/status.c',
        'control/stream.c',
        'export/command.c',
        'export/libcamera.c',
        'export/overlay.c',
        'export/tegra.c',
        'import/command.c',
        'inspect/check.c',
        'inspect/explain.c',
        'inspect/models.c',
        'main.c',
        'reload/changes.c',
        'reload/watch.c',
)

camsensorctl = executable('camsensorctl', tool_sources,
                          dependencies : [dep_lib, dep_import, dep_json, dep_png, dep_tiff],
                          install : true)

install_data('camsensorctl.bash',
             rename : 'camsensorctl',
             install_dir : datadir / 'bash-completion/completions')
