# SPDX-License-Identifier: GPL-2.0-only
"""Linux's receiver drivers capture from the stub, and camsensor-rpi.dtso wires it up."""

from statistics import median

import pytest
from harness import wait_for
from receivers.rig import RECEIVERS, each_receiver, on_receiver
from receivers.stream import BUFFERS

BLACK = 4096 / 65536  # the chip's


def has_picture(stream):
    """The first buffer may be blank: see rkisp1.c."""
    stream.frame()
    return stream.frame().level > BLACK


@each_receiver
def test_picture_follows_exposure_and_gain(receivers, daemon, receiver):
    rig = receivers.add(receiver, "imx219")
    daemon.start()
    subdev = rig.subdev()
    rig.chip.scene(light=600)

    with rig.stream() as stream:
        def signal(**controls):
            subdev.set(**controls)
            return stream.fresh_frame().level - BLACK

        first = signal(exposure=600, analogue_gain=0)
        assert first > 0.02
        assert signal(exposure=1200) == pytest.approx(2 * first, rel=0.05)
        # The data sheet's gain is 256 / (256 - code).
        assert signal(exposure=600, analogue_gain=128) == pytest.approx(2 * first, rel=0.05)

    assert rig.counters()["refused"] == 0
    wait_for(lambda: not rig.enable.level)


@each_receiver
def test_no_frame_unless_the_chip_sends_what_the_receiver_expects(receivers, daemon, receiver):
    """This shows that the other tests would notice a sensor that is set up wrongly."""
    rig = receivers.add(receiver, "imx219")
    daemon.start()
    damage = {"four lanes": (0x0114, [3]), "8 bits": (0x018c, [8, 8]),
              "wider": (0x016c, [0x03, 0x00]), "lower": (0x016e, [0x01, 0x00])}

    def wait_refused(count):
        target = rig.counters()["refused"] + count
        wait_for(lambda: rig.counters()["refused"] >= target)

    stream = rig.stream()
    for name, (register, wrong) in damage.items():
        with stream:
            stream.frame()
            right = rig.chip.read(register, len(wrong))
            rig.chip.write(register, wrong)
            # Unicam knows the height only by its buffer's size, so it must have a buffer.
            for _ in range(2 * BUFFERS):
                if stream.ready(0.05):
                    stream.frame()
            wait_refused(1)
            while stream.ready():
                stream.frame()

            wait_refused(3)
            assert not stream.ready(), name
            rig.chip.write(register, right)
            stream.frame()


@pytest.mark.guests("stable", "latest")
def test_frames_come_at_the_rate_that_the_controls_promise(receivers, daemon):
    rig = receivers.add("unicam", "imx219")
    daemon.start()
    stream, subdev = rig.stream(), rig.subdev()
    subdev.set(vertical_blanking=8000)
    values = subdev.values()
    period_s = ((640 + values["horizontal_blanking"]) * (480 + values["vertical_blanking"]) /
                values["pixel_rate"])

    with stream:
        frames = [stream.frame() for _ in range(12)]
    assert median((after.time_s - before.time_s) / (after.sequence - before.sequence)
                  for before, after in zip(frames, frames[1:])) == pytest.approx(period_s, rel=0.1)


# Each module's smallest mode. imx477 and imx708 have a second pad, which these drivers must ignore.
MODULES = {
    "imx219-4lane": (640, 480, "SRGGB10_1X10"),
    "imx296": (1456, 1088, "SRGGB10_1X10"),
    "imx477": (1332, 990, "SRGGB10_1X10"),
    "imx708": (1536, 864, "SRGGB10_1X10"),
    "ov5647": (640, 480, "SBGGR10_1X10"),
}


@pytest.mark.parametrize("receiver, camera", [
    on_receiver(receiver, camera) for receiver in RECEIVERS for camera in MODULES
    if receiver in ("unicam", "rp1-cfe") or camera == "imx477"])
def test_module_captures_with_its_overlay_parameter(receivers, daemon, receiver, camera):
    """The parameter gives the address, the oscillator, the lanes and the start-up delay."""
    rig = receivers.add(receiver, camera)
    daemon.start()

    assert rig.entity == f"{rig.model_name} {rig.device}"
    with rig.stream(*MODULES[camera]) as stream:
        assert has_picture(stream)
    assert rig.counters()["refused"] == 0


@pytest.mark.parametrize("receiver", [on_receiver("unicam"), on_receiver("rp1-cfe")])
def test_both_connectors_at_once(receivers, daemon, receiver):
    first, second = receivers.add(receiver, "imx219"), receivers.add(receiver, "imx219-cam0")
    daemon.start()

    def mounting(rig):
        subdev = rig.subdev()
        return subdev.get("camera_sensor_rotation"), subdev.get("camera_orientation")

    assert (mounting(first), mounting(second)) == ((180, 2), (0, 1))
    with first.stream() as ten_bits, second.stream(code="SRGGB8_1X8") as eight_bits:
        assert has_picture(ten_bits) and has_picture(eight_bits)
