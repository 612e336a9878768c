// SPDX-License-Identifier: GPL-2.0-only
/* Finding descriptions in two directories of real files: names, overrides, sharing and failures. */
#include <ftw.h>
#include <sys/stat.h>

#include "camsensor-abi.h"
#include "description/catalogue.h"
#include "unit.h"

#define _cleanup_item_ _cleanup_(catalogue_item_unrefp)

/* A lens is the shortest description that there is. */
#define LENS "version = 1; kind = \"lens\"; controls = { focus_absolute = { max = 9; }; };\n"
#define SHIPPED LENS "model = \"x1\"; aliases = \"ex\"; compatible = [\"acme,x1b\", \"ACME0001\"];"

static char directory[PATH_MAX];
static struct catalogue *catalogue;

static void put(const char *path, const char *text)
{
	_cleanup_fclose_ FILE *file = fopen(path, "we");

	ck_assert_ptr_nonnull(file);
	fputs(text, file);
}

static void set_up(void)
{
	static const char *const paths[] = { "data", "data/sensors", "etc", "etc/sensors" };

	snprintf(directory, sizeof(directory), "%s/catalogue-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	ck_assert(mkdtemp(directory) && chdir(directory) == 0);
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++)
		ck_assert_int_eq(mkdir(paths[i], 0700), 0);
	put("data/sensors/x1.conf", SHIPPED);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	return remove(path);
}

static void tear_down(void)
{
	catalogue = catalogue_free(catalogue);
	ck_assert_int_eq(nftw(directory, remove_entry, 4, FTW_DEPTH | FTW_PHYS), 0);
}

static void scan(void)
{
	catalogue_free(catalogue);
	ck_assert_int_eq(catalogue_new("data", "etc", &catalogue, NULL), 0);
}

static struct catalogue_item *get(const char *name)
{
	struct catalogue_item *item = NULL;
	struct error error = {};

	ck_assert_msg(catalogue_get(catalogue, name, &item, &error) == 0, "%s", error.text);
	return item;
}

static void assert_refused(const char *name, const char *message)
{
	struct catalogue_item *item = NULL;
	struct error error;

	ck_assert_int_lt(catalogue_get(catalogue, name, &item, &error), 0);
	ck_assert_contains(error.text, message);
}

START_TEST(every_name_gives_the_one_shared_description)
{
	static const char *const names[] = { "X1", "ex", "acme,x1b", "x1b", "ACME0001" };
	_cleanup_item_ struct catalogue_item *first = NULL;

	scan();
	first = get("x1");
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		_cleanup_item_ struct catalogue_item *item = get(names[i]);

		ck_assert_ptr_eq(item, first);
	}
	ck_assert_str_eq(catalogue_variant(first->description, "x1b"), "acme,x1b");
	assert_refused("acme,x1c", "did you mean 'acme,x1b'?");
}

START_TEST(a_description_is_kept_only_while_it_is_held)
{
	_cleanup_item_ struct catalogue_item *item = NULL;

	scan();
	catalogue_item_unref(get("x1"));
	put("data/sensors/x1.conf", SHIPPED "summary = \"new\";");
	item = get("x1");
	catalogue = catalogue_free(catalogue);
	ck_assert_str_eq(item->description->summary, "new");
}

/* Had the other file been parsed before the edit, the catalogue would have its old name. */
START_TEST(a_shipped_file_is_parsed_only_once_it_may_be_meant)
{
	_cleanup_item_ struct catalogue_item *first = NULL, *second = NULL;

	put("data/sensors/x2.conf", LENS "model = \"x2\"; compatible = \"ACME0002\";");
	scan();
	first = get("acme0001");
	put("data/sensors/x2.conf", LENS "model = \"x2\"; compatible = \"ACME0003\";");
	second = get("ACME0003");
	ck_assert_str_eq(second->description->model, "x2");
}

START_TEST(an_override_may_extend_the_file_that_it_hides)
{
	_cleanup_item_ struct catalogue_item *before = NULL, *same = NULL, *after = NULL;

	put("etc/sensors/x1.conf", "version = 1; extends = \"x1\"; summary = \"mine\";");
	scan();
	before = get("acme,x1b");
	ck_assert_str_eq(before->description->summary, "mine");
	ck_assert_str_eq(catalogue_name(catalogue, DESCRIPTION_LENS, 0), "x1");
	ck_assert_ptr_null(catalogue_name(catalogue, DESCRIPTION_LENS, 1));

	scan();
	same = get("x1");
	put("data/sensors/x1.conf", SHIPPED "# an edit in the base");
	scan();
	after = get("x1");
	ck_assert(before->digest == same->digest && before->digest != after->digest);
}

START_TEST(an_extension_does_not_take_over_its_base)
{
	_cleanup_item_ struct catalogue_item *item = NULL;

	put("etc/sensors/fast.conf", "version = 1; model = \"x1\"; extends = \"x1\";");
	scan();
	item = get("acme,x1b");
	ck_assert_str_eq(item->description->file, "data/sensors/x1.conf");
}

START_TEST(a_broken_file_fails_alone_and_is_not_passed_over)
{
	put("etc/sensors/x1.conf", "version = 1;\n/*");
	put("etc/sensors/x2.conf", LENS "model = \"x2\";");
	put("etc/sensors/x2.conf~", "/*");
	ck_assert_int_eq(mkdir("etc/sensors/z.conf", 0700), 0);
	scan();

	catalogue_item_unref(get("x2"));
	assert_refused("acme,x1b", "etc/sensors/x1.conf:2: this comment");
	ck_assert_contains(catalogue_error(catalogue, 0), "etc/sensors/x1.conf:2: ");
	ck_assert_contains(catalogue_error(catalogue, 1), "z.conf");
	ck_assert_ptr_null(catalogue_error(catalogue, 2));
}

START_TEST(circles_and_missing_bases_are_refused)
{
	put("etc/sensors/a.conf", "version = 1; extends = \"b\";");
	put("etc/sensors/b.conf", "version = 1;\nextends = \"a\";");
	put("etc/sensors/c.conf", "version = 1;\nextends = \"nothing\";");
	scan();
	assert_refused("a", "b.conf:2: extending 'a' leads back");
	assert_refused("c", "c.conf:2: there is no description of 'nothing'");
}

START_TEST(a_loose_file_finds_its_base_beside_it_or_installed)
{
	_cleanup_item_ struct catalogue_item *item = NULL;

	put("x1.conf", "version = 1; extends = \"x1\"; summary = \"beside\";");
	put("top.conf", "version = 1; extends = \"x1\";");
	scan();
	ck_assert_int_eq(catalogue_load_file(catalogue, "top.conf", &item, NULL), 0);
	ck_assert_str_eq(item->description->summary, "beside");
	ck_assert_uint_eq(item->description->n_compatibles, 2);
}

START_TEST(the_firmware_matches_by_its_first_known_compatible)
{
	const struct camsensor_firmware firmware = { .compatibles = { "x,y", "acme,x1b" } };

	scan();
	ck_assert_str_eq(catalogue_match(catalogue, &firmware), "acme,x1b");
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, set_up, tear_down);
	tcase_add_test(tests, every_name_gives_the_one_shared_description);
	tcase_add_test(tests, a_description_is_kept_only_while_it_is_held);
	tcase_add_test(tests, a_shipped_file_is_parsed_only_once_it_may_be_meant);
	tcase_add_test(tests, an_override_may_extend_the_file_that_it_hides);
	tcase_add_test(tests, an_extension_does_not_take_over_its_base);
	tcase_add_test(tests, a_broken_file_fails_alone_and_is_not_passed_over);
	tcase_add_test(tests, circles_and_missing_bases_are_refused);
	tcase_add_test(tests, a_loose_file_finds_its_base_beside_it_or_installed);
	tcase_add_test(tests, the_firmware_matches_by_its_first_known_compatible);
}
