# SPDX-License-Identifier: GPL-2.0-only
install_subdir('sensors', install_dir : datadir / 'camsensor')
install_subdir('examples', install_dir : datadir / 'doc' / 'camsensor')
