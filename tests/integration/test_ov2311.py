# SPDX-License-Identifier: GPL-2.0-only
"""The OV2311 has no recording, so it is held to the figures of Raspberry Pi's driver."""

import pytest

from bare_engine import byte_writes

COMMON = """
    0103:01 0100:00 0300:01 0302:3200030201 030e:04 3001:02 3004:000000 3011:0d 3014:04
    301c:f0 3020:00 302c:00124c8c10 303f:03 3103:00 3106:08 31ff:01 3501:05ba 3506:0000
    3620:67 3633:78 3666:00 3670:68 3674:1000 3680:84 36a2:0480 36b0:00 3700:35 3704:59
    3712:0002 379b:0110 3800:0000 3804:064f 3810:00080008111100000400 382b:5a099a 3882:026c
    3885:07 389d:03 38a6:0001 38b3:07 38b1:00 38e5:02 38e7:0000 3910:ffff08000000 391c:00
    3920:a5000000050000001a 392d:05f240 4001:00 4003:40 4008:121b 400c:0c13 4010:f000
    4016:0004 4042:1170 4045:00 4409:5f 450b:00 4600:00a0 4708:09 470c:81 4710:0600 4800:00
    481f:30 4837:14 4f00:00 4f07:000308 4f0c:0602 4f10:000007e2 5000:9f20 5026:00
    5c00:002c007f 5e00:0041"""
MODES = {1300: "3802:0000 3806:0523064005140388",
         1080: "3802:006e 3806:04ae064004380388 5d01:0004000400"}
FORMATS = {10: "030d:5a 3662:65", 8: "030d:70 3662:67"}


def writes_of(*tables):
    return [(int(word[:4], 16) + offset, byte) for word in " ".join(tables).split()
            for offset, byte in enumerate(bytes.fromhex(word[5:]))]


@pytest.mark.parametrize("height, top", [(1300, 8), (1080, 118)])
@pytest.mark.parametrize("bits, pixel_rate", [(10, 160_000_000), (8, 200_000_000)])
def test_ov2311_starts_with_the_drivers_registers(chips, height, top, bits, pixel_rate):
    chip = chips("ov2311")
    chip.select(f"Y{bits}_1X{bits}", 1600, height)
    chip.set(vertical_blanking=2000 - height, exposure=1996, analogue_gain=0x345,
             horizontal_flip=1, test_pattern=3)
    written = byte_writes(chip.cold_start())

    controls = writes_of("3501:07cc 3508:0345 380e:07d0 3820:0004 5e00:82")
    common = [write for write in writes_of(COMMON) if write[0] not in dict(controls)]
    assert [write for write in written if write[0] not in dict(controls)][:len(common)] == common
    assert dict(written) == dict(writes_of(COMMON, MODES[height], FORMATS[bits]) + controls +
                                 [(0x0100, 1)])
    assert written[-1] == (0x0100, 1)
    assert chip.state["mode"]["crop"] == [8, top, 1600, height]
    assert chip["pixel_rate"]["value"] == pixel_rate


def test_ov2311_has_the_drivers_limits(chips):
    chip = chips("ov2311")
    assert {name: [chip[name][key] for key in ("min", "max", "default")] for name in
            ("vertical_blanking", "horizontal_blanking", "exposure", "analogue_gain")} == {
        "vertical_blanking": [174, 0xffff - 1300, 174], "horizontal_blanking": [208, 208, 208],
        "exposure": [4, 1470, 0x320], "analogue_gain": [0x100, 0x780, 0x100]}


def test_ov2311_powers_up_in_the_drivers_order(chips):
    """A line is 1 while it is asserted."""
    assert chips("ov2311").do("power_on") == [
        "P pwdn 1", "P clock 1", "P reset 1", "P avdd 1", "P dovdd 1", "P dvdd 1",
        "P reset 0", "D 500", "P pwdn 0", "D 1000"]
