// SPDX-License-Identifier: GPL-2.0-only
/* What doctor makes of a laptop on which the stub does not load or bind, in a copy of its sysfs. */
#include <ftw.h>
#include <limits.h>
#include <sys/stat.h>

#include "doctor/host.h"
#include "unit.h"

static char root[PATH_MAX];
static struct catalogue *catalogue;
static struct doctor_report report;

static void put(const char *name, const char *text)
{
	_cleanup_fclose_ FILE *stream = NULL;
	char path[2 * PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", root, name);
	for (char *slash = path + strlen(root); (slash = strchr(slash, '/')); *slash++ = '/') {
		*slash = '\0';
		mkdir(path, 0700);
	}
	stream = fopen(path, "we");
	ck_assert_ptr_nonnull(stream);
	fprintf(stream, "%s\n", text);
}

static void setup(void)
{
	snprintf(root, sizeof(root), "%s/camsensor-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	ck_assert_ptr_nonnull(mkdtemp(root));
	put("sensors/x.conf", "version = 1; model = \"x\"; compatible = \"ACME0001\"; "
			      "formats = \"Y8_1X8\"; modes = ({ size = [64, 48]; });");
	put("sys/bus/i2c/devices/i2c-ACME0001:00/firmware_node/hid", "ACME0001");
	ck_assert_int_eq(catalogue_new(root, NULL, &catalogue, NULL), 0);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	return remove(path);
}

static void teardown(void)
{
	catalogue_free(catalogue);
	nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static const char *cause(void)
{
	report = (struct doctor_report){ .cause = "" };
	doctor_examine_host(root, catalogue, &report);
	return report.cause;
}

/* The words of kernel/module/signing.c and security/lockdown/lockdown.c. */
static const char *const refusals[][3] = {
	{ "sys/module/module/parameters/sig_enforce", "Y",
	  "5,900,1,-;Loading of module with unavailable key is rejected" },
	{ "sys/kernel/security/lockdown", "none [integrity] confidentiality",
	  "5,900,1,-;Lockdown: modprobe: unsigned module loading is restricted; see man kernel_lockdown.7" },
};

START_TEST(a_module_that_is_refused_for_its_signature)
{
	put("dev/kmsg", refusals[_i][2]);
	put("sys/kernel/security/lockdown", "[none] integrity confidentiality");
	ck_assert_str_eq(cause(), "");
	put(refusals[_i][0], refusals[_i][1]);
	ck_assert_str_eq(cause(), "secure-boot");
	put("dev/kmsg", "6,1,0,-;Linux version");
	ck_assert_str_eq(cause(), "");
}

START_TEST(an_acpi_id_that_the_bridge_does_not_know)
{
	put("sys/module/camsensor_stub/parameters/acpi_ids", "(null)");
	ck_assert_str_eq(cause(), "");
	put("sys/module/camsensor_stub/parameters/acpi_ids", "INT33BE:ACME0001");
	ck_assert_str_eq(cause(), "no-stub");
	put("sys/module/ipu_bridge/initstate", "live");
	ck_assert_str_eq(cause(), "ipu-bridge");
	ck_assert_contains(report.advice.text, "ACME0001");
	put("sys/kernel/software_nodes/ACME0001-1/port@0", "");
	ck_assert_str_eq(cause(), "no-stub");
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, setup, teardown);
	tcase_add_loop_test(tests, a_module_that_is_refused_for_its_signature, 0,
			    ARRAY_SIZE(refusals));
	tcase_add_test(tests, an_acpi_id_that_the_bridge_does_not_know);
}
