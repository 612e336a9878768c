# SPDX-License-Identifier: GPL-2.0-only
foreach page : [
        'camsensorctl.1',
        'camsensor-camera.5',
        'camsensor-description.5',
]
        install_man(page)
endforeach
