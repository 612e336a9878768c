# SPDX-License-Identifier: GPL-2.0-only
"""Clocks, chips and rates of the sensors on a parallel bus that their recordings do not reach."""

import pytest

from bare_engine import Refused


def words(traffic):
    """The last value of each register, on a chip that has 16 bits at each address."""
    lines = [line.split() for line in traffic if line.startswith("W")]
    return {address: int(line[2 + 2 * i] + line[3 + 2 * i], 16) for line in lines
            for i, address in enumerate(range(int(line[1], 16),
                                              int(line[1], 16) + len(line) // 2 - 1))}


@pytest.mark.parametrize("clock_hz", [6000000, 16000000, 21000000, 26000000, 27000000])
def test_mt9p031_pll_gives_the_pixel_clock(chips, clock_hz):
    chip = chips("mt9p031", clock_hz=clock_hz)
    chip.do("words")
    written = words(chip.cold_start())
    m, n, p1 = written[0x11] >> 8, (written[0x11] & 0xff) + 1, written[0x12] + 1
    assert clock_hz * m == 96000000 * n * p1
    assert 2e6 <= clock_hz / n <= 13.5e6 and 180e6 <= clock_hz / n * m <= 360e6


def test_mt9p031_refuses_a_pixel_clock_that_its_pll_cannot_make(chips):
    with pytest.raises(Refused, match="pixel_clock_hz"):
        chips("mt9p031", clock_hz=26600000).cold_start()


@pytest.mark.parametrize("clock_hz, link_hz", [(6000000, 56000000), (19200000, 70000000),
                                               (27000000, 84500000)])
def test_ov2659_pll_comes_as_near_as_it_can(chips, clock_hz, link_hz):
    dividers = {0x00: 1, 0x02: 2, 0x03: 3, 0x06: 4, 0x0d: 6, 0x0e: 8, 0x0f: 12, 0x12: 16,
                0x13: 24, 0x16: 32, 0x1b: 48, 0x1e: 64, 0x1f: 96}
    chip = chips("ov2659", clock_hz=clock_hz, link_hz=[link_hz])
    chip.cold_start()
    made = clock_hz * chip.read(0x3005) // dividers[chip.read(0x3006)] // (chip.read(0x3004) >> 3)
    assert abs(made - link_hz) == min(abs(clock_hz * multiplier // pre // post - link_hz)
                                      for multiplier in range(1, 64) for pre in dividers.values()
                                      for post in range(2, 31, 2))


def test_a_monochrome_mt9v034_gets_its_own_registers(chips):
    chip = chips("mt9v032", compatible="aptina,mt9v034m")
    chip.do("words")
    chip.do("poke", 0, 0x13)
    chip.do("poke", 1, 0x24)
    chip.do("power_on")
    chip.do("identify")
    assert words(chip.cold_start()).keys() & {0x72, 0x74, 0xad, 0xbd} == {0x72, 0xad}
    assert (chip.state["mode"]["format"], chip["horizontal_blanking"]["min"]) == ("Y10_1X10", 61)


@pytest.mark.parametrize("mode, divider", [("640x480", 0x81), ("320x240", 0x83)])
def test_ov9650_halves_its_frame_rate(chips, mode, divider):
    chip = chips("ov9650")
    chip.do("mode", mode)
    chip.do("interval", 2, 25)
    chip.cold_start()
    assert chip.read(0x11) == divider
