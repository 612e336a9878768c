# SPDX-License-Identifier: GPL-2.0-only

# Each folder may include only lib/ and the folders before it.
daemon_layers = []
foreach layer : ['sim', 'v4l2', 'camera', 'manager', 'dbus']
        subdir(layer)
        daemon_layers += static_library(layer, layer_sources, dependencies : dep_lib)
endforeach

dep_daemon = declare_dependency(link_with : daemon_layers,
                                include_directories : include_directories('.'),
                                dependencies : dep_lib)

executable('camsensord', 'backoff.c', 'late-stub.c', 'main.c',
           dependencies : dep_daemon,
           install : true,
           install_dir : sbindir)
