# SPDX-License-Identifier: GPL-2.0-only

# What the daemon and the tool share. Each folder may include only those before it.
lib_deps = [dep_config, dep_gpiod, dep_i2c, dep_m, dep_systemd, dep_threads, dep_udev]
lib_includes = include_directories('.', '../include')
lib_layers = []
foreach layer : ['base', 'conf', 'description', 'engine', 'board', 'hw', 'doctor']
        subdir(layer)
        lib_layers += static_library(layer, layer_sources,
                                     include_directories : lib_includes,
                                     dependencies : lib_deps)
endforeach

dep_lib = declare_dependency(link_with : lib_layers,
                             include_directories : lib_includes,
                             dependencies : lib_deps)
