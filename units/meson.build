# SPDX-License-Identifier: GPL-2.0-only
unit_dir = get_option('systemd_unit_dir')
rules_dir = get_option('udev_rules_dir')

configure_file(input : 'camsensord.service.in',
               output : 'camsensord.service',
               configuration : {'bindir' : prefix / get_option('bindir'), 'sbindir' : sbindir},
               install_dir : unit_dir)
install_data('70-camsensor.rules', install_dir : rules_dir)
install_data('io.camsensor1.conf', install_dir : datadir / 'dbus-1/system.d')
install_data('io.camsensor1.service', install_dir : datadir / 'dbus-1/system-services')
install_data('../include/io.camsensor1.xml', install_dir : datadir / 'dbus-1/interfaces')
install_emptydir(sysconfdir / 'camsensor/conf.d')
install_emptydir(sysconfdir / 'camsensor/sensors')
