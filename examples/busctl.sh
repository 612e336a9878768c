#!/bin/sh
# SPDX-License-Identifier: GPL-2.0-only
# Sets up a camera and starts it, with nothing but busctl.
#
#   examples/busctl.sh front
#   examples/busctl.sh sim0 --user      for camsensord --user --simulate imx219
set -eu

# In an object path, a byte that is no letter or digit, or a first digit, is "_" and its hex code.
path=/io/camsensor1/cameras/${1:?name a camera}
bus=${2:---system}

call() {
	busctl "$bus" call io.camsensor1 "$path" io.camsensor1.Camera "$@"
}

call SetMode s 1920x1080
call SetFrameRate d 25
call SetControls 'a{sx}' 2 exposure 1000 analogue_gain 128
call Start
busctl "$bus" get-property io.camsensor1 "$path" io.camsensor1.Camera Model State Mode
call Stop
