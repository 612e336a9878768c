// SPDX-License-Identifier: GPL-2.0-only
/*
 * The level of a rail, line or clock. Each change is logged and reaches every
 * chip at once. A fault makes a change fail; "set NAME force=LEVEL" overrides
 * the level behind its user's back, as a short or a brown-out would.
 */
#include "board.h"

void signal_init(struct signal *signal, bool level)
{
	signal->level = level;
	signal->driven = level;
	signal->forced = -1;
}

struct signal *signal_find(const char *name)
{
	struct object *object = object_find(name, NULL);

	if (!object || object->type->set != signal_set)
		return NULL;
	return container_of(object, struct signal, object);
}

static void signal_settle(struct signal *signal)
{
	bool level = signal->forced < 0 ? signal->driven : signal->forced;
	struct object *object;

	if (level == signal->level)
		return;

	signal->level = level;
	if (level)
		signal->rises++;
	else
		signal->falls++;
	log_event("%s %s %d", signal->object.type->name, signal->object.name, level);

	list_for_each_entry(object, &board_objects, entry)
		if (object->type == &chip_object)
			chip_update_power(container_of(object, struct chip, object));
}

int signal_drive(struct signal *signal, bool level)
{
	unsigned long flags;
	int ret = 0;

	spin_lock_irqsave(&board_lock, flags);
	/* Only switching on fails: the kernel's cores cannot unwind a failure to switch off. */
	if (level && !signal->driven)
		ret = fault_take(&signal->object.fault);
	if (!ret) {
		signal->driven = level;
		signal_settle(signal);
	}
	spin_unlock_irqrestore(&board_lock, flags);
	return ret;
}

int signal_set(struct object *object, struct args *args)
{
	struct signal *signal = container_of(object, struct signal, object);

	spin_lock_irq(&board_lock);
	signal->forced = args_number(args, "force", -1);
	signal_settle(signal);
	spin_unlock_irq(&board_lock);
	return 0;
}

void signal_show(struct object *object, struct seq_file *out)
{
	struct signal *signal = container_of(object, struct signal, object);

	seq_printf(out, " level=%d rises=%u falls=%u", signal->level, signal->rises, signal->falls);
}
