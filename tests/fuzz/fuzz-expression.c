// SPDX-License-Identifier: GPL-2.0-only
/* Any bytes as an expression, on which a range, a field and the timing depend. */
#include "engine.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_string(
		"version = 1; model = \"f\"; i2c = {}; formats = \"Y8_1X8\";"
		"modes = { size = [64, 48]; }; lookup = { t = [0, -1, 4294967296]; };"
		"line_length = 100; frame_length = 60; pixel_rate = \"x & 0xffffffffff\";"
		"controls = { v = { type = \"integer64\"; min = \"-abs(x)\"; max = \"abs(x)\"; };"
		"  vertical_blanking = { max = 999; }; exposure = { min = -9; max = 999; }; };"
		"fields = \"0:32 = x & 0xffffffff\"; observe = { exposure = \"x\"; };"
		"define = { x = \"",
		data, size, "\"; };");
	return 0;
}
