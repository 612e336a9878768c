# SPDX-License-Identifier: GPL-2.0-only

# Each layer adds its files. The daemon, the tool and the tests link what they use.
core_sources = []
subdir('base')
subdir('config')
subdir('sensor')
subdir('hw')
subdir('sim')
subdir('stub')
subdir('camera')
subdir('dbus')

core_deps = [dep_config, dep_gpiod, dep_i2c, dep_m, dep_systemd, dep_threads, dep_udev]
core = static_library('camsensor', core_sources,
                      include_directories : includes,
                      dependencies : core_deps)
dep_core = declare_dependency(link_with : core,
                              include_directories : includes,
                              dependencies : core_deps)

executable('camsensord', 'main.c', dependencies : dep_core, install : true, install_dir : sbindir)
