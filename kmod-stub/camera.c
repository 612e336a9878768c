// SPDX-License-Identifier: GPL-2.0-only
/*
 * A camera's life. Registering can call back into the stub, and updating controls needs their
 * lock, so a worker does both and the daemon's write() waits for neither.
 */
#include <linux/module.h>
#include <linux/rcupdate.h>

#include "stub.h"

static void stub_camera_reap(struct work_struct *work);

/*
 * Cameras that are unregistered but may have a node open. The core still writes to a subdev after
 * its release operation, so that is no place to free one: they are looked at now and then instead.
 */
static LIST_HEAD(retired);
static DEFINE_MUTEX(retired_lock);
static DECLARE_DELAYED_WORK(reaper, stub_camera_reap);

static void stub_camera_reap(struct work_struct *work)
{
	struct stub_camera *camera, *next;
	unsigned int i;

	mutex_lock(&retired_lock);
	list_for_each_entry_safe(camera, next, &retired, link) {
		for (i = 0; i < CAMSENSOR_ENTITIES; i++)
			if (READ_ONCE(camera->entities[i].sd.devnode))
				break;
		if (i == CAMSENSOR_ENTITIES) {
			list_del(&camera->link);
			stub_camera_free(camera);
		}
	}
	if (!list_empty(&retired))
		queue_delayed_work(system_power_efficient_wq, &reaper, HZ);
	mutex_unlock(&retired_lock);
}

/* An open node pins the module, so one pass frees them all. */
void stub_camera_exit(void)
{
	cancel_delayed_work_sync(&reaper);
	stub_camera_reap(NULL);
}

/*
 * The core clears sd->v4l2_dev before it unregisters the node, while open() and the control ioctls
 * follow that pointer with no lock. So take the nodes away first, and let the calls that are past
 * the check finish: unless memory is short, they do not sleep on their way to the pointer. An
 * init_state operation would, for the stub's lock, so the TRY state is filled in by open.
 */
static void stub_camera_fence(struct stub_camera *camera)
{
	struct stub_entity *entity;

	for (entity = camera->entities; entity < camera->entities + CAMSENSOR_ENTITIES; entity++) {
		struct video_device *node = entity->sd.devnode;

		if (!node || !video_is_registered(node))
			continue;
		get_device(&node->dev);
		entity->fenced_node = node;
		video_unregister_device(node);
	}
	synchronize_rcu_tasks();
}

static void stub_sensor_unregistered(struct v4l2_subdev *sd)
{
	struct stub_camera *camera = stub_camera_of(sd);

	WRITE_ONCE(camera->pinned, false);
	if (current_work() == &camera->stub->work && !camera->registered)
		stub_camera_fence(camera);
	v4l2_device_unregister_subdev(&camera->entities[CAMSENSOR_ENTITY_FLASH].sd);
	v4l2_device_unregister_subdev(&camera->entities[CAMSENSOR_ENTITY_LENS].sd);
}

/*
 * A receiver that lacks its media or video nodes when the sensor is bound makes them once it is
 * complete. Most such, bcm2835-unicam for one, would register the same nodes again for the next
 * sensor. One with no media device tends to keep pointers to the sensor's controls.
 */
static bool receiver_stands_alone(struct media_device *mdev)
{
	struct media_entity *entity;
	bool has_video = false;

	if (!mdev || !media_devnode_is_registered(mdev->devnode))
		return false;

	mutex_lock(&mdev->graph_mutex);
	media_device_for_each_entity(entity, mdev)
		has_video |= is_media_entity_v4l2_video_device(entity);
	mutex_unlock(&mdev->graph_mutex);
	return has_video;
}

/* A lens or flash of ours has no firmware node to be found by: it comes with the sensor. */
static int stub_sensor_registered(struct v4l2_subdev *sd)
{
	struct stub_camera *camera = stub_camera_of(sd);
	unsigned int i;
	int ret = 0;

	WRITE_ONCE(camera->pinned, !receiver_stands_alone(sd->v4l2_dev->mdev));
	for (i = CAMSENSOR_ENTITY_LENS; i < CAMSENSOR_ENTITIES && !ret; i++) {
		struct v4l2_subdev *ancillary = &camera->entities[i].sd;

		if (!ancillary->name[0])
			continue;
		ret = v4l2_device_register_subdev(sd->v4l2_dev, ancillary);
		if (!ret && sd->v4l2_dev->mdev)
			ret = PTR_ERR_OR_ZERO(
				media_create_ancillary_link(&sd->entity, &ancillary->entity));
	}
	if (ret)
		stub_sensor_unregistered(sd);
	return ret;
}

static const struct v4l2_subdev_internal_ops stub_sensor_internal_ops = {
	.registered = stub_sensor_registered,
	.unregistered = stub_sensor_unregistered,
	.open = stub_sensor_open,
};

static int stub_entity_init(struct stub_camera *camera, enum camsensor_entity index)
{
	static const u32 functions[] = { MEDIA_ENT_F_CAM_SENSOR, MEDIA_ENT_F_LENS,
					 MEDIA_ENT_F_FLASH };
	const struct camsensor_entity_info *info = &camera->layout.description->entities[index];
	const struct camsensor_firmware *firmware = &camera->stub->firmware;
	struct v4l2_subdev *sd = &camera->entities[index].sd;
	bool is_sensor = index == CAMSENSOR_ENTITY_SENSOR;
	bool own_address = !is_sensor && info->address;

	if (!info->model[0])
		return 0;

	v4l2_subdev_init(sd, is_sensor ? &stub_sensor_ops : &stub_ancillary_ops);
	v4l2_set_subdevdata(sd, camera);
	sd->owner = THIS_MODULE;
	sd->dev = &camera->stub->client->dev;
	sd->flags = V4L2_SUBDEV_FL_HAS_DEVNODE | V4L2_SUBDEV_FL_HAS_EVENTS;
	sd->ctrl_handler = &camera->entities[index].handler;
	sd->entity.function = functions[index];
	scnprintf(sd->name, sizeof(sd->name), "%s %u-%04x", info->model,
		  own_address ? info->adapter : firmware->adapter,
		  own_address ? info->address : firmware->address);
	if (!is_sensor)
		return media_entity_pads_init(&sd->entity, 0, NULL);

	sd->internal_ops = &stub_sensor_internal_ops;
	camera->pad.flags = MEDIA_PAD_FL_SOURCE;
	return media_entity_pads_init(&sd->entity, 1, &camera->pad);
}

/* Takes over the table's message if it succeeds. */
struct stub_camera *stub_camera_new(struct stub *stub, const struct stub_table *table)
{
	struct stub_camera *camera = kvzalloc(sizeof(*camera), GFP_KERNEL);
	unsigned int i;
	int ret;

	if (!camera)
		return ERR_PTR(-ENOMEM);

	get_device(&stub->dev);
	camera->stub = stub;
	camera->layout = *table;
	camera->strings_changed = true;
	mutex_init(&camera->lock);

	ret = stub_controls_init(camera);
	for (i = 0; i < CAMSENSOR_ENTITIES && !ret; i++)
		ret = stub_entity_init(camera, i);
	if (ret) {
		camera->layout.message = NULL;
		stub_camera_free(camera);
		return ERR_PTR(ret);
	}

	camera->table = *table;
	return camera;
}

void stub_camera_free(struct stub_camera *camera)
{
	unsigned int i;

	if (!camera)
		return;

	for (i = 0; i < CAMSENSOR_ENTITIES; i++) {
		media_entity_cleanup(&camera->entities[i].sd.entity);
		v4l2_ctrl_handler_free(&camera->entities[i].handler);
	}
	for (i = 0; i < CAMSENSOR_MAX_CONTROLS; i++)
		kfree(camera->menus[i]);
	if (camera->table.message != camera->layout.message)
		kvfree(camera->table.message);
	kvfree(camera->layout.message);
	mutex_destroy(&camera->lock);
	put_device(&camera->stub->dev);
	kvfree(camera);
}

/* Puts @camera, or none, in the place of the present one, whose callers get ENODEV from now on. */
void stub_camera_replace(struct stub *stub, struct stub_camera *camera)
{
	struct stub_request *request, *next;

	lockdep_assert_held(&stub->lock);

	list_for_each_entry_safe(request, next, &stub->requests, link)
		stub_finish(stub, request, -ENODEV);
	wake_up(&stub->callers);
	if (stub->camera)
		list_add_tail(&stub->camera->link, &stub->replaced);
	stub->camera = camera;
	stub->flags &= ~(CAMSENSOR_SNAPSHOT_STREAMING | CAMSENSOR_SNAPSHOT_LP11);
	queue_work(system_unbound_wq, &stub->work);
}

static void stub_camera_retire(struct stub_camera *camera)
{
	unsigned int i;

	if (camera->registered) {
		camera->registered = false;
		v4l2_async_unregister_subdev(&camera->entities[CAMSENSOR_ENTITY_SENSOR].sd);
	}
	for (i = 0; i < CAMSENSOR_ENTITIES; i++)
		if (camera->entities[i].fenced_node)
			put_device(&camera->entities[i].fenced_node->dev);

	mutex_lock(&retired_lock);
	list_add_tail(&camera->link, &retired);
	mod_delayed_work(system_power_efficient_wq, &reaper, HZ);
	mutex_unlock(&retired_lock);
}

void stub_camera_work(struct work_struct *work)
{
	struct stub *stub = container_of(work, struct stub, work);
	struct stub_camera *camera, *old, *next;
	LIST_HEAD(replaced);
	u64 generation;
	int ret = 0;

	mutex_lock(&stub->lock);
	list_splice_init(&stub->replaced, &replaced);
	camera = stub->camera;
	generation = stub->generation;
	mutex_unlock(&stub->lock);

	list_for_each_entry_safe(old, next, &replaced, link)
		stub_camera_retire(old);
	if (!camera)
		return;

	mutex_lock(&camera->lock);
	stub_controls_sync(camera, NULL);
	mutex_unlock(&camera->lock);

	if (!camera->registered) {
		ret = v4l2_async_register_subdev_sensor(
			&camera->entities[CAMSENSOR_ENTITY_SENSOR].sd);
		camera->registered = !ret;
	}

	mutex_lock(&stub->lock);
	if (ret && stub->camera == camera)
		stub_camera_replace(stub, NULL);
	stub->done = true;
	stub->done_generation = generation;
	stub->done_error = ret == -EPROBE_DEFER ? -EAGAIN : ret;
	mutex_unlock(&stub->lock);
	wake_up_interruptible(&stub->reader);
}
