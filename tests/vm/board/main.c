// SPDX-License-Identifier: GPL-2.0-only
/*
 * The board's objects and the commands that make and change them.
 *
 * Each write to camsensor-board/control in debugfs is one command:
 *
 *   TYPE NAME KEY=VALUE...    make an object; each type's file lists its keys
 *   set NAME KEY=VALUE...     change it
 *   fault NAME KEY=VALUE...   plant a fault (errno, skip, count, reg, per_transfer)
 *   unplug NAME, plug NAME    take it away and bring it back
 *   clear                     remove everything
 *
 * camsensor-board/NAME/state shows an object's counters.
 */
#include <linux/module.h>
#include <linux/of.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "board.h"

#define COMMAND_MAX 8192

DEFINE_SPINLOCK(board_lock);
LIST_HEAD(board_objects);

static DEFINE_MUTEX(command_lock);
static struct dentry *board_dir;

static const struct object_type *const types[] = {
	&bus_object, &chip_object, &client_object, &clock_object, &gpiochip_object,
	&led_object, &line_object, &node_object,   &rail_object,  &receiver_object,
};

int fault_take(struct fault *fault)
{
	lockdep_assert_held(&board_lock);

	if (!fault->error || !fault->count)
		return 0;
	if (fault->skip) {
		fault->skip--;
		return 0;
	}
	if (fault->count > 0)
		fault->count--;
	fault->hits++;
	return fault->error;
}

/* Any type matches if @type is NULL. */
void *object_find(const char *name, const struct object_type *type)
{
	struct object *object;

	lockdep_assert_held(&command_lock);

	list_for_each_entry(object, &board_objects, entry)
		if (name && !strcmp(object->name, name))
			return !type || object->type == type ? object : NULL;
	return NULL;
}

static int state_show(struct seq_file *out, void *unused)
{
	struct object *object = out->private;

	spin_lock_irq(&board_lock);
	seq_printf(out, "fault_hits=%u", object->fault.hits);
	if (object->type->show)
		object->type->show(object, out);
	spin_unlock_irq(&board_lock);
	seq_putc(out, '\n');
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(state);

static void object_destroy(struct object *object)
{
	spin_lock_irq(&board_lock);
	list_del(&object->entry);
	spin_unlock_irq(&board_lock);

	debugfs_remove(object->dir);
	devicetree_unbind(object);
	if (object->type->unplug)
		object->type->unplug(object);
	if (object->type->destroy)
		object->type->destroy(object);
	of_node_put(object->of_node);
	kfree(object->command);
	kfree(object);
}

/* On success the object owns @command, into which @name and @args point. */
static int object_create(const struct object_type *type, const char *name, struct args *args,
			 char *command)
{
	struct object *object;
	int ret;

	if (object_find(name, NULL))
		return -EEXIST;

	object = kzalloc(type->size, GFP_KERNEL);
	if (!object)
		return -ENOMEM;
	object->type = type;
	object->name = name;
	object->dir = debugfs_create_dir(name, board_dir);

	ret = devicetree_find(object, args) ?: type->create(object, args);
	if (ret) {
		of_node_put(object->of_node);
		debugfs_remove(object->dir);
		kfree(object);
		return ret;
	}

	spin_lock_irq(&board_lock);
	list_add_tail(&object->entry, &board_objects);
	spin_unlock_irq(&board_lock);

	ret = args_check(args) ?: devicetree_bind(object);
	if (ret) {
		object_destroy(object);
		return ret;
	}
	object->command = command;
	debugfs_create_file("state", 0400, object->dir, object, &state_fops);
	return 0;
}

static void object_plant_fault(struct object *object, struct args *args)
{
	struct fault fault = {
		.error = -args_number(args, "errno", 0),
		.skip = args_number(args, "skip", 0),
		.count = args_number(args, "count", -1),
		.reg = args_number(args, "reg", -1),
		.per_transfer = args_number(args, "per_transfer", 0),
	};

	spin_lock_irq(&board_lock);
	object->fault = fault;
	spin_unlock_irq(&board_lock);
}

static int object_command(struct object *object, const char *verb, struct args *args)
{
	const struct object_type *type = object->type;
	int ret = 0;

	if (!strcmp(verb, "fault"))
		object_plant_fault(object, args);
	else if (!strcmp(verb, "set") && type->set)
		ret = type->set(object, args);
	else if (!strcmp(verb, "plug") && type->plug)
		ret = type->plug(object, args);
	else if (!strcmp(verb, "unplug") && type->unplug)
		type->unplug(object);
	else
		return -EOPNOTSUPP;
	return ret ?: args_check(args);
}

static void board_clear(void)
{
	while (!list_empty(&board_objects))
		object_destroy(list_last_entry(&board_objects, struct object, entry));
}

/* Sets *@command to NULL if a new object has taken it. */
static int board_run(char **command)
{
	char *rest = strim(*command);
	const char *verb = strsep(&rest, " ");
	const char *name = strsep(&rest, " ");
	static struct args args; /* too large for the stack, and under command_lock */
	struct object *object;
	int ret;

	if (!strcmp(verb, "clear")) {
		board_clear();
		return 0;
	}
	if (!name || strlen(name) >= BOARD_NAME_MAX)
		return -EINVAL;
	ret = args_parse(&args, rest);
	if (ret)
		return ret;

	for (unsigned int i = 0; i < ARRAY_SIZE(types); i++) {
		if (strcmp(verb, types[i]->name))
			continue;
		ret = object_create(types[i], name, &args, *command);
		if (!ret)
			*command = NULL;
		return ret;
	}

	object = object_find(name, NULL);
	return object ? object_command(object, verb, &args) : -ENOENT;
}

static ssize_t control_write(struct file *file, const char __user *text, size_t size, loff_t *pos)
{
	char *command;
	int ret;

	if (size > COMMAND_MAX)
		return -E2BIG;
	command = memdup_user_nul(text, size);
	if (IS_ERR(command))
		return PTR_ERR(command);

	mutex_lock(&command_lock);
	ret = board_run(&command);
	mutex_unlock(&command_lock);

	kfree(command);
	return ret ?: size;
}

static const struct file_operations control_fops = {
	.owner = THIS_MODULE,
	.write = control_write,
};

static int __init board_init(void)
{
	int ret;

	board_dir = debugfs_create_dir("camsensor-board", NULL);

	ret = log_init(board_dir);
	if (ret)
		goto remove_dir;
	ret = bus_init();
	if (ret)
		goto exit_log;
	ret = receiver_driver_register();
	if (ret)
		goto exit_bus;
	ret = client_notifier_register();
	if (ret)
		goto unregister_receiver;
	ret = devicetree_init();
	if (ret)
		goto unregister_notifier;

	debugfs_create_file("control", 0200, board_dir, NULL, &control_fops);
	return 0;

unregister_notifier:
	client_notifier_unregister();
unregister_receiver:
	receiver_driver_unregister();
exit_bus:
	bus_exit();
exit_log:
	log_exit();
remove_dir:
	debugfs_remove(board_dir);
	return ret;
}
module_init(board_init);

static void __exit board_exit(void)
{
	mutex_lock(&command_lock);
	board_clear();
	mutex_unlock(&command_lock);

	debugfs_remove(board_dir);
	devicetree_exit();
	client_notifier_unregister();
	receiver_driver_unregister();
	bus_exit();
	log_exit();
}
module_exit(board_exit);

MODULE_DESCRIPTION("Emulated camera hardware for camsensor's tests");
MODULE_LICENSE("GPL");
