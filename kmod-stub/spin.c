// SPDX-License-Identifier: GPL-2.0-only
/*
 * Spinning before sleeping. With deep idle states, or in a virtual machine, waking a task takes as
 * long as a control's write on the bus. The stub measures what a wake-up costs and spins in
 * proportion, so a machine that wakes quickly loses next to nothing.
 *
 * Reading the clock paces the loops. They do without cpu_relax(), which hypervisors trap.
 */
#include <linux/module.h>
#include <linux/sched/rt.h>
#include <linux/sched/stat.h>

#include "stub.h"

/* How long each wait spins, in wake-ups. */
#define REPLY_WAKEUPS 8 /* so it saves an eighth of the request, or more */
#define DELIVERY_WAKEUPS 2 /* a daemon that has not read by then may be behind the spinner */
#define EVENT_WAKEUPS 1

/* Only a caller that sleeps measures a wake-up, so one in this many always does. */
#define MEASURE_EVERY 64

static unsigned int spin_us = 1000;
module_param(spin_us, uint, 0644);
MODULE_PARM_DESC(spin_us, "The longest that a waiter spins before it sleeps (default: 1000)");

static ktime_t wakeups_after(struct stub *stub, ktime_t start, unsigned int count)
{
	u64 time_us = (u64)count * ewma_us_read(&stub->pace.wakeup);

	return ktime_add_us(start, min_t(u64, time_us, READ_ONCE(spin_us)));
}

static bool has_passed(ktime_t time)
{
	return !ktime_before(ktime_get(), time);
}

/* A real-time caller may keep others waiting, unless the bus's interrupt is one of them. */
static bool caller_owns_processor(void)
{
	return single_task_running() || (rt_task(current) && !IS_ENABLED(CONFIG_PREEMPT_RT));
}

/* Tells whether the request has finished. */
bool stub_spin_for_reply(struct stub *stub, const struct stub_request *request)
{
	ktime_t delivery_end = wakeups_after(stub, request->sent_at, DELIVERY_WAKEUPS);
	ktime_t reply_end = wakeups_after(stub, request->sent_at, REPLY_WAKEUPS);

	if (test_bit(request->type, &stub->pace.slow) || !(request->id & (MEASURE_EVERY - 1)) ||
	    READ_ONCE(stub->pace.reader_cpu) == raw_smp_processor_id())
		return false;

	while (!READ_ONCE(request->finished))
		if (need_resched() || !caller_owns_processor() ||
		    has_passed(READ_ONCE(request->delivered) ? reply_end : delivery_end))
			return false;
	return true;
}

/* Requests come in runs: a stop, a format and a start, or a blanking and then an exposure. */
void stub_spin_for_event(struct stub *stub, const struct wait_queue_entry *wait)
{
	ktime_t end;

	if (!READ_ONCE(stub->pace.runs))
		return;

	end = wakeups_after(stub, ktime_get(), EVENT_WAKEUPS);
	while (!(READ_ONCE(wait->flags) & WQ_FLAG_WOKEN))
		if (need_resched() || !single_task_running() || has_passed(end))
			return;
}

void stub_spin_learn(struct stub *stub, const struct stub_request *request, bool slept)
{
	ktime_t sent_at = request->sent_at, finished_at = request->finished_at;
	struct stub_pace *pace = &stub->pace;
	bool in_run;

	lockdep_assert_held(&stub->lock);

	/* Queuing for a busy processor is no part of a wake-up. */
	if (slept && caller_owns_processor())
		ewma_us_add(&pace->wakeup, min_t(s64, ktime_us_delta(ktime_get(), finished_at),
						 READ_ONCE(spin_us)));

	assign_bit(request->type, &pace->slow,
		   ktime_after(finished_at, wakeups_after(stub, sent_at, REPLY_WAKEUPS)));
	/* The caller may have spent a wake-up of its own since the last reply. */
	in_run = ktime_before(sent_at, wakeups_after(stub, pace->finished_at, EVENT_WAKEUPS + 1));
	WRITE_ONCE(pace->runs, pace->runs << 1 | in_run);
	pace->finished_at = finished_at;
}
