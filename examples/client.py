#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Find the cameras, and give each 25 frames a second, 10 ms of exposure and twice the gain.

Needs python3-dbus. With --user it talks to `camsensord --user --simulate imx219`.
"""

import sys

import dbus

SERVICE = "io.camsensor1"
CAMERA = "io.camsensor1.Camera"


def main() -> None:
    bus = dbus.SessionBus() if "--user" in sys.argv else dbus.SystemBus()
    root = bus.get_object(SERVICE, "/io/camsensor1")
    objects = root.GetManagedObjects(dbus_interface="org.freedesktop.DBus.ObjectManager")

    for path, interfaces in sorted(objects.items()):
        if CAMERA not in interfaces or interfaces[CAMERA]["State"] == "absent":
            continue
        print(f"{interfaces[CAMERA]['Name']}: {interfaces[CAMERA]['Model']}")

        # One call lands in one frame, and returns the nearest that the sensor can do.
        camera = dbus.Interface(bus.get_object(SERVICE, path), CAMERA)
        achieved = camera.SetQuantities({
            "frame_rate": (25.0, "fps"),
            "exposure": (0.010, "s"),
            "analogue_gain": (2.0, "x"),
        })
        for name, (amount, unit) in sorted(achieved.items()):
            print(f"  {name}: {amount:.3f} {unit}")


if __name__ == "__main__":
    main()
