# SPDX-License-Identifier: GPL-2.0-only
"""A client of QueueControls, and a bracket for the IMX219 with what its frames must show."""

import os
import select
from collections import namedtuple

Report = namedtuple("Report", "frame time_us set outcome")

# Exposures in lines, and gain codes. By the data sheet, the gain is 256 / (256 - code).
BRACKET = [dict(exposure=100, analogue_gain=0), dict(exposure=400, analogue_gain=128),
           dict(exposure=800, analogue_gain=192)]
SHOWN = [(100, 1000), (400, 2000), (800, 4000)]


class Queue:
    """Each value is a number, or a number and a unit. `end` is why it ended, once that is read."""

    def __init__(self, proxy, sets, first_frame=-1, rounds=0):
        self.achieved, reports = proxy.QueueControls(
            [{name: value if isinstance(value, tuple) else (value, "")
              for name, value in values.items()} for values in sets], first_frame, rounds)
        self.fd, self.reports, self.end, self._rest = reports.take(), [], None, b""

    def read(self, timeout_s=0):
        """Add what has come to `reports`, and tell whether there was anything."""
        if not select.select([self.fd], [], [], timeout_s)[0]:
            return False
        data = os.read(self.fd, 1 << 16)
        assert data, "the reports have stopped with no reason"
        *lines, self._rest = (self._rest + data).split(b"\n")
        for line in map(bytes.decode, lines):
            if line.startswith("end "):
                self.end = line[4:]
            else:
                *numbers, outcome = line.split()
                self.reports.append(Report(*map(int, numbers), outcome))
        return True

    def wait(self, count=None):
        """For so many reports in all, or for the end."""
        while not self.end and (count is None or len(self.reports) < count):
            assert self.read(timeout_s=10), "no report"
        return self

    def close(self):
        os.close(self.fd)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


def start_stream(daemon, camera, fps, buffers=8):
    """Returns the camera's proxy and its capture node, which streams."""
    proxy = daemon.proxy(camera).wait()
    proxy.SetMode("640x480")
    proxy.SetFrameRate(fps)
    return proxy, camera.capture(buffers).start()
