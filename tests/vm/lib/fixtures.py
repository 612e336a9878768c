# SPDX-License-Identifier: GPL-2.0-only
"""The fixtures of the VM tests. Each test gets an empty board and a daemon that is not running."""

import pytest

from .board import Board
from .daemon import Daemon


@pytest.fixture
def board():
    board = Board()
    yield board
    board.clear()


@pytest.fixture
def daemon(board):
    """It goes before the board, whose adapters it may hold open."""
    daemon = Daemon()
    yield daemon
    for camera in board.cameras:
        camera.close()
    daemon.close()
