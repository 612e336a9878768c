# SPDX-License-Identifier: GPL-2.0-only
dep_check = dependency('check')
unit_main = static_library('unit-main', 'main.c', dependencies : dep_check)
unit_args = ['-DSOURCE_DIR="@0@"'.format(meson.project_source_root())]

foreach name : [
        'camera-file',
        'catalogue',
        'abi',
        'conf',
        'group',
        'host',
        'hw-device',
        'hw-sysfs',
        'number',
        'pll',
        'schedule',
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

# It stands in for the stub, the clock and a faulty bus.
camera_wraps = []
foreach name : ['stub_device_send', 'stub_device_refuse', 'stub_device_get_state',
                'stub_device_in_use', 'stub_device_set_streaming',
                'clock_now_us', 'clock_sleep_us', 'hw_device_run']
        camera_wraps += '-Wl,--wrap=' + name
endforeach

test('camera',
     executable('test-camera', 'test-camera.c', 'camera-bench.c',
                c_args : unit_args,
                link_args : camera_wraps,
                link_with : unit_main,
                dependencies : [dep_daemon, dep_check],
                override_options : ['b_lto=false']),
     timeout : 300)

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

foreach name : ['doctor-frames', 'frames', 'measure']
        test(name,
             executable('test-' + name, 'test-@0@.c'.format(name),
                        link_with : unit_main,
                        dependencies : [dep_pictures, dep_check]),
             timeout : 300)
endforeach

test('long-writes',
     executable('test-long-writes', 'test-long-writes.c', '../../tools/learn/long-writes.c',
                link_with : unit_main,
                dependencies : [dep_pictures, dep_check]),
     timeout : 300)
