// SPDX-License-Identifier: GPL-2.0-only
/* Any bytes as steps. The first byte picks where they stand, and whether the chip has pages. */
#include "engine.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const places[] = { "init",	  "setup",    "fields",
					      "identify", "power_on", "release = \"2 0\"; hold" };
	char head[512];

	if (!size)
		return 0;
	snprintf(head, sizeof(head),
		 "version = 1; model = \"f\"; i2c = { %s }; thin = true; formats = \"Y8_1X8\";"
		 "modes = ({ size = [64, 48]; table = \"use t\"; }, { size = [8, 8]; });"
		 "registers = { r = \"0x10:16le\"; }; tables = { t = \"0x10 1 2 3\"; };"
		 "controls = { gain = { max = 255; steps = \"r[9:2] = gain\"; }; }; %s = \"",
		 data[0] & 1 ? "address_bits = 8; page_register = 0xfe;" : "",
		 places[data[0] / 2 % ARRAY_SIZE(places)]);
	fuzz_string(head, data + 1, size - 1, "\";");
	return 0;
}
