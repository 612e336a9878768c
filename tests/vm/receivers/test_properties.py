# SPDX-License-Identifier: GPL-2.0-only
"""A description's variables follow a real device tree, from within the daemon's sandbox."""

import pytest


@pytest.mark.guests("stable", "latest")
def test_properties_of_the_node_and_of_its_endpoint(receivers, daemon):
    rig = receivers.add("unicam", "imx219")
    daemon.write("sensors/imx219.conf", '''version = 1; extends = "imx219";
        properties = { address = "reg"; lane = "data-lanes[1]"; flag = "clock-noncontinuous";
                       absent = "acme,absent"; };
        define = { address = 0; lane = 0; flag = 0; absent = 7; };
        controls = { hue = { value = "address << 12 | lane << 8 | flag << 4 | absent"; }; };''')
    assert daemon.start().proxy(rig.device).wait()["Controls"]["hue"] == 0x10217
