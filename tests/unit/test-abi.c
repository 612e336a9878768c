// SPDX-License-Identifier: GPL-2.0-only
/*
 * The stub's ABI as it was released. These figures never change, and must hold on every
 * architecture that this is built for. The compiler also refuses any implicit padding.
 */
#include <stddef.h>

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
#include "camsensor-abi.h"
#pragma GCC diagnostic pop

#include "unit.h"

#define SIZE(name, bytes) _Static_assert(sizeof(struct camsensor_##name) == (bytes), #name)
#define FIELD(name, field, offset) \
	_Static_assert(offsetof(struct camsensor_##name, field) == (offset), #name "." #field)

SIZE(rect, 16);
FIELD(rect, top, 4);
FIELD(rect, width, 8);
FIELD(rect, height, 12);

SIZE(interval, 8);
FIELD(interval, denominator, 4);

SIZE(color, 4);
FIELD(color, ycbcr_enc, 1);
FIELD(color, quantization, 2);
FIELD(color, xfer_func, 3);

SIZE(format, 40);
FIELD(format, width, 4);
FIELD(format, height, 8);
FIELD(format, color, 12);
FIELD(format, crop, 16);
FIELD(format, interval, 32);

SIZE(value, 16);
FIELD(value, id, 4);
FIELD(value, value, 8);

SIZE(event, 2120);
FIELD(event, count, 4);
FIELD(event, id, 8);
FIELD(event, generation, 16);
FIELD(event, error, 24);
FIELD(event, reserved, 28);
FIELD(event, format, 32);
FIELD(event, values, 72);

SIZE(state, 64);
FIELD(state, flip, 40);
FIELD(state, lanes, 44);
FIELD(state, data_type, 48);
FIELD(state, frame_bytes, 52);
FIELD(state, embedded_bytes, 56);
FIELD(state, skip_frames, 60);

SIZE(control, 56);
FIELD(control, id, 4);
FIELD(control, value, 8);
FIELD(control, minimum, 16);
FIELD(control, maximum, 24);
FIELD(control, step, 32);
FIELD(control, default_value, 40);
FIELD(control, flags, 48);
FIELD(control, reserved, 52);

SIZE(message, 96);
FIELD(message, type, 2);
FIELD(message, count, 4);
FIELD(message, id, 8);
FIELD(message, generation, 16);
FIELD(message, error, 24);
FIELD(message, reserved, 28);
FIELD(message, state, 32);
FIELD(message, controls, 96);

SIZE(mode, 112);
FIELD(mode, width, 16);
FIELD(mode, height, 20);
FIELD(mode, color, 24);
FIELD(mode, interval_count, 28);
FIELD(mode, crop, 32);
FIELD(mode, intervals, 48);

SIZE(control_info, 48);
FIELD(control_info, type, 32);
FIELD(control_info, flags, 36);
FIELD(control_info, data_offset, 40);
FIELD(control_info, data_size, 44);

SIZE(entity_info, 40);
FIELD(entity_info, adapter, 32);
FIELD(entity_info, address, 36);

SIZE(description, 184);
FIELD(description, flags, 120);
FIELD(description, mode_count, 124);
FIELD(description, data_size, 128);
FIELD(description, reserved, 132);
FIELD(description, native, 136);
FIELD(description, bounds, 152);
FIELD(description, default_crop, 168);

SIZE(firmware, 840);
FIELD(firmware, flags, 4);
FIELD(firmware, adapter, 8);
FIELD(firmware, address, 12);
FIELD(firmware, bus, 16);
FIELD(firmware, lanes, 20);
FIELD(firmware, rotation, 24);
FIELD(firmware, orientation, 28);
FIELD(firmware, clock_hz, 32);
FIELD(firmware, link_frequencies_hz, 40);
FIELD(firmware, compatibles, 296);
FIELD(firmware, acpi_id, 808);

SIZE(snapshot, 2104);
FIELD(snapshot, count, 4);
FIELD(snapshot, generation, 8);
FIELD(snapshot, format, 16);
FIELD(snapshot, values, 56);

SIZE(resource, 56);
FIELD(resource, handle, 4);
FIELD(resource, value, 8);
FIELD(resource, actual, 12);
FIELD(resource, rate_hz, 16);
FIELD(resource, name, 24);

START_TEST(ioctl_numbers)
{
	ck_assert_uint_eq(CAMSENSOR_IOC_GET_FIRMWARE, 0x8348c500);
	ck_assert_uint_eq(CAMSENSOR_IOC_GET_STATE, 0x8838c501);
	ck_assert_uint_eq(CAMSENSOR_IOC_KICK, 0x0000c502);
	ck_assert_uint_eq(CAMSENSOR_IOC_ACQUIRE, 0xc038c503);
	ck_assert_uint_eq(CAMSENSOR_IOC_SET, 0xc038c504);
	ck_assert_uint_eq(CAMSENSOR_IOC_GET, 0xc038c505);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, ioctl_numbers);
}
