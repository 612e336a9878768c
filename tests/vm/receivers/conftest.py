# SPDX-License-Identifier: GPL-2.0-only
"""Tests with Linux's own receiver drivers: `./run vm --kernel stable|latest tests/vm/receivers`.

    def test_frames(receivers, daemon):
        rig = receivers.add("unicam", "imx219")
        daemon.start()
        with rig.stream() as stream:
            assert stream.frame().level > 0

rig.py          a board: its receiver's drivers, the sensor's chip and the media graph
stream.py       a V4L2 capture client
cam.py          libcamera's `cam` as a client
virt-overlays   the boards' device trees, from trees/ and camsensor-rpi.dtso
*.c             the receivers' hardware: see hardware.h
"""

import os

import pytest
from receivers.rig import Receivers

KERNEL_WARNING = 4


@pytest.fixture
def quiet_kernel():
    """Fails the test if the kernel logs a warning or worse meanwhile."""
    log = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
    os.lseek(log, 0, os.SEEK_END)
    yield
    warnings = []
    try:
        while True:
            header, _, text = os.read(log, 8192).decode().partition(";")
            if int(header.split(",")[0]) <= KERNEL_WARNING:
                warnings.append(text.splitlines()[0])
    except BlockingIOError:
        os.close(log)
    assert [text for text in warnings if not any(usual in text for usual in USUAL)] == []


# What says nothing about camsensor, with the reason.
USUAL = (
    "tainting kernel",  # our modules are not Debian's
    "taints kernel",
    "using dummy regulator",  # a Raspberry Pi's module makes its other supplies itself
    "hrtimer: interrupt took",  # the host was busy
    "RT throttling activated",
)


@pytest.fixture
def receivers(quiet_kernel, board, daemon):
    receivers = Receivers(board, daemon)
    yield receivers
    receivers.clear()
