# SPDX-License-Identifier: GPL-2.0-only
"""What the tests in the VM are written with.

    def test_exposure(board, daemon):
        camera = board.add_camera("imx219")
        daemon.start()
        subdev = camera.subdev()
        subdev.set_format(640, 480)
        with camera.capture() as capture:
            mark = board.mark()
            subdev.set(exposure=500)
            assert camera.chip.traffic(mark) == ["W 015a 01 f4"]
            assert capture.frames(3)[-1].stamp == 500

parts.py    buses, chips, rails, lines, clocks and receivers: their options, counters and faults
board.py    the board, its log, and whole cameras
models.py   what the board knows of each sensor
boards.py   a plain register file for each further sensor, from boards.txt
v4l2.py     a subdev and capture client
tools.py    v4l2-ctl and v4l2-compliance
daemon.py   camsensord under systemd
queue.py    controls for given frames
load.py     busy processors
fixtures.py `board` and `daemon`
"""
