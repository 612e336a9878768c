// SPDX-License-Identifier: GPL-2.0-only
/* Adapters and rails, in a copy of what sysfs looks like on a board with a device tree. */
#include <ftw.h>
#include <pthread.h>
#include <sys/stat.h>

#include "hw/claim.h"
#include "hw/rail.h"
#include "hw/resource.h"
#include "unit.h"

#define CONTROLLER "devices/soc/fe205000.i2c"

static char root[PATH_MAX];
static struct adapter adapter;
static struct error error;

/* The result lasts for the next three calls. */
static _printf_(1, 2) char *at(const char *format, ...)
{
	static char paths[4][2 * PATH_MAX];
	static unsigned int next;
	char *path = paths[next++ % ARRAY_SIZE(paths)];
	int used = snprintf(path, sizeof(paths[0]), "%s/", root);
	va_list args;

	va_start(args, format);
	vsnprintf(path + used, sizeof(paths[0]) - used, format, args);
	va_end(args);

	for (char *slash = path + used; (slash = strchr(slash, '/')); *slash++ = '/') {
		*slash = '\0';
		mkdir(path, 0700);
	}
	return path;
}

static void put(const char *path, const char *text)
{
	_cleanup_fclose_ FILE *stream = fopen(path, "w");

	ck_assert_ptr_nonnull(stream);
	fprintf(stream, "%s\n", text);
}

static void link_to(const char *path, const char *target)
{
	ck_assert_int_eq(symlink(target, path), 0);
}

static void add_adapter(const char *parent, int number, const char *name)
{
	put(at("%s/i2c-%d/name", parent, number), name);
	link_to(at("bus/i2c/devices/i2c-%d", number), at("%s/i2c-%d", parent, number));
}

static void add_channel(int number, unsigned int mux, const char *name)
{
	add_adapter(CONTROLLER "/i2c-3", number, name);
	link_to(at(CONTROLLER "/i2c-3/i2c-%d/mux_device", number),
		at(CONTROLLER "/i2c-3/3-%04x", mux));
}

static void add_consumer(const char *device, const char *name)
{
	put(at("devices/%s/state", device), "disabled");
	put(at("devices/%s/name", device), name);
	link_to(at("bus/platform/drivers/reg-userspace-consumer/%s", device),
		at("devices/%s", device));
}

static void setup(void)
{
	snprintf(root, sizeof(root), "%s/camsensor-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	ck_assert_ptr_nonnull(mkdtemp(root));

	add_adapter(CONTROLLER, 3, "bcm2835");
	link_to(at(CONTROLLER "/i2c-3/of_node"), at("firmware/devicetree/base/soc/i2c@7e205000/"));
	add_adapter("devices/usb1", 4, "bridge");
	add_adapter("devices/usb2", 30, "bridge");
	add_channel(10, 0x70, "i2c-3-mux (chan_id 0)");
	add_channel(11, 0x70, "i2c-3-mux (chan_id 1)");
	add_channel(12, 0x71, "i2c-3-mux (chan_id 1)");
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	return remove(path);
}

static void teardown(void)
{
	nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static int find(enum camera_bus_kind kind, const char *name, int channel, uint16_t mux)
{
	struct camera_bus bus = { kind, strtoul(name, NULL, 10), "", channel, mux };

	string_copy(bus.name, sizeof(bus.name), name);
	return adapter_find(root, &bus, &adapter, &error) ?: adapter.number;
}

START_TEST(adapters_are_found_every_way)
{
	ck_assert_int_eq(find(CAMERA_BUS_NUMBER, "30", -1, 0), 30);
	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bcm2835", -1, 0), 3);
	ck_assert_int_eq(find(CAMERA_BUS_PATH, at(CONTROLLER), -1, 0), 3);
	ck_assert_int_eq(find(CAMERA_BUS_PATH, at("bus/i2c/devices/i2c-3"), -1, 0), 3);
	ck_assert_int_eq(find(CAMERA_BUS_PATH, "/soc/i2c@7e205000", -1, 0), 3);
	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bcm2835", 0, 0), 10);
	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bcm2835", 1, 0x71), 12);
}

START_TEST(a_missing_or_ambiguous_adapter_is_refused)
{
	ck_assert_int_eq(find(CAMERA_BUS_NUMBER, "5", -1, 0), -ENOLINK);
	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bcm2835", 2, 0), -ENOLINK);
	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bcm2835", 1, 0), -ENOTUNIQ);
	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bridge", -1, 0), -ENOTUNIQ);
	ck_assert_contains(error.text, "\"bridge\"");
}

START_TEST(an_address_is_taken_on_its_bus_and_behind_its_muxes)
{
	static const char *const numbers[] = { "10", "11", "4", "10", "3" };
	static const char *const cameras[] = { "a", "b", "c", "d", "e" };
	struct adapter adapters[ARRAY_SIZE(numbers)];
	struct claim claims[ARRAY_SIZE(numbers)];

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		ck_assert_int_gt(find(CAMERA_BUS_NUMBER, numbers[i], -1, 0), 0);
		adapters[i] = adapter;
		claims[i] = (struct claim){ &adapters[i], 0x10, cameras[i] };
		ck_assert_int_eq(claim_take(&claims[i], &error), i < 3 ? 0 : -EADDRINUSE);
	}
	claim_drop(&claims[0]);
	ck_assert_int_eq(claim_take(&claims[3], &error), 0);
	for (size_t i = 0; i < ARRAY_SIZE(claims); i++)
		claim_drop(&claims[i]);
}

/* As drivers/i2c/i2c-atr.c names and links them, under a deserialiser at 0x3d. */
START_TEST(a_translator_has_channels_with_addresses_of_their_own)
{
	struct adapter parent, channel;

	add_adapter(CONTROLLER "/i2c-3/3-003d", 20, "i2c-3-atr-0");
	add_adapter(CONTROLLER "/i2c-3/3-003d", 21, "i2c-3-atr-2");
	link_to(at(CONTROLLER "/i2c-3/3-003d/i2c-20/atr_device"), "../../3-003d");
	link_to(at(CONTROLLER "/i2c-3/3-003d/i2c-21/atr_device"), "../../3-003d");

	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bcm2835", 0, 0), -ENOTUNIQ);
	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bcm2835", 0, 0x3d), 20);
	ck_assert_int_eq(find(CAMERA_BUS_NAME, "bcm2835", 2, 0), 21);
	channel = adapter;
	ck_assert_int_eq(find(CAMERA_BUS_NUMBER, "3", -1, 0), 3);
	parent = adapter;
	ck_assert(adapter_overlaps(&channel, &channel));
	ck_assert(!adapter_overlaps(&channel, &parent));
	ck_assert(!adapter_overlaps(&parent, &channel));
}

START_TEST(a_chip_with_a_kernel_driver_is_left_alone)
{
	struct claim claim = { &adapter, 0x10, "a" };

	ck_assert_int_eq(find(CAMERA_BUS_NUMBER, "4", -1, 0), 4);
	link_to(at("devices/usb1/i2c-4/4-0010/driver"), "../drivers/imx219");
	link_to(at("devices/usb1/i2c-4/4-001a/driver"), "../drivers/camsensor-stub");
	ck_assert_int_eq(claim_check(&claim, &error), -EBUSY);
	ck_assert_contains(error.text, "imx219 is bound to 4-0010");
	claim.address = 0x1a;
	ck_assert_int_eq(claim_check(&claim, &error), 0);
}

START_TEST(rails_are_found_every_way)
{
	char directory[PATH_MAX];

	add_consumer("cam-avdd", "avdd");
	add_consumer("cam0-dvdd", "dvdd");
	add_consumer("cam1-dvdd", "dvdd");
	ck_assert_int_eq(rail_find(root, "dvdd", directory), -ENOTUNIQ);
	ck_assert_int_eq(rail_find(root, "vio", directory), -ENOENT);
	ck_assert_int_eq(rail_find(root, "cam1-dvdd", directory), 0);
	ck_assert_int_eq(rail_find(root, "avdd", directory), 0);
	ck_assert_int_eq(rail_set(directory, true), 0);
	ck_assert_int_eq(rail_find(root, at("devices/cam-avdd/state"), directory), 0);
	ck_assert_int_eq(rail_get(directory), 1);

	/* Some other device's "state" must never be written to. */
	put(at("devices/disk/state"), "running");
	ck_assert_int_lt(rail_find(root, at("devices/disk"), directory), 0);
}

static struct camera_role rail = { .kind = CAMERA_ROLE_REGULATOR };

static void add_rail(const char *state)
{
	put(at("devices/rail/state"), state);
	string_copy(rail.name, sizeof(rail.name), at("devices/rail"));
}

/* Returns NULL unless the rail was off while this camera wanted it. */
static void *come_and_go(void *unused)
{
	for (int i = 0; i < 200; i++) {
		struct resource *resource;
		bool held;

		if (resource_get(&(struct resource_request){ &rail }, &resource, NULL) < 0)
			return &rail;
		held = !resource_activate(resource) && !sched_yield() &&
		       resource_read(resource, NULL) == 1 && !resource_deactivate(resource);
		resource_put(resource);
		if (!held)
			return &rail;
	}
	return NULL;
}

START_TEST(a_rail_is_on_while_any_thread_wants_it)
{
	pthread_t threads[4];
	void *result;

	add_rail("disabled");
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		ck_assert_int_eq(pthread_create(&threads[i], NULL, come_and_go, NULL), 0);
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++) {
		pthread_join(threads[i], &result);
		ck_assert_ptr_null(result);
	}
	ck_assert_int_eq(rail_get(rail.name), 0);
}

START_TEST(a_rail_that_was_left_on_is_adopted_or_else_switched_off)
{
	struct resource *first, *second;

	add_rail("enabled");
	ck_assert_int_eq(
		resource_get(&(struct resource_request){ &rail, .adopt = _i }, &first, &error), _i);
	ck_assert_int_eq(resource_get(&(struct resource_request){ &rail }, &second, &error), 0);
	ck_assert_int_eq(rail_get(rail.name), _i);
	resource_put(second);
	ck_assert_int_eq(resource_get(&(struct resource_request){ &rail, .idle_level = true },
				      &second, &error),
			 -EINVAL);
	resource_put(first);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, setup, teardown);
	tcase_add_test(tests, adapters_are_found_every_way);
	tcase_add_test(tests, a_missing_or_ambiguous_adapter_is_refused);
	tcase_add_test(tests, an_address_is_taken_on_its_bus_and_behind_its_muxes);
	tcase_add_test(tests, a_translator_has_channels_with_addresses_of_their_own);
	tcase_add_test(tests, a_chip_with_a_kernel_driver_is_left_alone);
	tcase_add_test(tests, rails_are_found_every_way);
	tcase_add_test(tests, a_rail_is_on_while_any_thread_wants_it);
	tcase_add_loop_test(tests, a_rail_that_was_left_on_is_adopted_or_else_switched_off, 0, 2);
}
