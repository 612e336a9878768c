/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The stub's two objects. A stub is one I2C client and its character device. A camera is what the
 * daemon has described: the subdevs, their controls and a copy of their state. Open files can
 * keep either alive after an unbind.
 *
 * camera->lock, the control lock, is held while waiting for the daemon, so no call of the daemon's
 * takes it. stub->lock nests inside it and is never held across such a wait.
 */
#ifndef CAMSENSOR_STUB_H
#define CAMSENSOR_STUB_H

#include <linux/average.h>
#include <linux/cdev.h>
#include <linux/i2c.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-fwnode.h>

#include "camsensor-abi.h"
#include "compat.h"

/* A checked DESCRIBE message. Later messages are merged into its state and controls. */
struct stub_table {
	struct camsensor_message *message;
	const struct camsensor_description *description;
	const struct camsensor_mode *modes;
	const struct camsensor_control_info *infos;
	const char *data;
};

struct stub_entity {
	struct v4l2_subdev sd;
	struct v4l2_ctrl_handler handler;
	struct v4l2_ctrl *cluster[CAMSENSOR_MAX_CONTROLS];
	struct video_device *fenced_node;
};

struct stub_camera {
	struct stub *stub;
	struct list_head link; /* once it is replaced */
	struct stub_entity entities[CAMSENSOR_ENTITIES];
	struct media_pad pad;
	struct stub_table layout; /* the first table, which the controls point into */
	const char **menus[CAMSENSOR_MAX_CONTROLS];
	bool registered; /* the worker's own */
	bool pinned; /* its receiver would not survive a second sensor in its place */

	struct stub_table table; /* under stub->lock: the latest table */
	bool strings_changed;

	struct mutex lock; /* the handlers' lock, and for all below */
	bool syncing;
	struct v4l2_ctrl *ctrls[CAMSENSOR_MAX_CONTROLS]; /* in the table's order */
	struct camsensor_value values[CAMSENSOR_MAX_CONTROLS];
};

/* It lives on its caller's stack. A reply leaves its answer in format. */
struct stub_request {
	enum camsensor_event_type type;
	struct camsensor_format format;
	const struct camsensor_value *values;
	u32 count;

	struct list_head link;
	u64 id, generation;
	ktime_t sent_at, finished_at;
	bool delivered, finished;
	int error;
};

DECLARE_EWMA(us, 4, 4)

/* What decides on spinning. It is only a hint, so spinners read it without the lock. */
struct stub_pace {
	struct ewma_us wakeup; /* how long a caller that slept took to wake */
	unsigned long slow; /* a bit for each type of request whose last reply was not worth it */
	ktime_t finished_at; /* the last request */
	int reader_cpu; /* where the daemon took it: a spinner there would hold the daemon up */
	u8 runs; /* a bit for each of the last requests that came close behind another */
};

/* What read() and write() copy through, so that only a DESCRIBE allocates. */
union stub_buffer {
	struct camsensor_event event;
	u8 message[sizeof(struct camsensor_message) +
		   CAMSENSOR_MAX_CONTROLS * sizeof(struct camsensor_control)];
};

struct stub {
	struct device dev;
	struct cdev cdev;
	struct i2c_client *client;
	struct v4l2_fwnode_endpoint endpoint;
	struct v4l2_fwnode_device_properties properties;
	struct camsensor_firmware firmware;
	struct notifier_block pm_notifier;
	struct work_struct work;
	wait_queue_head_t reader, callers;

	struct mutex resource_lock; /* for the list */
	struct list_head resources;

	struct mutex buffer_lock; /* outside the next, which no page fault may hold up */
	union stub_buffer buffer;

	struct mutex lock; /* for all below */
	struct stub_camera *camera;
	struct list_head replaced, requests;
	u64 last_id, generation, done_generation;
	struct stub_pace pace;
	int done_error;
	u32 flags; /* CAMSENSOR_SNAPSHOT_* */
	bool gone, owned, stalled;
	bool kicked, done, resync, notice_was_last;
};

static inline struct stub_camera *stub_camera_of(struct v4l2_subdev *sd)
{
	return v4l2_get_subdevdata(sd);
}

/* camera.c */
struct stub_camera *stub_camera_new(struct stub *stub, const struct stub_table *table);
void stub_camera_free(struct stub_camera *camera);
void stub_camera_replace(struct stub *stub, struct stub_camera *camera);
void stub_camera_work(struct work_struct *work);
void stub_camera_exit(void);

/* channel.c */
extern const struct file_operations stub_fops;

/* controls.c */
int stub_controls_init(struct stub_camera *camera);
void stub_controls_sync(struct stub_camera *camera, struct v4l2_ctrl *master);

/* message.c */
struct camsensor_control *stub_table_find(const struct stub_table *table, u32 entity, u32 id);
ssize_t stub_write(struct file *file, const char __user *buffer, size_t size, loff_t *position);

/* request.c */
int stub_call(struct stub_camera *camera, struct stub_request *request);
void stub_finish(struct stub *stub, struct stub_request *request, int error);
int stub_pm_notify(struct notifier_block *block, unsigned long action, void *unused);

/* resources.c */
int stub_resources_ioctl(struct stub *stub, unsigned int command, void __user *argument);
void stub_resources_release(struct stub *stub);

/* spin.c */
bool stub_spin_for_reply(struct stub *stub, const struct stub_request *request);
void stub_spin_for_event(struct stub *stub, const struct wait_queue_entry *wait);
void stub_spin_learn(struct stub *stub, const struct stub_request *request, bool slept);

/* subdev.c */
extern const struct v4l2_subdev_ops stub_sensor_ops, stub_ancillary_ops;
int stub_sensor_open(struct v4l2_subdev *sd, struct v4l2_subdev_fh *fh);

#endif
