# SPDX-License-Identifier: GPL-2.0-only
"""libcamera's own client, capturing in the background."""

import os
import re
import signal
import subprocess
import tempfile
from pathlib import Path

from harness import wait_for

ENVIRONMENT = {"LIBCAMERA_LOG_LEVELS": "*:WARN", "LIBCAMERA_LOG_NO_COLOR": "1",
               "LIBCAMERA_SOFTISP_MODE": "cpu"}


def camera_id(rig):
    """libcamera names a camera after its node in the device tree."""
    rig.nodes()
    node = Path("/sys/bus/i2c/devices", rig.device, "of_node").resolve()
    return str(node).removeprefix("/sys/firmware/devicetree")


class Cam:
    """It writes to a file, since a full pipe would hold its frame loop up."""

    def __init__(self, rig, *arguments, size=(640, 480)):
        self.output = tempfile.NamedTemporaryFile()
        stream = "--stream=role=viewfinder,width={},height={}".format(*size)
        self.process = subprocess.Popen(
            ["cam", f"--camera={camera_id(rig)}", "--capture", stream, *arguments],
            stdout=self.output, stderr=subprocess.STDOUT, env=os.environ | ENVIRONMENT)
        rig.clients.callback(self.close)

    @property
    def text(self):
        return Path(self.output.name).read_text()

    def sequences(self):
        """The sequence number of each frame so far."""
        return [int(number) for number in re.findall(r"seq: (\d+) ", self.text)]

    def complaints(self):
        """Its warnings and errors."""
        return set(re.findall(r"\b(?:WARN|ERROR|FATAL) .*", self.text))

    def wait_frames(self, count, timeout_s=60):
        def frames():
            assert self.process.poll() is None, f"cam has ended:\n{self.text[-4000:]}"
            return self.text.count("seq:")

        target = frames() + count
        wait_for(lambda: frames() >= target, timeout_s)

    def stop(self):
        self.process.send_signal(signal.SIGINT)
        assert self.process.wait(60) == 0, self.text[-4000:]

    def close(self):
        self.process.kill()
        self.process.wait()
        print(*sorted(self.complaints()), sep="\n")  # shown if the test has failed
        self.output.close()
