// SPDX-License-Identifier: GPL-2.0-only
/* The entry point that all unit test programs share. */
#include <errno.h>
#include <stdlib.h>

#include "unit.h"

int main(void)
{
	Suite *suite = suite_create(program_invocation_short_name);
	TCase *tests = tcase_create("tests");
	SRunner *runner;
	int failed;

	/* Sanitizers and qemu-user are slow; this only catches hangs. */
	tcase_set_timeout(tests, 240);
	unit_add_tests(tests);
	suite_add_tcase(suite, tests);

	runner = srunner_create(suite);
	srunner_run_all(runner, CK_ENV);
	failed = srunner_ntests_failed(runner);
	srunner_free(runner);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
