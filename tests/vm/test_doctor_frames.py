# SPDX-License-Identifier: GPL-2.0-only
"""camsensorctl doctor against faults that show only in frames, one camera for each."""

import json

from lib.board import CSI2_DPHY
from lib.models import MODELS
from lib.parts import Client, Node

FAST = f"({MODELS['imx219'].pixel_rate}) * 27 // 24"


def add_stub_with_no_receiver(camera):
    """The far endpoint is in the firmware, but no driver has taken it."""
    node = Node("lonely").add({"compatible": ["sony,imx219", "camsensor,stub"],
                               "clock-frequency": camera.model.clock_hz})
    near, far = node.add_endpoint(), Node("undriven").add_endpoint()
    near.add({"remote-endpoint": far, "bus-type": CSI2_DPHY, "data-lanes": [1, 2],
              "link-frequencies": camera.model.link_frequencies})
    far.add({"remote-endpoint": near})
    Client("lonely-client", camera.bus, camera.model.address, node=node, id="camsensor-stub",
           clock=camera.clock)


def test_each_fault_in_the_frames_is_named(board, daemon):
    expected = {}

    def plant(cause, words, writes=None, **options):
        """`writes` are mistakes in the description's tables."""
        name = f"cam{len(expected)}"
        camera = board.add_camera("imx219", name=name, picture=True, **options)
        daemon.write(f"sensors/{name}.conf", 'version = 1; extends = "imx219";' +
                     (f'stream_on = "{writes}; 0x0100 1";' if writes else ""))
        daemon.configure(camera, model=f'"{name}"', mode='"640x480"')
        expected[name] = cause, words
        return camera

    plant("", "frames arrive")
    plant("no-frames", "no frame came").receiver.set(deaf=1)
    plant("lane-count", "select 4 lanes", "0x0114 3").receiver.set(lanes=2)
    plant("size-mismatch", "give 768x480", "0x016c:16 768")
    plant("format-mismatch", "give 8 bits", "0x018c:16 0x0808")
    plant("frame-rate", "27 MHz, in place of 24 MHz", pixel_rate=FAST)
    plant("black-picture", "lens").chip.scene(light=0, noise=256)
    plant("clipped-picture", "is clipped").chip.scene(light=100_000)
    add_stub_with_no_receiver(plant("no-receiver", "no receiver has", driver=None, power=None))
    daemon.start()
    for camera in board.cameras:
        daemon.proxy(camera).wait()

    reports = json.loads(daemon.ctl("--json", "doctor", check=False).stdout)["cameras"]
    assert {report["name"]: report["cause"] for report in reports} == \
        {name: cause for name, (cause, _) in expected.items()}, reports
    for report in reports:
        said = " ".join([*(step["text"] for step in report["steps"]), report["advice"]])
        assert expected[report["name"]][1] in said
    assert not any(camera.chip.streaming for camera in board.cameras)
    assert "No fault found" in daemon.ctl("doctor", "--no-frames", "cam1").stdout
