// SPDX-License-Identifier: GPL-2.0-only
/* What a sync group demands of its members, and the lock rule. */
#include <signal.h>

#include "camera/group.h"
#include "camera/lock.h"
#include "unit.h"

static struct group_member source, sink, stranger;
static struct mailbox *mailbox;
static sd_event *loop;
static struct error error;

static int report(struct group_member *member, enum sensor_sync role, enum member_state state,
		  bool wants_stream)
{
	return group_report(member, (struct member_status){ role, state, wants_stream }, &error);
}

static void setup(void)
{
	ck_assert_int_ge(sd_event_new(&loop), 0);
	ck_assert_int_eq(mailbox_new(loop, NULL, &(struct mailbox_hooks){}, &mailbox), 0);
	source = (struct group_member){ "left", mailbox };
	sink = (struct group_member){ "right", mailbox };
	stranger = (struct group_member){ "rear", mailbox };
	group_join(&source, "rig");
	group_join(&stranger, "other");
	group_join(&sink, "rig");
	report(&source, SENSOR_SYNC_SOURCE, MEMBER_OFF, false);
	report(&sink, SENSOR_SYNC_SINK, MEMBER_OFF, false);
	report(&stranger, SENSOR_SYNC_SINK, MEMBER_OFF, false);
}

static void teardown(void)
{
	group_join(&stranger, "");
	group_join(&source, "");
	group_join(&sink, "");
	mailbox_free(mailbox);
	sd_event_unref(loop);
}

START_TEST(a_sink_streams_from_before_the_source_starts_until_it_has_stopped)
{
	report(&source, SENSOR_SYNC_SOURCE, MEMBER_OFF, true);
	ck_assert_uint_eq(group_demands(&sink), GROUP_POWER | GROUP_STREAM);
	ck_assert_uint_eq(group_demands(&stranger), 0);

	report(&source, SENSOR_SYNC_SOURCE, MEMBER_STREAMING, false);
	ck_assert_uint_eq(group_demands(&sink), GROUP_POWER | GROUP_STREAM);
	report(&source, SENSOR_SYNC_SOURCE, MEMBER_POWERED, false);
	ck_assert_uint_eq(group_demands(&sink), 0);
}
END_TEST

START_TEST(a_sink_only_powers_the_source)
{
	report(&sink, SENSOR_SYNC_SINK, MEMBER_STREAMING, true);
	ck_assert_uint_eq(group_demands(&source), GROUP_POWER);
	group_join(&sink, "");
	ck_assert_uint_eq(group_demands(&source), 0);
}
END_TEST

START_TEST(a_start_is_postponed_until_all_have_resumed)
{
	report(&sink, SENSOR_SYNC_SINK, MEMBER_SUSPENDED, false);
	ck_assert_uint_eq(group_demands(&source), GROUP_POSTPONE);
}
END_TEST

START_TEST(a_second_source_is_refused)
{
	ck_assert_int_eq(report(&source, SENSOR_SYNC_SOURCE, MEMBER_OFF, true), 0);
	ck_assert_int_eq(report(&sink, SENSOR_SYNC_SOURCE, MEMBER_OFF, true), -EBUSY);
	ck_assert_contains(error.text, "left is already the source");
	ck_assert_int_eq(report(&source, SENSOR_SYNC_SOURCE, MEMBER_STREAMING, true), 0);
}
END_TEST

/* A wait that should not happen outlasts the test's time limit. */
START_TEST(nobody_waits_for_an_absent_member_or_past_the_limit)
{
	report(&source, SENSOR_SYNC_SOURCE, MEMBER_POWERED, true);
	group_wait_to_start(&source, 1000);
	report(&sink, SENSOR_SYNC_SINK, MEMBER_ABSENT, false);
	group_wait_to_start(&source, UINT32_MAX);
}
END_TEST

START_TEST(a_second_lock_is_caught)
{
	mailbox_edit_view(mailbox);
	group_demands(&source);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, setup, teardown);
	tcase_add_test(tests, a_sink_streams_from_before_the_source_starts_until_it_has_stopped);
	tcase_add_test(tests, a_sink_only_powers_the_source);
	tcase_add_test(tests, a_start_is_postponed_until_all_have_resumed);
	tcase_add_test(tests, a_second_source_is_refused);
	tcase_add_test(tests, nobody_waits_for_an_absent_member_or_past_the_limit);
	tcase_add_test_raise_signal(tests, a_second_lock_is_caught, SIGABRT);
}
