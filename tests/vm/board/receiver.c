// SPDX-License-Identifier: GPL-2.0-only
/*
 * A CSI-2 or parallel receiver: a media device that binds one sensor through
 * v4l2-async and links it to a capture node.
 *
 *   receiver NAME node=NODE chip=CHIP [late=1] [picture=1]
 *   set NAME [picture=1] [deaf=1] [mute=1] [lanes=N]
 *
 * The file "source" shows what the sensor tells a receiver alone. Writing 1 or 0
 * to "stream" starts or stops the sensor with no buffers.
 */
#include <linux/freezer.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "compat.h"
#include "receiver.h"

/* One of the plain receivers that libcamera's simple pipeline accepts. */
#define MEDIA_DRIVER "imx7-csi"

struct receiver {
	struct object object;
	struct platform_device *pdev;
	struct capture *capture;
};

/* Opening a subdev node oopses unless the media device's parent has a driver. */
static struct platform_driver receiver_driver = {
	.driver = { .name = RECEIVER_DRIVER, .suppress_bind_attrs = true },
};

int receiver_driver_register(void)
{
	return platform_driver_register(&receiver_driver);
}

void receiver_driver_unregister(void)
{
	platform_driver_unregister(&receiver_driver);
}

static int source_bound(struct v4l2_async_notifier *notifier, struct v4l2_subdev *source,
			struct v4l2_async_connection *connection)
{
	struct capture *capture = container_of(notifier, struct capture, notifier);
	int pad = 0;
	int ret;

	while (pad < source->entity.num_pads &&
	       !(source->entity.pads[pad].flags & MEDIA_PAD_FL_SOURCE))
		pad++;
	ret = media_create_pad_link(&source->entity, pad, &capture->video.entity, 0,
				    MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE);
	if (ret)
		return ret;

	mutex_lock(&capture->lock);
	capture->source = source;
	capture->source_pad = pad;
	mutex_unlock(&capture->lock);
	return 0;
}

static int source_complete(struct v4l2_async_notifier *notifier)
{
	struct capture *capture = container_of(notifier, struct capture, notifier);
	int ret = 0;

	/* A real one would not check, and would corrupt its device. */
	if (capture->late && !WARN_ON(capture->media.devnode))
		ret = media_device_register(&capture->media);
	return ret ?: v4l2_device_register_subdev_nodes(notifier->v4l2_dev);
}

/* Like most receivers, this one does not stop a sensor that is leaving. */
static void source_unbind(struct v4l2_async_notifier *notifier, struct v4l2_subdev *source,
			  struct v4l2_async_connection *connection)
{
	struct capture *capture = container_of(notifier, struct capture, notifier);

	mutex_lock(&capture->lock);
	capture->source = NULL;
	if (capture->running) {
		capture_stop(capture);
		vb2_queue_error(&capture->queue);
	}
	mutex_unlock(&capture->lock);
}

static const struct v4l2_async_notifier_operations source_ops = {
	.bound = source_bound,
	.complete = source_complete,
	.unbind = source_unbind,
};

static void source_describe_pad(struct v4l2_subdev *source, unsigned int pad, struct seq_file *out)
{
	struct v4l2_mbus_frame_desc desc = {};

	if (v4l2_subdev_call(source, pad, get_frame_desc, pad, &desc))
		return;
	for (unsigned int i = 0; i < desc.num_entries; i++)
		seq_printf(out, "entry pad=%u code=%u length=%u flags=%u channel=%u data_type=%u\n",
			   pad, desc.entry[i].pixelcode, desc.entry[i].length, desc.entry[i].flags,
			   desc.entry[i].bus.csi2.vc, desc.entry[i].bus.csi2.dt);
}

static void source_describe(struct v4l2_subdev *source, unsigned int pad, struct seq_file *out)
{
	struct v4l2_mbus_config config = {};
	u32 skip;

	if (!v4l2_subdev_call(source, pad, get_mbus_config, pad, &config)) {
		seq_printf(out, "bus type=%u", config.type);
		if (config.type == V4L2_MBUS_PARALLEL || config.type == V4L2_MBUS_BT656)
			seq_printf(out, " width=%u flags=%u\n", config.bus.parallel.bus_width,
				   config.bus.parallel.flags);
		else
			seq_printf(out, " lanes=%u flags=%u\n", config.bus.mipi_csi2.num_data_lanes,
				   config.bus.mipi_csi2.flags);
	}
	if (!v4l2_subdev_call(source, sensor, g_skip_frames, &skip))
		seq_printf(out, "skip frames=%u\n", skip);
	for (unsigned int i = 0; i < source->entity.num_pads; i++)
		if (source->entity.pads[i].flags & MEDIA_PAD_FL_SOURCE)
			source_describe_pad(source, i, out);
}

static int source_show(struct seq_file *out, void *unused)
{
	struct capture *capture = out->private;

	mutex_lock(&capture->lock);
	if (capture->source)
		source_describe(capture->source, capture->source_pad, out);
	mutex_unlock(&capture->lock);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(source);

static ssize_t stream_write(struct file *file, const char __user *text, size_t size, loff_t *pos)
{
	struct capture *capture = file->private_data;
	bool on;
	int ret = kstrtobool_from_user(text, size, &on);

	if (ret)
		return ret;
	mutex_lock(&capture->lock);
	if (!on)
		capture_stop(capture);
	else if (!capture->source)
		ret = -ENODEV;
	else
		ret = capture->running ? -EBUSY : capture_start(capture);
	mutex_unlock(&capture->lock);
	return ret < 0 ? ret : size;
}

static const struct file_operations stream_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.write = stream_write,
};

static void receiver_sleep(struct capture *capture)
{
	bool running;

	mutex_lock(&capture->lock);
	running = capture->running;
	capture_stop(capture);

	spin_lock_irq(&board_lock);
	chip_reset(capture->chip);
	spin_unlock_irq(&board_lock);

	if (running && capture_start(capture))
		vb2_queue_error(&capture->queue);
	mutex_unlock(&capture->lock);
}

/*
 * A guest on a 9p root does not survive suspending its devices, so tests stop
 * at pm_test=freezer, where no device callback runs. Kernel threads are frozen
 * after userspace, though: on its way there, this one does what a receiver's
 * suspend and resume callbacks do, and has the sensor lose its registers.
 */
static int receiver_sleeper(void *capture)
{
	set_freezable();
	while (!kthread_should_stop()) {
		set_current_state(TASK_INTERRUPTIBLE);
		if (!freezing(current) && !kthread_should_stop())
			schedule();
		__set_current_state(TASK_RUNNING);

		if (freezing(current)) {
			receiver_sleep(capture);
			try_to_freeze();
		}
	}
	return 0;
}

static void capture_release(struct v4l2_device *v4l2)
{
	struct capture *capture = container_of(v4l2, struct capture, v4l2);

	media_device_cleanup(&capture->media);
	put_device(capture->media.dev);
	kfree(capture);
}

static int receiver_listen(struct capture *capture, struct device *dev)
{
	struct fwnode_handle *endpoint = fwnode_graph_get_next_endpoint(dev_fwnode(dev), NULL);
	struct v4l2_async_connection *connection;

	v4l2_async_nf_init(&capture->notifier, &capture->v4l2);
	capture->notifier.ops = &source_ops;
	connection = v4l2_async_nf_add_fwnode_remote(&capture->notifier, endpoint,
						     struct v4l2_async_connection);
	fwnode_handle_put(endpoint);
	if (IS_ERR(connection))
		return PTR_ERR(connection);
	return v4l2_async_nf_register(&capture->notifier);
}

static void receiver_destroy(struct object *object)
{
	struct receiver *receiver = container_of(object, struct receiver, object);
	struct capture *capture = receiver->capture;

	if (!IS_ERR_OR_NULL(capture->sleeper))
		kthread_stop(capture->sleeper);
	v4l2_async_nf_unregister(&capture->notifier);
	v4l2_async_nf_cleanup(&capture->notifier);
	vb2_video_unregister_device(&capture->video);
	media_device_unregister(&capture->media);
	v4l2_device_unregister(&capture->v4l2);
	device_remove_software_node(&receiver->pdev->dev);
	platform_device_unregister(receiver->pdev);
	v4l2_device_put(&capture->v4l2);
}

static struct capture *capture_new(const char *name, struct chip *chip, struct device *dev)
{
	struct capture *capture = kzalloc(sizeof(*capture), GFP_KERNEL);

	if (!capture)
		return NULL;

	strscpy(capture->name, name, sizeof(capture->name));
	capture->chip = chip;
	mutex_init(&capture->lock);
	capture->media.dev = get_device(dev);
	strscpy(capture->media.driver_name, MEDIA_DRIVER, sizeof(capture->media.driver_name));
	strscpy(capture->media.model, name, sizeof(capture->media.model));
	media_device_init(&capture->media);
	capture->v4l2.mdev = &capture->media;
	capture->v4l2.release = capture_release;
	strscpy(capture->v4l2.name, name, sizeof(capture->v4l2.name));
	/* With a name given, this cannot fail. */
	WARN_ON(v4l2_device_register(dev, &capture->v4l2));
	return capture;
}

static int receiver_set(struct object *object, struct args *args)
{
	struct capture *capture = container_of(object, struct receiver, object)->capture;

	spin_lock_irq(&board_lock);
	capture->picture = args_number(args, "picture", capture->picture);
	capture->deaf = args_number(args, "deaf", capture->deaf);
	capture->mute = args_number(args, "mute", capture->mute);
	capture->lanes = args_number(args, "lanes", capture->lanes);
	spin_unlock_irq(&board_lock);
	return 0;
}

static int receiver_create(struct object *object, struct args *args)
{
	struct receiver *receiver = container_of(object, struct receiver, object);
	struct chip *chip = object_find(args_string(args, "chip"), &chip_object);
	struct board_node *node = object_find(args_string(args, "node"), &node_object);
	struct capture *capture;
	struct device *dev;
	int ret;

	if (!chip || !node)
		return -ENOENT;

	receiver->pdev =
		platform_device_register_simple(RECEIVER_DRIVER, PLATFORM_DEVID_AUTO, NULL, 0);
	if (IS_ERR(receiver->pdev))
		return PTR_ERR(receiver->pdev);
	dev = &receiver->pdev->dev;
	capture = capture_new(object->name, chip, dev);
	if (!capture) {
		platform_device_unregister(receiver->pdev);
		return -ENOMEM;
	}
	receiver->capture = capture;
	capture->late = args_number(args, "late", 0);
	receiver_set(object, args);

	ret = device_add_software_node(dev, node_software(node));
	if (!ret)
		ret = capture_register(capture);
	if (!ret && !capture->late)
		ret = media_device_register(&capture->media);
	if (!ret)
		ret = receiver_listen(capture, dev);
	if (!ret) {
		capture->sleeper = kthread_run(receiver_sleeper, capture, "%s", object->name);
		ret = PTR_ERR_OR_ZERO(capture->sleeper);
	}
	if (ret) {
		receiver_destroy(object);
		return ret;
	}

	debugfs_create_file("source", 0400, object->dir, capture, &source_fops);
	debugfs_create_file("stream", 0200, object->dir, capture, &stream_fops);
	return 0;
}

static void receiver_show(struct object *object, struct seq_file *out)
{
	struct capture *capture = container_of(object, struct receiver, object)->capture;

	seq_printf(out, " video=%d media=%d bound=%d running=%d", capture->video.num,
		   capture->media.devnode ? capture->media.devnode->minor : -1,
		   !!READ_ONCE(capture->source), READ_ONCE(capture->running));
	seq_printf(out, " frames=%u lost=%u dropped=%u wrong_size=%u", capture->frames,
		   capture->lost, capture->dropped, capture->wrong_size);
	seq_printf(out, " missed=%u", capture->missed);
}

const struct object_type receiver_object = {
	.name = "receiver",
	.size = sizeof(struct receiver),
	.create = receiver_create,
	.destroy = receiver_destroy,
	.show = receiver_show,
	.set = receiver_set,
};
