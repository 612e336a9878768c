// SPDX-License-Identifier: GPL-2.0-only
/*
 * The subdevs: the sensor, and a lens and a flash if the daemon has them. They are registered once
 * and then changed in place, since few receivers survive a second sensor. Registering can call
 * back into the stub, and controls need their lock, so a worker does both for the daemon.
 */
#include <linux/module.h>
#include <linux/rcupdate.h>

#include "stub.h"

/* A lens or flash of ours has no firmware node to be found by: it comes with the sensor. */
static int stub_register_ancillaries(struct stub *stub)
{
	struct v4l2_subdev *sensor = &stub->subdevs[CAMSENSOR_ENTITY_SENSOR];
	struct media_link *link;
	int ret;

	lockdep_assert_held(&stub->receiver_lock);

	for (unsigned int i = CAMSENSOR_ENTITY_LENS; i < CAMSENSOR_ENTITIES; i++) {
		struct v4l2_subdev *sd = &stub->subdevs[i];

		if (!sd->name[0] || sd->v4l2_dev)
			continue;
		ret = v4l2_device_register_subdev(stub->receiver, sd);
		if (ret)
			return ret;
		if (!stub->receiver->mdev)
			continue;
		link = media_create_ancillary_link(&sensor->entity, &sd->entity);
		if (IS_ERR(link))
			return PTR_ERR(link);
	}
	return 0;
}

static void stub_sensor_unregistered(struct v4l2_subdev *sd)
{
	struct stub *stub = to_stub(sd);

	guard(mutex)(&stub->receiver_lock);
	stub->receiver = NULL;
	v4l2_device_unregister_subdev(&stub->subdevs[CAMSENSOR_ENTITY_FLASH]);
	v4l2_device_unregister_subdev(&stub->subdevs[CAMSENSOR_ENTITY_LENS]);
}

static int stub_sensor_registered(struct v4l2_subdev *sd)
{
	struct stub *stub = to_stub(sd);
	int ret;

	mutex_lock(&stub->receiver_lock);
	stub->receiver = sd->v4l2_dev;
	ret = stub_register_ancillaries(stub);
	mutex_unlock(&stub->receiver_lock);
	if (ret)
		stub_sensor_unregistered(sd);
	return ret;
}

/* The node remembers the first set of controls. A new file gets the present one. */
static int stub_subdev_open(struct v4l2_subdev *sd, struct v4l2_subdev_fh *fh)
{
	fh->vfh.ctrl_handler = READ_ONCE(sd->ctrl_handler);
	if (sd->entity.num_pads)
		stub_init_try_state(to_stub(sd), fh->state);
	return 0;
}

static const struct v4l2_subdev_internal_ops stub_sensor_internal_ops = {
	.registered = stub_sensor_registered,
	.unregistered = stub_sensor_unregistered,
	.open = stub_subdev_open,
};

static const struct v4l2_subdev_internal_ops stub_ancillary_internal_ops = {
	.open = stub_subdev_open,
};

/* An entity that the daemon no longer has keeps its name, and stays without controls. */
static void stub_name_entity(struct stub *stub, enum camsensor_entity index)
{
	struct v4l2_subdev *sd = &stub->subdevs[index];
	struct camsensor_entity_info info;

	scoped_guard(mutex, &stub->lock)
		info = stub->table.description->entities[index];
	if (!info.model[0])
		return;

	if (index == CAMSENSOR_ENTITY_SENSOR || !info.address) {
		info.adapter = stub->firmware.adapter;
		info.address = stub->firmware.address;
	}
	scnprintf(sd->name, sizeof(sd->name), "%s %u-%04x", info.model, info.adapter, info.address);
	if (stub->receiver && sd->devnode)
		strscpy(sd->devnode->name, sd->name, sizeof(sd->devnode->name));
}

static int stub_follow_description(struct stub *stub)
{
	struct v4l2_subdev *sensor = &stub->subdevs[CAMSENSOR_ENTITY_SENSOR];
	int ret;

	guard(mutex)(&stub->receiver_lock);
	for (unsigned int i = 0; i < CAMSENSOR_ENTITIES; i++)
		stub_name_entity(stub, i);
	if (!stub->receiver)
		return 0;

	/* A receiver that has not made the sensor's node yet will make the others with it. */
	ret = stub_register_ancillaries(stub);
	if (ret || !sensor->devnode)
		return ret;
	for (unsigned int i = CAMSENSOR_ENTITY_LENS; i < CAMSENSOR_ENTITIES; i++)
		if (stub->subdevs[i].v4l2_dev && !stub->subdevs[i].devnode)
			return v4l2_device_register_subdev_nodes(stub->receiver);
	return 0;
}

static int stub_register_sensor(struct stub *stub)
{
	struct v4l2_subdev *sd = &stub->subdevs[CAMSENSOR_ENTITY_SENSOR];
	unsigned int pads = 1;
	int ret;

	scoped_guard(mutex, &stub->lock)
		if (stub->table.message->state.embedded_bytes)
			pads = STUB_PADS;

	ret = media_entity_pads_init(&sd->entity, pads, stub->pads);
	if (ret)
		return ret;
	ret = v4l2_subdev_init_finalize(sd);
	if (ret)
		return ret;
	ret = v4l2_async_register_subdev_sensor(sd);
	if (ret) {
		v4l2_subdev_cleanup(sd);
		return ret;
	}

	/* The core would put the LED out when a receiver stops, though the sensor may go on. */
	guard(mutex)(&stub->lock);
	compat_swap_privacy_led(sd, stub->privacy_led);
	stub_led_update(stub);
	stub->registered = true;
	return 0;
}

static void stub_work(struct work_struct *work)
{
	struct stub *stub = container_of(work, struct stub, work);
	u64 generation;
	int ret;

	scoped_guard(mutex, &stub->lock)
		generation = stub->generation;
	scoped_guard(mutex, &stub->control_lock)
		stub_controls_sync(stub);

	ret = stub_follow_description(stub);
	if (!ret && !stub->registered)
		ret = stub_register_sensor(stub);

	guard(mutex)(&stub->lock);
	stub->done = true;
	stub->done_generation = generation;
	stub->done_error = ret == -EPROBE_DEFER ? -EAGAIN : ret;
	wake_up_interruptible(&stub->reader);
}

/* Has the subdevs and their controls show the copy. DONE follows. */
void stub_entities_update(struct stub *stub)
{
	lockdep_assert_held(&stub->lock);
	if (!stub->gone)
		queue_work(system_dfl_wq, &stub->work);
}

static void stub_entity_init(struct stub *stub, enum camsensor_entity index, u32 function)
{
	struct v4l2_subdev *sd = &stub->subdevs[index];

	if (index == CAMSENSOR_ENTITY_SENSOR) {
		v4l2_subdev_init(sd, &stub_sensor_ops);
		sd->internal_ops = &stub_sensor_internal_ops;
	} else {
		v4l2_subdev_init(sd, &stub_ancillary_ops);
		sd->internal_ops = &stub_ancillary_internal_ops;
	}
	v4l2_set_subdevdata(sd, stub);
	sd->owner = THIS_MODULE;
	sd->dev = &stub->client->dev;
	sd->flags = V4L2_SUBDEV_FL_HAS_DEVNODE | V4L2_SUBDEV_FL_HAS_EVENTS;
	sd->entity.function = function;
}

void stub_entities_init(struct stub *stub)
{
	stub_entity_init(stub, CAMSENSOR_ENTITY_SENSOR, MEDIA_ENT_F_CAM_SENSOR);
	stub_entity_init(stub, CAMSENSOR_ENTITY_LENS, MEDIA_ENT_F_LENS);
	stub_entity_init(stub, CAMSENSOR_ENTITY_FLASH, MEDIA_ENT_F_FLASH);
	stub->pads[STUB_PAD_IMAGE].flags = MEDIA_PAD_FL_SOURCE;
	stub->pads[STUB_PAD_EMBEDDED].flags = MEDIA_PAD_FL_SOURCE;
	INIT_WORK(&stub->work, stub_work);
}

/*
 * The core clears sd->v4l2_dev before it unregisters the node, while open() and the control ioctls
 * follow that pointer with no lock. So take the nodes away first, and let the calls that are past
 * the check finish: unless memory is short, they do not sleep on their way to the pointer. An
 * init_state operation would, for the stub's lock, so the TRY state is filled in by open.
 */
void stub_entities_unregister(struct stub *stub)
{
	struct v4l2_subdev *sensor = &stub->subdevs[CAMSENSOR_ENTITY_SENSOR];
	struct device *nodes[CAMSENSOR_ENTITIES] = {};

	if (!stub->registered)
		return;

	mutex_lock(&stub->receiver_lock);
	for (unsigned int i = 0; stub->receiver && i < CAMSENSOR_ENTITIES; i++) {
		struct video_device *node = stub->subdevs[i].devnode;

		if (!node || !video_is_registered(node))
			continue;
		nodes[i] = get_device(&node->dev);
		video_unregister_device(node);
	}
	mutex_unlock(&stub->receiver_lock);
	synchronize_rcu_tasks();

	scoped_guard(mutex, &stub->lock) {
		stub->sensor_streams = false;
		stub->flags &= ~CAMSENSOR_SNAPSHOT_STREAMING;
		stub_led_update(stub);
		compat_swap_privacy_led(sensor, stub->privacy_led);
	}
	v4l2_async_unregister_subdev(sensor);
	for (unsigned int i = 0; i < CAMSENSOR_ENTITIES; i++)
		put_device(nodes[i]);
}
