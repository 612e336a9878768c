# SPDX-License-Identifier: GPL-2.0-only
"""The capability registers of an imaginary MIPI CCS sensor, which Linux's ccs driver accepts.

It has one PLL whose limits are floats, 2x2 binning, a scaler, and 8 and 10 bits in GRBG order.
"""

from struct import pack

WIDTH, HEIGHT = 2048, 1536
MIN_LINE, MIN_LINE_GAP, MIN_FRAME_GAP, EXPOSURE_MARGIN = 1200, 200, 24, 6
VISIBLE = 5 << 12

# Each is (lowest, highest). Frequencies are in MHz.
LIMITS = dict(
    ext=(6, 27), pre_div=(1, 8), pll_in=(6, 12), multiplier=(32, 400), pll_out=(400, 2000),
    vt_sys_div=(1, 8), vt_sys=(100, 2000), vt_pix_div=(4, 10), vt_pix=(20, 300),
    op_sys_div=(1, 8), op_sys=(100, 2000), op_pix_div=(8, 10), op_pix=(10, 250))


def _limits(layout, *names):
    return pack(">" + layout, *(value for name in names for value in LIMITS[name]))


REGISTERS = {
    0x0000: pack(">H4xBB", 0x0c51, 0, 0x11),  # model, pixel order, CCS version
    0x0040: pack(">2B2H", 1, 0x11, VISIBLE | WIDTH, VISIBLE | HEIGHT),
    0x0080: pack(">H2x4H4h", 0, 16, 256, 1, 0, 1, 0, 0, 16),  # the gain is code / 16
    0x00c0: pack(">2B2H", 1, 2, 0x0a0a, 0x0808),
    0x1004: pack(">2H", 2, EXPOSURE_MARGIN),
    0x1081: pack(">B2x3H", 2, 256, 2047, 1),  # digital gain
    0x1100: _limits("2f2H2f2H2f", "ext", "pre_div", "pll_in", "multiplier", "pll_out"),
    0x1120: _limits("2H2f2f2H", "vt_sys_div", "vt_sys", "vt_pix", "vt_pix_div"),
    0x1140: pack(">6H", 64, 0xfff0, MIN_LINE, 0x7ff0, MIN_LINE_GAP, MIN_FRAME_GAP),
    0x1160: _limits("2H2f2H2f", "op_sys_div", "op_sys", "op_pix_div", "op_pix"),
    0x1180: pack(">8H", 0, 0, WIDTH - 1, HEIGHT - 1, 128, 96, WIDTH, HEIGHT),
    0x11b8: b"\x02",  # a single PLL
    0x1200: pack(">H2x4H", 2, 16, 64, 16, 16),  # the scaler
    0x120e: b"\x01",  # digital crop
    0x1600: b"\x01",  # the PHY times itself
    0x1700: pack(">5H", 64, 0xfff0, MIN_LINE, 0x7ff0, MIN_LINE_GAP),
    0x1710: b"\x01\x00\x01\x22",
}
