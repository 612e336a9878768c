# SPDX-License-Identifier: GPL-2.0-only
"""The IMX378 and IMX519 have no recording. The figures here are from Raspberry Pi's drivers."""

import zlib

import pytest

from bare_engine import Refused, byte_writes

IMX519_COMMON_WRITES, IMX519_COMMON_CRC = 274, 0xf40dddf1

# What every mode's table has, from each address on.
IMX519_SHARED = {
    0x0106: "00", 0x0111: "020a0a01", 0x0220: "001101", 0x0301: "06", 0x0303: "04",
    0x0305: "060140", 0x0309: "0a", 0x030b: "02", 0x030d: "04011001", 0x0401: "00", 0x0404: "0010",
    0x0408: "00000000", 0x0820: "0a200000", 0x0b00: "00", 0x3230: "00", 0x38a4: "00000000",
    0x3c06: "0048", 0x3c0a: "0000", 0x3e20: "01", 0x3e37: "01", 0x3e3b: "00", 0x3f0d: "0a",
    0x3f14: "01", 0x3f3c: "01", 0x3f78: "0040", 0x3f7c: "0000", 0x3fbc: "00", 0x4254: "7f",
}

# The frame rate, and the bytes from 0x0342, 0x040c, 0x0900, 0x38a8 and 0x3f4c on.
IMX519_MODES = {
    "4656x3496": (9, "316a00000000122f0da712300da8", "12300da8", "00110a", "01230123", "0101"),
    "3840x2160": (18, "28f6019802a010970b170f000870", "0f000870", "00110a", "00f000b4", "0101"),
    "2328x1748": (30, "197000000000122f0da7091806d4", "091806d4", "01220a", "00910091", "0503"),
    "1920x1080": (60, "178b019802a210970b1507800438", "07800438", "01220a", "0078005a", "0503"),
    "1280x720": (80, "1800041804120e1709b6050002d0", "050002d0", "01220a", "0050003c", "0503"),
}

# With every control at its default, but for the frame length.
IMX519_CONTROLS = {0x0101: "00", 0x0204: "0000", 0x020e: "0100", 0x0600: "0000" + "0fff" * 4,
                   0x3100: "00"}


def spread(blocks):
    return {address: byte for first, data in blocks.items()
            for address, byte in enumerate(bytes.fromhex(data), first)}


@pytest.mark.parametrize("mode", IMX519_MODES)
def test_imx519_writes_the_drivers_tables_and_nothing_else(chips, mode):
    fps, *blocks = IMX519_MODES[mode]
    frame = 426666667 // (fps * int(blocks[0][:4], 16))
    chip = chips("imx519")
    chip.do("mode", mode)
    writes = byte_writes(chip.cold_start())
    common, rest = writes[:IMX519_COMMON_WRITES], writes[IMX519_COMMON_WRITES:]

    assert zlib.crc32(b"".join(address.to_bytes(2, "big") + bytes([byte])
                               for address, byte in common)) == IMX519_COMMON_CRC
    assert rest[-1] == (0x0100, 1)
    own = dict(zip((0x0342, 0x040c, 0x0900, 0x38a8, 0x3f4c), blocks))
    timing = {0x0340: f"{frame:04x}", 0x0202: f"{min(1000, frame - 32):04x}"}
    assert dict(rest[:-1]) == spread(IMX519_SHARED | IMX519_CONTROLS | own | timing)


def test_imx519_waits_and_has_the_drivers_ranges(chips):
    chip = chips("imx519")
    assert "D 8000" in chip.cold_start()
    wanted = dict(exposure=(20, 3747 - 32), analogue_gain=(0, 960), digital_gain=(256, 0xffff),
                  vertical_blanking=(3747 - 3496, 128 * 0xffdc - 3496), red_pixel_value=(0, 4095))
    assert {name: (chip[name]["min"], chip[name]["max"]) for name in wanted} == wanted

    chip.set(vertical_blanking=0xffdd - 3496, exposure=5000)
    assert (chip.read(0x3100), chip.read(0x0340, 2), chip.read(0x0202, 2)) == (1, 0x7fee, 2500)


def test_imx378_is_an_imx477_with_three_more_writes(chips):
    ours, plain = (byte_writes(chips(name).cold_start()) for name in ("imx378", "imx477"))
    at = ours.index((0x4421, 0x08)) - 1
    assert ours == [*plain[:at], (0x3e35, 0x01), (0x4421, 0x08), (0x3ff9, 0x00), *plain[at:]]
    assert not {0x3e35, 0x4421, 0x3ff9} & dict(plain[at:]).keys()


@pytest.mark.parametrize("name, chip_id", [("imx378", 0x0378), ("imx519", 0x0519)])
def test_ids(chips, name, chip_id):
    chip = chips(name)
    chip.do("power_on")
    chip.do("poke", 0x16, chip_id >> 8)
    chip.do("poke", 0x17, chip_id & 0xff)
    chip.do("identify")
    chip.do("poke", 0x17, 0x77)
    with pytest.raises(Refused):
        chip.do("identify")
