/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A stub is one I2C client, its character device, its subdevs and a copy of what the daemon has
 * said about them. Open files can keep a stub alive after an unbind.
 *
 * control_lock is held while a caller waits for the daemon, so no call of the daemon's takes it.
 * stub->lock nests inside every other lock, and is never held across such a wait.
 */
#ifndef CAMSENSOR_STUB_H
#define CAMSENSOR_STUB_H

#include <linux/cdev.h>
#include <linux/cleanup.h>
#include <linux/i2c.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-fwnode.h>

#include "camsensor-abi.h"
#include "compat.h"

enum {
	STUB_PAD_IMAGE,
	STUB_PAD_EMBEDDED,
	STUB_PADS
};

/* In the copy, the flag of a control whose value the daemon has yet to fetch. */
#define STUB_CONTROL_PENDING BIT(31)

/* A checked DESCRIBE message. Later messages are merged into its state and controls. */
struct stub_table {
	struct camsensor_message *message;
	const struct camsensor_description *description;
	const struct camsensor_mode *modes;
	const struct camsensor_control_info *infos;
	const char *data;
};

/* A request lives on its caller's stack. The reply leaves its answer in format. */
struct stub_request {
	enum camsensor_event_type type;
	struct camsensor_format format;
	const struct camsensor_value *values;
	u32 count;

	struct list_head link;
	u64 id, generation;
	bool urgent; /* from a client's frame loop, which must not wait for long */
	bool delivered, finished, answered;
	int error;
};

struct stub {
	struct device dev;
	struct cdev cdev;
	struct i2c_client *client;
	struct v4l2_fwnode_endpoint endpoint;
	struct v4l2_fwnode_device_properties properties;
	struct camsensor_firmware firmware;
	struct notifier_block pm_notifier;
	wait_queue_head_t reader, callers;
	struct list_head unbound_link;

	struct work_struct work;
	struct v4l2_subdev subdevs[CAMSENSOR_ENTITIES];
	struct media_pad pads[STUB_PADS];
	bool registered; /* the worker's own */

	struct mutex receiver_lock; /* for the pointer, and for adding a lens or flash */
	struct v4l2_device *receiver;

	struct mutex resource_lock; /* for the list */
	struct list_head resources;

	struct mutex control_lock; /* of every control handler, and for the next three */
	struct camsensor_value values[CAMSENSOR_MAX_CONTROLS];
	struct v4l2_ctrl *last_changed;
	bool syncing;

	struct mutex lock; /* for all below */
	struct stub_table table; /* the copy */
	struct list_head control_sets; /* the present one first */
	struct list_head requests;
	struct led_classdev *privacy_led;
	u64 last_id, generation, done_generation;
	int done_error;
	u32 flags; /* CAMSENSOR_SNAPSHOT_* */
	bool gone; /* unbound */
	bool owned; /* the character device is open */
	bool away; /* no daemon has read since one left or missed a deadline */
	bool stalled; /* a request has timed out, so the next ones fail at once */
	bool pending; /* a control has STUB_CONTROL_PENDING */
	bool table_is_new; /* the controls have not seen it yet */
	bool sensor_streams, domain_on; /* as the daemon last said */
	bool kicked, done, resync, notice_was_last; /* notices for read() */
};

static inline struct stub *to_stub(struct v4l2_subdev *sd)
{
	return v4l2_get_subdevdata(sd);
}

/* channel.c */
extern const struct file_operations stub_fops;

/* controls.c */
int stub_controls_describe(struct stub *stub, const struct stub_table *table);
void stub_controls_sync(struct stub *stub);
void stub_controls_free(struct stub *stub);

/* entities.c */
void stub_entities_init(struct stub *stub);
void stub_entities_update(struct stub *stub);
void stub_entities_unregister(struct stub *stub);

/* firmware.c */
int stub_read_firmware(struct stub *stub, struct device *dev);

/* message.c */
ssize_t stub_write(struct file *file, const char __user *buffer, size_t size, loff_t *position);

/* power.c */
extern const struct dev_pm_ops stub_pm_ops;
int stub_pm_notify(struct notifier_block *block, unsigned long action, void *unused);
int stub_domain_switch(struct stub *stub, bool on);
u32 stub_is_in_use(struct stub *stub);
void stub_power_down_for_sleep(struct stub *stub);
void stub_led_update(struct stub *stub);

/* request.c */
int stub_ask(struct stub *stub, struct stub_request *request);
int stub_call(struct stub *stub, struct stub_request *request);
void stub_finish(struct stub *stub, struct stub_request *request, int error);
void stub_resync(struct stub *stub);

/* resources.c */
int stub_resources_ioctl(struct stub *stub, unsigned int command, void __user *argument);
void stub_resources_off(struct stub *stub);
void stub_resources_release(struct stub *stub);

/* subdev.c */
extern const struct v4l2_subdev_ops stub_sensor_ops, stub_ancillary_ops;
void stub_init_try_state(struct stub *stub, struct v4l2_subdev_state *state);

/* table.c */
bool stub_table_parse(struct stub *stub, struct stub_table *table, size_t size);
int stub_table_find(const struct stub_table *table, u32 entity, u32 id);
bool stub_state_is_valid(const struct stub *stub, const struct camsensor_state *state);
bool stub_control_is_valid(const struct camsensor_control_info *info,
			   const struct camsensor_control *c);

#endif
