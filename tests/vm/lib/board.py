# SPDX-License-Identifier: GPL-2.0-only
"""The test board, and whole cameras on it: sensor, power, firmware and receiver."""

from dataclasses import fields, replace
from pathlib import Path

from harness import run, wait_for

from . import parts
from .boards import EVERY_MODEL
from .formula import postfix
from .models import FORMULAS, Model
from .parts import Bus, Chip, Client, Clock, GpioChip, Line, Node, Rail, Receiver
from .v4l2 import Capture, Subdev

# The values of an endpoint's "bus-type".
CSI2_CPHY, CSI2_DPHY, PARALLEL, BT656 = 1, 4, 5, 6
FRONT, BACK, EXTERNAL = 0, 1, 2


def modprobe(*modules):
    missing = [name for name in modules
               if not Path("/sys/module", name.replace("-", "_")).exists()]
    if missing:
        run("modprobe", "-a", *missing)


def suspend():
    """Suspend as far as a guest can. Receivers stop and restart while userspace is frozen, and
    sensors lose their registers in between."""
    Path("/sys/module/suspend/parameters/pm_test_delay").write_text("0")
    Path("/sys/power/sync_on_suspend").write_text("0")
    Path("/sys/power/pm_test").write_text("freezer")
    Path("/sys/power/state").write_text("freeze")


def sensor_options(model):
    formulas = {key: postfix(getattr(model, key), clock_hz=model.clock_hz) for key in FORMULAS}
    formulas["lanes"] = postfix(model.lanes_in_use or model.lanes)
    delays = {f"{control}_delay": frames for control, frames in model.delays.items()}
    return formulas | delays | model.chip


def sensor_command(model, name, bus, **options):
    """The line that makes a model's chip, for a guest that has no Python."""
    model = EVERY_MODEL[model] if isinstance(model, str) else model
    return parts.spell_command("chip", name, bus=bus, address=model.address,
                               defaults=model.defaults, **sensor_options(model) | options)


class Board:
    def __init__(self):
        if not parts.ROOT.parent.is_mount():
            run("mount", "-t", "debugfs", "debugfs", parts.ROOT.parent)
        if not parts.ROOT.exists():
            modprobe("camsensor-board", "i2c-dev", "userspace-consumer")
        self.buses, self.cameras = [], []
        self.created = parts.mark()

    def clear(self):
        """Remove everything. This waits for whoever holds an adapter open."""
        for camera in self.cameras:
            camera.close()
            # Some drivers switch their rails off as they leave, even if they are off.
            if (camera.driver, camera.model.leaves) == ("intree", "powered") and \
                    camera.client.path.exists():
                (camera.client.path / "power/control").write_text("on")
        parts.command("clear")
        self.buses, self.cameras = [], []

    mark = staticmethod(parts.mark)
    suspend = staticmethod(suspend)

    def events(self, since=None, kinds=None):
        """The log (see parts.Event) since a mark(), by default since the board was made."""
        return [event for event in parts.events(self.created if since is None else since)
                if kinds is None or event.kind in kinds]

    def add_bus(self, name=None, **options):
        """See parts.Bus. By default they are "board-i2c0", "board-i2c1"..., numbered from 10."""
        options.setdefault("number", 10 + len(self.buses))
        self.buses.append(Bus(name or f"board-i2c{len(self.buses)}", **options))
        return self.buses[-1]

    def add_camera(self, model="imx219", name=None, bus=None, **options):
        """See Camera. By default they are "cam0", "cam1"..., each on a bus of its own."""
        camera = Camera(name or f"cam{len(self.cameras)}", model, bus or self.add_bus(), **options)
        self.cameras.append(camera)
        return camera


class Camera:
    """A sensor with all that surrounds it.

    model       a key of models.MODELS, or a name in boards.txt
    driver      "stub", "intree", or None for no kernel device and no receiver
    power       "firmware": the driver holds the clock, the rails and the lines.
                "user": the rails are userspace consumers and the lines are free, both named
                "CAMERA-ROLE", for camera_file(). Only the clock is left to a driver.
                None: the sensor is always on.
    share       rails, lines and the "clock" of another camera, by role: {"reset": a.lines["reset"]}
    falls       the lines fall when they are let go
    starts_on   the rails are on and the lines high from the start
    lens        "intree" for a DW9714 that lens-focus names; see add_lens() for a plain chip
    late        the receiver registers its media device once it has the sensor, as unicam does
    picture     the receiver draws the scene into its buffers
    properties, endpoint    more firmware properties, or None to leave one out
    Any field of models.Model can be overridden; further options are those of parts.Chip.

    Every line must be high for the sensor to run.
    Attributes: chip, bus, rails and lines (by role), clock, gpiochip, client, receiver.
    """

    def __init__(self, name, model, bus, driver="stub", power="firmware", share=None, falls=False,
                 starts_on=False, lens=None, rotation=180, orientation=EXTERNAL, properties=None,
                 endpoint=None, late=False, picture=False, **options):
        overrides = {f.name: options.pop(f.name) for f in fields(Model) if f.name in options}
        self.model = replace(EVERY_MODEL[model], **overrides)
        self.model_name = self.model.sensor or model
        self.name, self.bus, self.driver, self.power = name, bus, driver, power
        self.client = self.receiver = None
        self._opened = []

        self._add_power(share or {}, falls, starts_on)
        self.chip = self.add_sensor(self.model, name="sensor", **options)
        if not driver:
            return

        node = self._add_firmware({"rotation": rotation, "orientation": orientation,
                                   **(properties or {})}, endpoint or {}, late)
        self.receiver.set(picture=picture)
        if lens:
            node.add({"lens-focus": self._add_intree_lens()})
        self._add_client(node)

    def _add_power(self, share, falls, starts_on):
        supplies, gpios = (self.model.supplies, self.model.gpios) if self.power else ((), ())
        self.rails = {role: share.get(role) or
                      Rail(f"{self.name}-{role}", self.power == "user", starts_on)
                      for role in supplies}
        self.lines = {role: share.get(role) or
                      Line(f"{self.name}-{role}", level=starts_on, rest=0 if falls else None)
                      for role in gpios}
        own = [line for role, line in self.lines.items() if role not in share]
        # Some in-tree drivers cannot use lines that sleep, as an expander's do. The stub has to.
        self.gpiochip = GpioChip(f"{self.name}-gpio", lines=own,
                                 can_sleep=self.driver != "intree") if own else None
        self.clock = share.get("clock") or Clock(f"{self.name}-clock", rate_hz=self.model.clock_hz)

    def add_sensor(self, model, name="other", **options):
        """Another chip on this camera's power, such as a module to swap in."""
        model = EVERY_MODEL[model] if isinstance(model, str) else model
        needs = [*self.rails.values(), *self.lines.values()]
        if self.driver and self.power and model.needs_clock:
            needs.append(self.clock)
        if self.driver == "intree" and model.keeps:
            needs = []
        return Chip(f"{self.name}-{name}", self.bus, model.address, model.defaults,
                    **{"needs": needs, **sensor_options(model), **options})

    def _add_chip(self, name, address, **options):
        options.setdefault("needs", list(self.rails.values()))
        return Chip(f"{self.name}-{name}", self.bus, address, **options)

    def add_lens(self, address=0x0c, address_bytes=0, **options):
        """A chip on the sensor's rails. With no register address, its word is value(0, 2)."""
        self.lens = self._add_chip("lens", address, address_bytes=address_bytes, **options)
        return self.lens

    def add_flash(self, address=0x53, **options):
        self.flash = self._add_chip("flash", address, address_bytes=1, **options)
        return self.flash

    def add_eeprom(self, contents, address=0x50, address_bytes=1, page_size=16, **options):
        """One chip for each block that an offset can reach, at consecutive addresses."""
        size = 256 ** address_bytes
        self.eeprom = [
            self._add_chip(f"eeprom{address + i:x}", address + i, address_bytes=address_bytes,
                           defaults={0: contents[i * size:(i + 1) * size]}, nonvolatile=True,
                           page_size=page_size, **{"write_busy_us": 3000, **options})
            for i in range(-(-len(contents) // size))]
        return self.eeprom

    def _add_intree_lens(self):
        modprobe("intree-dw9714")
        node = Node(f"{self.name}-lens-node").add({"compatible": "dongwoon,dw9714"})
        self.add_lens(needs=[])
        Client(f"{self.name}-lens-client", self.bus, self.lens.address, id="intree_dw9714",
               node=node)
        return node

    def _add_firmware(self, properties, endpoint, late):
        model = self.model
        compatible = [model.compatible] + ["camsensor,stub"] * (self.driver == "stub")
        node = Node(f"{self.name}-node").add(
            {"compatible": compatible, "clock-frequency": model.clock_hz, **properties})
        receiver_node = Node(f"{self.name}-receiver-node")
        source, sink = node.add_endpoint(), receiver_node.add_endpoint()

        if model.lanes:
            bus = {"bus-type": CSI2_DPHY, "data-lanes": list(range(1, model.lanes + 1)),
                   "link-frequencies": model.link_frequencies}
        else:
            bus = {"bus-type": PARALLEL, "bus-width": 8, "hsync-active": 1, "vsync-active": 1,
                   "pclk-sample": 1}
        source.add({"remote-endpoint": sink, **bus, **model.endpoint, **endpoint})
        sink.add({"remote-endpoint": source})
        self.receiver = Receiver(f"{self.name}-receiver", node=receiver_node, chip=self.chip,
                                 late=int(late))
        return node

    def _add_client(self, node):
        stub = self.driver == "stub"
        intree = self.model.intree or self.model_name
        modprobe("camsensor-stub" if stub else f"intree-{intree}")
        wiring = {}
        if self.power == "firmware":
            wiring["supplies"] = [f"{role}:{rail}" for role, rail in self.rails.items()]
            wiring["gpios"] = [f"{role}:{'' if self.model.gpios[role] else '!'}{line}"
                               for role, line in self.lines.items()]
        self.client = Client(f"{self.name}-client", self.bus, self.model.address, node=node,
                             id="camsensor-stub" if stub else f"intree_{intree}",
                             clock=self.clock,
                             platform_data=None if stub else self.model.platform_data, **wiring)

    @property
    def device(self):
        """As in "10-0010". A camera with no file has this name on D-Bus."""
        return f"{self.bus.number}-{self.model.address:04x}"

    @property
    def video_node(self):
        return f"/dev/video{self.receiver.video}"

    @property
    def media_node(self):
        return f"/dev/media{self.receiver.media}"

    def entities(self):
        """The node of each subdev of this camera's driver, by its name."""
        try:
            return {(entry / "name").read_text().strip(): f"/dev/{entry.name}"
                    for entry in sorted(self.client.path.glob("video4linux/v4l-subdev*"))}
        except OSError:  # one has just gone
            return {}

    def subdev_node(self, entity=None, timeout_s=10):
        """Wait for the sensor's subdev, or for the one whose name contains `entity`."""
        def find():
            entities = self.entities()
            alone = self.driver == "intree" and len(entities) == 1  # its name may be anything
            return [node for name, node in entities.items() if Path(node).exists() and
                    (entity in name if entity else alone or name.endswith(self.device))]

        return wait_for(find, timeout_s)[0]

    def subdev(self, entity=None, timeout_s=10):
        """Open subdev_node(). The board closes it at the end of the test."""
        self._opened.append(Subdev(self.subdev_node(entity, timeout_s)))
        return self._opened[-1]

    def capture(self, buffers=3):
        """The capture node, in the sensor's format. `with` starts and stops the stream."""
        wait_for(lambda: self.receiver.bound, 15)
        self._opened.append(Capture(self.video_node, buffers))
        return self._opened[-1]

    def is_off(self):
        return not any(signal.level for signal in
                       (*self.rails.values(), *self.lines.values(), self.clock))

    def close(self):
        while self._opened:
            self._opened.pop().close()

    def camera_file(self, extra="", **settings):
        """The text of a camera file for this wiring. Settings are in libconfig's spelling, replace
        the usual ones, and are left out if None."""
        root = self.bus.parent or self.bus
        channel = f" mux_channel = {self.bus.channel};" if self.bus.parent else ""
        usual = {"version": 1, "model": f'"{self.model_name}"',
                 "i2c": f'{{ bus = "{root}";{channel} address = {self.model.address:#x}; }}'}
        if not self.driver:
            usual |= {"clock_hz": self.model.clock_hz, "lanes": self.model.lanes or None}
        if self.power == "user":
            roles = [f'{role} = {{ regulator = "{rail}"; }};' for role, rail in self.rails.items()]
            roles += [f'{role} = {{ gpio = "{line}"; active_low = true; }};'
                      for role, line in self.lines.items()]
            usual["roles"] = "{ " + " ".join(roles) + " }"
        return "".join(f"{key} = {value};\n" for key, value in (usual | settings).items()
                       if value is not None) + extra
