// SPDX-License-Identifier: GPL-2.0-only
/* The calls of driver.h, each between two marks of the tracer. */
#include "learn/driver.h"

#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>

#include "base/clock.h"
#include "cli/interrupt.h"
#include "hw/sysfs.h"
#include "learn/survey.h"

#define POWER_OFF_TIMEOUT_US (2 * US_PER_S)
#define POWER_OFF_POLL_US 50
#define NODE_TIMEOUT_US (5 * US_PER_S)

static bool begin(struct driver *driver)
{
	if (!driver->failure && interrupt_wait(-1, 0) == -EINTR)
		driver->failure = error_set(&driver->error, -EINTR, "interrupted");
	if (!driver->failure && driver->journal->n_records == JOURNAL_MAX_RECORDS)
		driver->failure = error_set(&driver->error, -E2BIG, "more than %d calls are needed",
					    JOURNAL_MAX_RECORDS);
	if (!driver->failure)
		tracer_begin(&driver->tracer);
	return !driver->failure;
}

static void add_record(struct driver *driver, struct record *record)
{
	struct journal *journal = driver->journal;

	record->mode = driver->mode;
	record->is_cropped = driver->is_cropped;
	record->is_check = driver->is_check;
	survey_state(driver->fd, driver->pad, journal, record);
	POOL_APPEND(&journal->pool, journal->records, journal->n_records, *record);
}

static void end(struct driver *driver, struct record record)
{
	driver->failure = tracer_end(&driver->tracer, &record, &driver->error);
	add_record(driver, &record);
}

const struct record *driver_state(const struct driver *driver)
{
	return &driver->journal->records[driver->journal->n_records - 1];
}

/* Sets the links and the receiver for the format that the sensor has now. */
static int prepare_stream(struct driver *driver, struct error *error)
{
	struct source *source = &driver->source;
	int r;

	pipeline_clear(&source->pipeline);
	r = pipeline_plan(source->graph, source->sensor, &(struct pipeline_request){},
			  &source->pipeline, error);
	return r < 0 ? r : pipeline_apply(&source->pipeline, error);
}

static int check_free(struct driver *driver)
{
	struct source *source = &driver->source;
	int r = pipeline_plan(source->graph, source->sensor,
			      &(struct pipeline_request){ .any_format = true }, &source->pipeline,
			      &driver->error);

	if (r >= 0)
		r = video_check_free(&source->pipeline.video, &driver->error);
	driver->pad = source->pipeline.pads[0].pad.index;
	pipeline_clear(&source->pipeline);
	return r;
}

static void remember_settings(struct driver *driver)
{
	const struct graph *graph = driver->source.graph;
	const char *path = driver->wiring.path;

	survey_state(driver->fd, driver->pad, driver->journal, &driver->first);
	driver->link_flags = pool_alloc(&driver->journal->pool, graph->n_links * sizeof(uint32_t));
	for (size_t i = 0; i < graph->n_links; i++)
		driver->link_flags[i] = graph->links[i].flags;
	sysfs_read(path, "power/control", driver->power_control, sizeof(driver->power_control));
	sysfs_read(path, "power/autosuspend_delay_ms", driver->autosuspend_ms,
		   sizeof(driver->autosuspend_ms));
}

/* Each start is to be a cold one. A driver that keeps the power on is not waited for again. */
static void power_off(struct driver *driver)
{
	const char *path = driver->wiring.path;
	uint64_t began_us = clock_now_us();
	char status[16] = "";

	sysfs_write(path, "power/control", "auto");
	while (!driver->stays_on &&
	       sysfs_read(path, "power/runtime_status", status, sizeof(status)) >= 0 &&
	       !streq(status, "suspended") && !streq(status, "unsupported")) {
		uint64_t waited_us = clock_now_us() - began_us;

		driver->stays_on = waited_us > POWER_OFF_TIMEOUT_US;
		clock_sleep_us(POWER_OFF_POLL_US + waited_us / 16);
	}
}

static void take_power(struct driver *driver)
{
	driver->stays_on = false;
	sysfs_write(driver->wiring.path, "power/autosuspend_delay_ms", "0");
	power_off(driver);
}

int driver_open(struct cli *cli, const char *name, struct journal *journal, struct driver *driver)
{
	struct source *source = &driver->source;
	struct error *error = &driver->error;
	int r, status;

	*driver = (struct driver){ .journal = journal, .fd = -1 };
	status = source_open(cli, name, source);
	if (status)
		return status;
	if (source->camera.properties)
		return cli_fail(
			cli, EXIT_FAILED,
			"%s has no kernel driver to learn from; 'camsensorctl cat' shows its description",
			source_name(source));

	r = check_free(driver);
	if (r >= 0)
		r = wiring_find(source->sensor, &driver->wiring, journal, error);
	if (r >= 0)
		r = tracer_open(&driver->tracer, &driver->wiring, journal, error);
	if (r >= 0)
		r = driver->fd = graph_open_node(source->sensor, error);
	if (r < 0)
		return source_fail(source, r, error);

	journal->model = pool_strndup(&journal->pool, source->sensor->name,
				      strcspn(source->sensor->name, " "));
	survey_sensor(driver->fd, driver->pad, journal);
	remember_settings(driver);
	take_power(driver);
	add_record(driver, &(struct record){ CALL_LOOK });
	return EXIT_OK;
}

static int set_interval(const struct driver *driver, struct v4l2_fract interval)
{
	struct v4l2_subdev_frame_interval request = { driver->pad, interval };

	return device_call(driver->fd, VIDIOC_SUBDEV_S_FRAME_INTERVAL, &request);
}

static int set_crop(const struct driver *driver, struct v4l2_rect crop)
{
	struct v4l2_subdev_selection request = { V4L2_SUBDEV_FORMAT_ACTIVE, driver->pad,
						 V4L2_SEL_TGT_CROP, .r = crop };

	return device_call(driver->fd, VIDIOC_SUBDEV_S_SELECTION, &request);
}

static void restore_sensor(struct driver *driver)
{
	const struct journal *journal = driver->journal;

	/* Twice, as the flips decide the code, and one control's range may follow another. */
	for (int pass = 0; pass < 2; pass++) {
		struct v4l2_mbus_framefmt format = driver->first.format;

		if (driver->first.crop.width)
			set_crop(driver, driver->first.crop);
		subdev_set_format(driver->fd, V4L2_SUBDEV_FORMAT_ACTIVE, driver->pad, &format);
		if (driver->first.interval.numerator)
			set_interval(driver, driver->first.interval);
		for (size_t i = 0; i < 2 * journal->n_controls; i++) {
			size_t control = i % journal->n_controls;

			subdev_set_control(driver->fd, journal->controls[control].id,
					   driver->first.values[control].value);
		}
	}
}

/* Links are cut first, since a pad may take only one. */
static void restore_links(struct driver *driver)
{
	struct graph *graph = driver->source.graph;

	for (int enabled = 0; enabled < 2; enabled++)
		for (size_t i = 0; i < graph->n_links; i++)
			if (graph->links[i].flags != driver->link_flags[i] &&
			    !!(driver->link_flags[i] & MEDIA_LNK_FL_ENABLED) == enabled)
				graph_set_link(graph, &graph->links[i], enabled, NULL);
}

void driver_close(struct driver *driver)
{
	const char *path = driver->wiring.path;
	struct error ignored;

	pipeline_clear(&driver->source.pipeline);
	if (driver->fd >= 0) {
		/* After an interrupt it is still held on, and some drivers then refuse a new range. */
		power_off(driver);
		restore_sensor(driver);
		prepare_stream(driver, &ignored);
		if (driver->link_flags)
			restore_links(driver);
	}
	if (*driver->autosuspend_ms)
		sysfs_write(path, "power/autosuspend_delay_ms", driver->autosuspend_ms);
	if (*driver->power_control)
		sysfs_write(path, "power/control", driver->power_control);

	closep(&driver->fd);
	tracer_close(&driver->tracer);
	source_clear(&driver->source);
}

/* The sensor is a new entity now, and udev may still be making its node. */
static int find_again(struct driver *driver, const char *graph_path, const char *name)
{
	uint64_t deadline_us = clock_now_us() + NODE_TIMEOUT_US;
	struct source *source = &driver->source;

	while (driver->fd < 0 && clock_now_us() < deadline_us) {
		clock_sleep_us(NODE_TIMEOUT_US / 100);
		graph_free(TAKE_PTR(source->graph));
		if (graph_open(graph_path, &source->graph, NULL) < 0)
			continue;
		for (size_t i = 0; i < source->graph->n_entities && driver->fd < 0; i++) {
			source->sensor = &source->graph->entities[i];
			if (streq(source->sensor->name, name))
				driver->fd = graph_open_node(source->sensor, NULL);
		}
	}
	if (driver->fd < 0)
		return error_set(
			&driver->error, -ENODEV,
			"'%s' did not return to %s; reload the receiver's driver, and learn without --rebind",
			name, graph_path);
	return 0;
}

void driver_probe(struct driver *driver)
{
	struct pool *pool = &driver->journal->pool;
	struct source *source = &driver->source;
	const char *graph_path = pool_strdup(pool, source->graph->path);
	const char *name = pool_strdup(pool, source->sensor->name);
	const char *directory =
		pool_printf(pool, "/sys/bus/i2c/drivers/%s", driver->journal->driver);
	struct record record = { CALL_PROBE };
	size_t n_links = source->graph->n_links;
	int r;

	close(TAKE_FD(driver->fd));
	graph_free(TAKE_PTR(source->graph));
	r = sysfs_write(directory, "unbind", driver->wiring.device);

	tracer_begin(&driver->tracer);
	if (r >= 0)
		r = sysfs_write(directory, "bind", driver->wiring.device);
	if (r < 0) {
		driver->failure = error_set(&driver->error, r, "cannot bind %s to %s again: %s",
					    driver->wiring.device, directory, strerror(-r));
		return;
	}
	take_power(driver);

	r = tracer_end(&driver->tracer, &record, &driver->error);
	if (r >= 0)
		r = find_again(driver, graph_path, name);
	driver->failure = r;
	if (r < 0)
		return;
	if (source->graph->n_links != n_links)
		driver->link_flags = NULL;
	add_record(driver, &record);
}

void driver_peek(struct driver *driver, size_t address_bytes, const uint16_t *addresses,
		 size_t count)
{
	struct journal *journal = driver->journal;
	_cleanup_close_ int fd =
		open(pool_printf(&journal->pool, "/dev/i2c-%u", driver->wiring.adapter),
		     O_RDWR | O_CLOEXEC);

	if (fd < 0 || !begin(driver))
		return;
	for (size_t i = 0; i < count; i++) {
		uint8_t address[2] = { addresses[i] >> 8, addresses[i] & 0xff }, data[2];
		struct i2c_msg messages[] = {
			{ journal->address, 0, address_bytes, address + 2 - address_bytes },
			{ journal->address, I2C_M_RD, sizeof(data), data },
		};

		device_call(fd, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){ messages, 2 });
	}
	end(driver, (struct record){ CALL_PEEK });
}

void driver_set_format(struct driver *driver, const struct v4l2_mbus_framefmt *format)
{
	struct v4l2_mbus_framefmt asked = *format;
	int r;

	if (!begin(driver))
		return;
	asked.field = V4L2_FIELD_NONE;
	r = subdev_set_format(driver->fd, V4L2_SUBDEV_FORMAT_ACTIVE, driver->pad, &asked);
	end(driver, (struct record){ CALL_FORMAT, .refused = r < 0 });
}

void driver_set_interval(struct driver *driver, struct v4l2_fract interval)
{
	if (begin(driver))
		end(driver, (struct record){ CALL_INTERVAL,
					     .refused = set_interval(driver, interval) < 0 });
}

void driver_set_crop(struct driver *driver, struct v4l2_rect crop)
{
	if (begin(driver))
		end(driver, (struct record){ CALL_CROP, .refused = set_crop(driver, crop) < 0 });
}

void driver_set(struct driver *driver, size_t control, int64_t value)
{
	int r;

	if (driver_state(driver)->values[control].value == value || !begin(driver))
		return;
	r = subdev_set_control(driver->fd, driver->journal->controls[control].id, value);
	end(driver, (struct record){ CALL_SET, control, .refused = r < 0 });
}

bool driver_start(struct driver *driver)
{
	struct pipeline *pipeline = &driver->source.pipeline;
	struct error why;
	int r;

	if (driver->failure)
		return false;
	r = prepare_stream(driver, &why);
	if (r >= 0)
		r = video_prepare(&pipeline->video, false, &why);
	if (!begin(driver))
		return false;
	if (r >= 0)
		r = video_start(&pipeline->video, false, &why);
	end(driver, (struct record){ CALL_START, .refused = r < 0 });
	if (r >= 0)
		return !driver->failure;

	journal_todo(driver->journal, "%s did not start: %s",
		     format_name(&driver_state(driver)->format).text, why.text);
	pipeline_clear(pipeline);
	power_off(driver);
	return false;
}

void driver_stop(struct driver *driver)
{
	struct pipeline *pipeline = &driver->source.pipeline;

	/* Held on, so that the stop and the power-off are two calls. */
	sysfs_write(driver->wiring.path, "power/control", "on");
	if (begin(driver)) {
		device_call(pipeline->video.fd, VIDIOC_STREAMOFF, &pipeline->video.type);
		end(driver, (struct record){ CALL_STOP });
	}
	pipeline_clear(pipeline);
	if (begin(driver)) {
		power_off(driver);
		end(driver, (struct record){ CALL_POWER_OFF });
	}
}
