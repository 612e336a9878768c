// SPDX-License-Identifier: GPL-2.0-only
/* The camera's subdev, which the stub presents: what the stub is told, and what it remembers. */
#include "camera/private.h"

int subdev_read_state(struct camera *camera, struct camsensor_snapshot *snapshot)
{
	int r = stub_device_get_state(camera->stub, snapshot);

	if (r < 0)
		return r;

	camera->demands &= ~(DEMAND_RECEIVER | DEMAND_LP11 | DEMAND_RUNTIME_PM | DEMAND_SUSPEND);
	if (snapshot->flags & CAMSENSOR_SNAPSHOT_STREAMING)
		camera->demands |= DEMAND_RECEIVER;
	if (snapshot->flags & CAMSENSOR_SNAPSHOT_LP11)
		camera->demands |= DEMAND_LP11;
	if (snapshot->flags & CAMSENSOR_SNAPSHOT_IN_USE)
		camera->demands |= DEMAND_RUNTIME_PM;
	if (snapshot->flags & CAMSENSOR_SNAPSHOT_SUSPENDED)
		camera->demands |= DEMAND_SUSPEND;
	return 0;
}

void subdev_attach(struct camera *camera)
{
	const struct module *module = camera->module;
	const struct camera_file *file = &module->setup->file;
	struct stub_view *view = &camera->stub_view;

	*view = (struct stub_view){
		.rotation = file->rotation,
		.orientation = file->orientation,
		.eeprom = module->eeprom,
		.eeprom_size = file->eeprom.size,
		.receiver_streams = camera->demands & DEMAND_RECEIVER,
	};
	module_for_each_chip(chip, module) {
		typeof(view->entities[0]) *entity = &view->entities[chip - module->chips];
		int adapter = hw_device_adapter(chip->device);

		if (sensor_is_ready(chip->engine))
			entity->chip = chip->engine;
		if (adapter >= 0) {
			entity->adapter = (uint32_t)adapter;
			entity->address = hw_device_config(chip->device)->address;
		}
	}
}

int subdev_describe(struct camera *camera, struct error *error)
{
	subdev_attach(camera);
	return stub_link_describe(camera->link, error);
}

static void subdev_update(struct camera *camera)
{
	struct error error;
	int r;

	if (!camera->stub || !camera_is_identified(camera))
		return;

	camera->stub_view.receiver_streams = camera->demands & DEMAND_RECEIVER;
	if (stub_link_is_postponed(camera->link) && !camera->stub_view.receiver_streams)
		r = subdev_describe(camera, &error);
	else
		r = stub_link_update(camera->link, &error);
	if (r < 0 && r != -ENODEV)
		camera_fail(camera, r, &error);
}

int subdev_reply(struct camera *camera, const struct camsensor_event *request, int code)
{
	if (code == -ENOMEDIUM)
		code = -EIO;
	if (!camera_is_identified(camera))
		return stub_device_refuse(camera->stub, request->id, code < 0 ? code : -EIO);

	camera->stub_view.receiver_streams = camera->demands & DEMAND_RECEIVER;
	return stub_link_reply(camera->link, request, MIN(code, 0));
}

void camera_commit(struct camera *camera)
{
	camera_save(camera);
	subdev_update(camera);
	camera_publish(camera);
}

void camera_commit_controls(struct camera *camera)
{
	camera->new_controls = true;
	subdev_update(camera);
	camera_publish(camera);
}
