# SPDX-License-Identifier: GPL-2.0-only
"""A board of the device tree, with an unmodified receiver driver and the test board's chip."""

import re
from collections import namedtuple
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import pytest
from harness import run, wait_for
from lib import parts
from lib.board import modprobe, sensor_options
from lib.models import MODELS
from lib.v4l2 import Subdev

from .stream import Stream

PLATFORM = Path("/sys/bus/platform")
I2C = Path("/sys/bus/i2c")

# devices: the names of the nodes that the modules bind to.
# graph: media-ctl's arguments that bring the sensor's frames to the video node unchanged.
Receiver = namedtuple("Receiver", "modules devices video packed graph")
RECEIVERS = {
    "unicam": Receiver(
        ["bcm2835-unicam"], ["csi"], "unicam-image", packed=True,
        graph=["-V", "'{sensor}':0[{format}], 'unicam':0[{format}]"]),
    "rp1-cfe": Receiver(
        ["rp1-cfe", "pisp-be"], ["csi", "isp"], "rp1-cfe-csi2-ch0", packed=True,
        graph=["-l", "'csi2':1 -> 'rp1-cfe-csi2-ch0':0[1]",
               "-V", "'{sensor}':0[{format}], 'csi2':0[{format}]"]),
    "imx-mipi-csis": Receiver(
        ["imx7-media-csi", "imx-mipi-csis"], ["mipi-csi", "csi"], "csi capture", packed=False,
        graph=["-l", "'{sensor}':0 -> '{csis}':0[1]",
               "-V", "'{sensor}':0[{format}], '{csis}':0[{format}], 'csi':0[{format}]"]),
    "rkisp1": Receiver(
        ["rockchip-isp1"], ["csi"], "rkisp1_mainpath", packed=False,
        graph=["-l", "'rkisp1_isp':2 -> 'rkisp1_resizer_selfpath':0[0]",
               "-V", "'{sensor}':0[{format}], 'rkisp1_csi':0[{format}],"
                     "'rkisp1_isp':0[{format} {crop}], 'rkisp1_isp':2[{format} {crop}],"
                     "'rkisp1_resizer_mainpath':0[{format} {crop}],"
                     "'rkisp1_resizer_mainpath':1[{format}]"]),
}

# V4L2's pixel formats for each bus code, packed and not.
PIXEL_FORMATS = {
    "SRGGB8_1X8": ("RGGB", "RGGB"),
    "SRGGB10_1X10": ("pRAA", "RG10"),
    "SGBRG10_1X10": ("pGAA", "GB10"),
    "SBGGR10_1X10": ("pBAA", "BG10"),
}

# How long each module takes to answer after its enable pin rises. These are the delays that
# Raspberry Pi's own overlays give them.
MODULE_STARTUP_US = {"imx296": 500_000, "imx477": 300_000, "imx708": 70_000, "ov5647": 20_000}
# Sensors that camsensor-rpi.dtso does not know. It has no supply for them, so they are always on.
STRANGERS = ("ov5640", "ov9282")


def on_receiver(receiver, *values, id=None):
    """A test's parameters, marked with the guests whose kernel has this receiver's driver."""
    guests = ["latest"] if receiver == "rp1-cfe" else ["stable", "latest"]
    return pytest.param(receiver, *values, marks=pytest.mark.guests(*guests), id=id)


each_receiver = pytest.mark.parametrize("receiver", [on_receiver(name) for name in RECEIVERS])


def unbind(device):
    (device / "driver/unbind").write_text(device.name)


class Receivers:
    """The boards of one test. Two can exist at once, if one camera's name ends in "-cam0"."""

    def __init__(self, board, daemon):
        self.board, self.daemon = board, daemon
        self.rigs = []

    def add(self, receiver, camera="imx219", model=None, **options):
        """See Rig. virt-overlays lists the cameras. `model` is for a chip that MODELS lacks."""
        rig = Rig(receiver, camera, model)
        self.rigs.append(rig)
        rig.build(**options)
        if rig.model_name in STRANGERS:
            self.daemon.write(f"conf.d/{rig.name}.conf", rig.camera_file())
        return rig

    def clear(self):
        """This stops the daemon, which holds the buses open."""
        for rig in self.rigs:
            rig.clients.close()
        self.daemon.close()
        while self.rigs:
            self.rigs.pop().hardware.close()
        self.board.clear()


class Rig:
    """One receiver with one camera.

    Attributes: chip, enable (the module's pin), bus, device (as "10-0010"), and `clients`, an
    ExitStack for whatever must be closed before the board goes.
    """

    def __init__(self, receiver, camera, model=None):
        self.receiver = RECEIVERS[receiver]
        self.name = "cam0" if camera.endswith("-cam0") else "cam1"
        self.model_name = camera.partition("-")[0]
        self.model = model or MODELS[self.model_name]
        [self.soc] = PLATFORM.glob(f"devices/*.{receiver}-{camera}")
        self.hardware, self.clients = ExitStack(), ExitStack()

    def build(self, driver="stub", frame_ms=None):
        """driver: "stub" or "intree". frame_ms: each frame takes so long, whatever blanking is
        set, for a client that would not keep up in emulation."""
        self.driver = "camsensor-stub" if driver == "stub" else self.model_name
        modprobe("camsensor-receivers", "fixed", *self.receiver.modules,
                 "camsensor-stub" if driver == "stub" else f"intree-{self.model_name}")

        (self.soc / "driver_override").write_text("camsensor-receivers")
        (PLATFORM / "drivers/camsensor-receivers/bind").write_text(self.soc.name)
        self.hardware.callback(unbind, self.soc)

        self._add_connector(frame_ms)
        self._bind_sensor()
        # Most receivers do not survive their sensor, so they leave first.
        for name in self.receiver.devices:
            [device] = self.soc.glob(f"*.{name}")
            wait_for((device / "driver").exists)
            self.hardware.callback(unbind, device)

    def _add_connector(self, frame_ms):
        node = "/" + (self.soc / "of_node").resolve().name
        self.enable = parts.Line(f"{self.name}-enable")
        parts.GpioChip(f"{self.name}-gpio", lines=[self.enable], of_node=f"{node}/gpio")
        [regulator] = self.soc.glob("*:regulator")
        wait_for((regulator / "driver").exists)

        self.bus = parts.Bus(f"{self.name}-i2c", of_node=f"{node}/i2c", plugged=False,
                             read_last=True)
        options = {"needs": [] if self.model_name in STRANGERS else [self.enable]}
        if self.model_name in MODULE_STARTUP_US:
            options["settle_us"] = MODULE_STARTUP_US[self.model_name]
        model = self.model
        if frame_ms:
            pixels = f"({model.pixel_rate}) * {frame_ms} // 1000"
            model = replace(model, frame_length=f"{pixels} // ({model.line_length})")
        self.chip = parts.Chip(f"{self.name}-sensor", self.bus, model.address, model.defaults,
                               **sensor_options(model) | options)
        if self.model_name == "imx708":
            self.lens = parts.Chip(f"{self.name}-lens", self.bus, 0x0c, address_bytes=1,
                                   needs=[self.enable])

    def _bind_sensor(self):
        """Both the stub and the in-tree driver match the node, so the choice is made here."""
        number = 10 + int(self.name[-1])
        self.device = f"{number}-{self.model.address:04x}"
        (I2C / "drivers_autoprobe").write_text("0")
        try:
            self.bus.plug(number)
            self.hardware.callback(self.bus.unplug)
        finally:
            (I2C / "drivers_autoprobe").write_text("1")
        (I2C / "drivers" / self.driver / "bind").write_text(self.device)

    def camera_file(self, extra=""):
        return (f'version = 1; model = "{self.model_name}";\n'
                f'i2c = {{ bus = "{self.bus}"; address = {self.model.address:#x}; }};\n{extra}')

    def counters(self):
        """The hardware's streams, frames, refused and missed: see hardware.h."""
        text = (self.soc / "counters").read_text()
        return {name: int(value) for name, value in re.findall(r"(\w+)=(\d+)", text)}

    def nodes(self):
        """The node of each entity, by its name. It waits until the sensor is among them."""
        def find():
            entries = [*self.soc.glob("*csi/video4linux/*"),
                       *I2C.glob(f"devices/{self.device}/video4linux/*")]
            try:
                nodes = {(entry / "name").read_text().strip(): f"/dev/{entry.name}"
                         for entry in entries}
            except FileNotFoundError:  # one is just being added
                return None
            complete = self.receiver.video in nodes and self._media_nodes() and any(
                name.endswith(self.device) for name in nodes)
            return complete and all(Path(node).exists() for node in nodes.values()) and nodes

        return wait_for(find, 30)

    def _media_nodes(self):
        return list(self.soc.glob("*.csi/media[0-9]*"))

    @property
    def media_node(self):
        self.nodes()
        return f"/dev/{self._media_nodes()[0].name}"

    @property
    def entity(self):
        """The sensor's name in the media graph."""
        return next(name for name in self.nodes() if name.endswith(self.device))

    def subdev(self):
        return self.clients.enter_context(closing(Subdev(self.nodes()[self.entity])))

    def topology(self):
        """What media-ctl says of the sensor: its id, pads, links and node."""
        text = run("media-ctl", "-d", self.media_node, "-p").stdout
        return re.search(rf"- entity \d+: {self.entity} .*?(\n\n|\Z)", text, re.S)[0]

    def stream(self, width=640, height=480, code="SRGGB10_1X10", pixel_format=None):
        """Set the graph up as a user would. `with` starts and stops the stream."""
        nodes = self.nodes()
        words = {"sensor": self.entity, "format": f"fmt:{code}/{width}x{height} field:none",
                 "crop": f"crop:(0,0)/{width}x{height}",
                 "csis": next((name for name in nodes if name.startswith("csis-")), None)}
        run("media-ctl", "-d", self.media_node,
            *(argument.format(**words) for argument in self.receiver.graph))

        packed, unpacked = PIXEL_FORMATS[code]
        pixel_format = pixel_format or (packed if self.receiver.packed else unpacked)
        stream = Stream(nodes[self.receiver.video], width, height, pixel_format)
        return self.clients.enter_context(closing(stream))
