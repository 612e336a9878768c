# SPDX-License-Identifier: GPL-2.0-only
"""A receiver keeps its sensor while descriptions change and daemons come and go."""

from itertools import count

from harness import wait_for
from receivers.rig import each_receiver

SPARE_REGISTER = 0x3000


def description(*items):
    menu = ", ".join(f'"{item}"' for item in items)
    return f"""version = 1; model = "imx219"; extends = "imx219";
        controls = {{ spare = {{
            type = "menu"; menu = [{menu}]; steps = "{SPARE_REGISTER:#x} = spare";
        }}; }};"""


@each_receiver
def test_controls_change_in_place(receivers, daemon, receiver):
    rig = receivers.add(receiver, "imx219")
    daemon.start()
    camera = daemon.proxy(rig.device).wait()
    stream = rig.stream()
    oldest_client, topology = rig.subdev(), rig.topology()
    gains = count(10)

    def check(*menu):
        """The same entity on the same node has this menu and captures, and open files work."""
        camera.wait()
        client = rig.subdev()
        assert ("spare" in client.controls()) == bool(menu)
        assert rig.topology() == topology
        with stream:
            stream.frame()
            if menu:
                assert tuple(client.menu("spare").values()) == menu
                client.set(spare=len(menu) - 1)
                assert rig.chip.value(SPARE_REGISTER) == len(menu) - 1
            gain = next(gains)
            oldest_client.set(analogue_gain=gain)
            assert rig.chip.value(0x0157) == gain
            stream.frame()

    check()

    file = daemon.write("sensors/imx219.conf", description("Off", "On"))
    daemon.reload()
    check("Off", "On")

    daemon.write("sensors/imx219.conf", description("Off", "Low", "High"))
    daemon.reload()
    check("Off", "Low", "High")

    daemon.restart()
    check("Off", "Low", "High")

    file.unlink()
    daemon.reload()
    check()

    daemon.wait_restarted(daemon.kill())
    check()

    # As after an upgrade: the next daemon has a control that the last one had not.
    daemon.write("sensors/imx219.conf", description("Off", "On"))
    daemon.restart()
    check("Off", "On")


@each_receiver
def test_stream_outlives_restart_and_kill(receivers, daemon, receiver):
    rig = receivers.add(receiver, "imx219")
    daemon.start()
    camera = daemon.proxy(rig.device).wait()
    subdev = rig.subdev()

    with rig.stream() as stream:
        stream.frame()
        daemon.write("sensors/imx219.conf", description("Off", "On"))
        daemon.restart()
        camera.wait("streaming")
        assert "spare" in rig.subdev().controls()
        stream.fresh_frame()

        old_pid = daemon.kill()
        subdev.set(analogue_gain=77)
        daemon.wait_restarted(old_pid)
        wait_for(lambda: rig.chip.value(0x0157) == 77)
        stream.fresh_frame()

    assert rig.counters()["streams"] == 1
    wait_for(lambda: not rig.enable.level)
