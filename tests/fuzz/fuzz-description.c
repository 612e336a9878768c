// SPDX-License-Identifier: GPL-2.0-only
/* Any bytes as a whole description. The shipped ones are its seeds. */
#include "engine.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz_text(data, size);
	return 0;
}
