# SPDX-License-Identifier: GPL-2.0-only
foreach page : [
        'camsensord.8',
        'io.camsensor1.5',
        'camsensorctl.1',
        'camsensor-camera.5',
        'camsensor-description.5',
        'camsensorctl-capture.1',
        'camsensorctl-export.1',
        'camsensorctl-import.1',
        'camsensorctl-learn.1',
        'camsensorctl-measure.1',
]
        install_man(page)
endforeach
