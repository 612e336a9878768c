# SPDX-License-Identifier: GPL-2.0-only
foreach page : [
        'camsensor-description.5',
]
        install_man(page)
endforeach
