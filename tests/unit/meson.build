# SPDX-License-Identifier: GPL-2.0-only
dep_check = dependency('check')
unit_main = static_library('unit-main', 'main.c', dependencies : dep_check)
unit_args = ['-DSOURCE_DIR="@0@"'.format(meson.project_source_root())]

foreach name : [
        'camera-file',
        'catalogue',
        'abi',
        'conf',
        'host',
        'hw-device',
        'hw-sysfs',
        'number',
        'pll',
        'sim',
        'stub-link',
        'text',
]
        test(name,
             executable('test-' + name, 'test-@0@.c'.format(name),
                        c_args : unit_args,
                        link_with : unit_main,
                        dependencies : [dep_daemon, dep_check]),
             timeout : 300)
endforeach

engine_bench = static_library('engine-bench', 'engine-bench.c',
                              c_args : unit_args,
                              dependencies : [dep_daemon, dep_check])

foreach name : ['description', 'engine-controls', 'engine-geometry', 'engine-plans']
        test(name,
             executable('test-' + name, 'test-@0@.c'.format(name),
                        c_args : unit_args,
                        link_with : [unit_main, engine_bench],
                        dependencies : [dep_daemon, dep_check]),
             timeout : 300)
endforeach
