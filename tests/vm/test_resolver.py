# SPDX-License-Identifier: GPL-2.0-only
"""check, doctor and the daemon agree on camera files that meet a stub's firmware."""

from verdicts import assert_agreement


def test_all_agree_on_each_file(board, daemon):
    refusals = {}

    def refuse(camera, setting, cause, part, **others):
        """The setting is on the file's last line."""
        path = daemon.configure(camera, setting, **others)
        refusals[camera.name] = cause, len(path.read_text().splitlines()), part

    def add(name, **options):
        return board.add_camera(name=name, power=None, **options)

    refuse(add("role"), 'model = "auto"; roles = { nonsense = { gpio = "X"; }; };',
           "file", "no description with a chip id suits", model=None)
    refuse(add("frequency"), "link_frequencies_hz = 363000000;",
           "link-frequency", "the firmware allows only 456000000")
    refuse(add("rotation"), "clock_hz = 24100000; rotation = 90;", "file", "'rotation' is 90")
    refuse(add("model"), 'model = "imx477";', "file", 'says "sony,imx219"', model=None)
    daemon.configure(add("no_model"), model=None)

    # With no address, a file is about the stub at its model's usual one, and not the bus's first.
    first = add("first", rotation=90)
    second = add("second", model="ov5647", bus=first.bus, rotation=0)
    refuse(second, "rotation = 90;", "file", "'rotation' is 90, but the firmware says 0",
           i2c=f'{{ bus = "{second.bus}"; }}')

    assert_agreement(daemon, refusals)
    daemon.proxy("no_model").wait()
