// SPDX-License-Identifier: GPL-2.0-only
/* Any bytes as a camera file: it is read, or refused with a message that names the file. */
#include "board/camera-file.h"
#include "camsensor-abi.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct camsensor_firmware firmware = {
		.address = 0x10,
		.bus = CAMSENSOR_BUS_CSI2_DPHY,
		.lanes = 2,
		.clock_hz = 24000000,
		.link_frequencies_hz = { 456000000 },
	};
	static struct camera_file file;
	_cleanup_(conf_freep) struct conf *conf = NULL;
	struct error error = {};

	if ((conf_load_memory("f.conf", data, size, &conf, &error) < 0 ||
	     camera_file_parse(conf, &file, &error) < 0 ||
	     camera_file_merge(&file, &firmware, &error) < 0) &&
	    strncmp(error.text, "f.conf:", strlen("f.conf:")) != 0)
		abort();
	return 0;
}
