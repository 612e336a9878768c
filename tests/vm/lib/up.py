# SPDX-License-Identifier: GPL-2.0-only
"""Sets up the camera that the VM's interactive shell starts with."""

from harness import run

from .board import Board

if __name__ == "__main__":
    camera = Board().add_camera("imx219", picture=True)
    run("systemctl", "start", "camsensord")
    print(f"imx219 {camera.device}: {camera.subdev_node()}, {camera.video_node}, "
          f"{camera.media_node}")
