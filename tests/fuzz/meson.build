# SPDX-License-Identifier: GPL-2.0-only

# Every fuzz-NAME.c is a fuzzer. Only clang has libFuzzer.
if cc.get_id() != 'clang'
        subdir_done()
endif

foreach source : run_command('find', '.', '-name', 'fuzz-*.c', check : true).stdout().split()
        executable(import('fs').stem(source), source,
                   c_args : ['-DSOURCE_DIR="@0@"'.format(meson.project_source_root()),
                             '-Wno-missing-prototypes'],
                   link_args : '-fsanitize=fuzzer',
                   dependencies : [dep_daemon, dep_import])
endforeach
