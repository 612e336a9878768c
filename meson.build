# SPDX-License-Identifier: GPL-2.0-only
project('camsensor', 'c',
        version : '0.1.0',
        license : 'GPL-2.0-only',
        meson_version : '>= 0.61',
        default_options : ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
prefix = get_option('prefix')
datadir = prefix / get_option('datadir')
sysconfdir = prefix / get_option('sysconfdir')
sbindir = prefix / get_option('sbindir')

add_project_arguments(
        '-D_GNU_SOURCE',
        '-DCAMSENSOR_VERSION="@0@"'.format(meson.project_version()),
        '-DCAMSENSOR_DATA_DIR="@0@"'.format(datadir / 'camsensor'),
        '-DCAMSENSOR_CONFIG_DIR="@0@"'.format(sysconfdir / 'camsensor'),
        cc.get_supported_arguments(
                '-Wformat=2',
                '-Wmissing-prototypes',
                '-Wshadow',
                '-Wstrict-prototypes',
                '-Wundef',
                '-Wvla',
                '-Wno-missing-field-initializers',
                '-Wno-unused-parameter'),
        language : 'c')

dep_config = dependency('libconfig', version : '>= 1.5')
dep_gpiod = dependency('libgpiod', version : '>= 1.6')
dep_i2c = cc.find_library('i2c', has_headers : 'i2c/smbus.h')
dep_json = dependency('json-c')
dep_m = cc.find_library('m')
dep_png = dependency('libpng')
dep_systemd = dependency('libsystemd', version : '>= 247')
dep_threads = dependency('threads')
dep_tiff = dependency('libtiff-4')
dep_udev = dependency('libudev')

subdir('lib')
subdir('daemon')
subdir('tools')
subdir('conf.d')
subdir('man')
subdir('units')
if get_option('tests')
        subdir('tests/unit')
        subdir('tests/integration')
endif
if get_option('fuzzers')
        subdir('tests/fuzz')
endif

# By this link, programs that run from the build directory find the tree's descriptions.
run_command('ln', '-sfn', meson.project_source_root() / 'conf.d',
            meson.project_build_root() / 'camsensor-source-data', check : true)
