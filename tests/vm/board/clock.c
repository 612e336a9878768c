// SPDX-License-Identifier: GPL-2.0-only
/*
 * A gated clock of a fixed rate.
 *
 *   clock NAME rate_hz=RATE
 */
#include <linux/clk-provider.h>
#include <linux/clkdev.h>

#include "board.h"

struct clock {
	struct signal signal;
	struct clk_hw hw;
	unsigned long rate_hz;
};

static struct clock *clock_of(struct clk_hw *hw)
{
	return container_of(hw, struct clock, hw);
}

static int clock_prepare(struct clk_hw *hw)
{
	return signal_drive(&clock_of(hw)->signal, true);
}

static void clock_unprepare(struct clk_hw *hw)
{
	signal_drive(&clock_of(hw)->signal, false);
}

static unsigned long clock_recalc_rate(struct clk_hw *hw, unsigned long parent_rate)
{
	return clock_of(hw)->rate_hz;
}

static const struct clk_ops clock_ops = {
	.prepare = clock_prepare,
	.unprepare = clock_unprepare,
	.recalc_rate = clock_recalc_rate,
};

/* The device gets this clock, whatever name it asks for. */
struct clk_lookup *clock_connect(struct clock *clock, const char *device)
{
	return clkdev_hw_create(&clock->hw, NULL, "%s", device);
}

static int clock_create(struct object *object, struct args *args)
{
	struct clock *clock = container_of(object, struct clock, signal.object);
	struct clk_init_data init = { .name = object->name, .ops = &clock_ops };
	int ret;

	signal_init(&clock->signal, false);
	clock->rate_hz = args_number(args, "rate_hz", 0);
	clock->hw.init = &init;
	ret = clk_hw_register(NULL, &clock->hw);
	if (ret || !object->of_node)
		return ret;

	ret = of_clk_add_hw_provider(object->of_node, of_clk_hw_simple_get, &clock->hw);
	if (ret)
		clk_hw_unregister(&clock->hw);
	return ret;
}

static void clock_destroy(struct object *object)
{
	if (object->of_node)
		of_clk_del_provider(object->of_node);
	clk_hw_unregister(&container_of(object, struct clock, signal.object)->hw);
}

const struct object_type clock_object = {
	.name = "clock",
	.size = sizeof(struct clock),
	.create = clock_create,
	.destroy = clock_destroy,
	.show = signal_show,
	.set = signal_set,
};
