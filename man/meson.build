# SPDX-License-Identifier: GPL-2.0-only
foreach page : [
]
        install_man(page)
endforeach
