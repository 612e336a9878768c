// SPDX-License-Identifier: GPL-2.0-only
/*
 * A plan tries each way to a capture node with V4L2's TRY formats, which touch no hardware. To
 * apply it, the same walk is made again with the ACTIVE formats.
 */
#include "frames/pipeline.h"

#include "description/v4l2-tables.h"

#define MAX_SENSOR_FORMATS 256

/* Carries a format through one sub-device, and adds both of its pads to the pipeline. */
static int pass_entity(struct pipeline *pipeline, uint32_t which, struct graph_pad sink,
		       struct graph_pad source, uint32_t source_code, struct error *error)
{
	const struct v4l2_mbus_framefmt *incoming = &pipeline->pads[pipeline->n_pads - 1].format;
	struct pipeline_pad in = { sink, *incoming }, out = { source, *incoming };
	_cleanup_close_ int fd = graph_open_node(sink.entity, error);
	const char *name = sink.entity->name;
	int r;

	if (fd < 0)
		return fd;
	r = subdev_set_format(fd, which, sink.index, &in.format);
	if (r >= 0 && !format_equal(&in.format, incoming))
		return error_set(error, -EPIPE, "'%s' does not take %s: the nearest is %s", name,
				 format_name(incoming).text, format_name(&in.format).text);
	if (r >= 0) {
		/* A rectangle keeps its size from an earlier format, and would cut the frame. */
		in.crop = subdev_select_all(fd, which, sink.index, V4L2_SEL_TGT_CROP, incoming);
		in.compose =
			subdev_select_all(fd, which, sink.index, V4L2_SEL_TGT_COMPOSE, incoming);
		out.crop = subdev_select_all(fd, which, source.index, V4L2_SEL_TGT_CROP, incoming);
		if (source_code)
			out.format.code = source_code;
		r = subdev_set_format(fd, which, source.index, &out.format);
	}
	if (r == -EBUSY)
		return error_set(error, r, "'%s' is in use by another program", name);
	if (r < 0)
		return error_set(error, -EPIPE, "'%s' refuses %s: %s", name,
				 format_name(incoming).text, strerror(-r));
	if (out.format.width != incoming->width || out.format.height != incoming->height)
		return error_set(error, -EPIPE, "'%s' would turn %s into %s", name,
				 format_name(incoming).text, format_name(&out.format).text);

	assert(pipeline->n_pads + 2 <= ARRAY_SIZE(pipeline->pads));
	pipeline->pads[pipeline->n_pads++] = in;
	pipeline->pads[pipeline->n_pads++] = out;
	return 0;
}

/* From the sensor's pad to the node. @last_code is asked of the last sub-device, unless it is 0. */
static int pass_entities(struct pipeline *pipeline, uint32_t which, uint32_t last_code,
			 struct error *error)
{
	pipeline->n_pads = 1;
	for (size_t i = 1; i < pipeline->n_links; i++) {
		int r = pass_entity(pipeline, which, pipeline->links[i - 1]->sink,
				    pipeline->links[i]->source,
				    i + 1 == pipeline->n_links ? last_code : 0, error);

		if (r < 0)
			return r;
	}
	return 0;
}

static const struct v4l2_mbus_framefmt *last_format(const struct pipeline *pipeline)
{
	return &pipeline->pads[pipeline->n_pads - 1].format;
}

static int set_node_format(struct pipeline *pipeline, bool apply, struct error *error)
{
	const struct v4l2_mbus_framefmt *sensor = &pipeline->pads[0].format;
	struct v4l2_mbus_framefmt format = *last_format(pipeline);

	/* Only the sensor knows the range of the YUV that it makes. Not every pad passes that on. */
	if (sensor->colorspace != V4L2_COLORSPACE_RAW) {
		format.colorspace = sensor->colorspace;
		format.ycbcr_enc = sensor->ycbcr_enc;
		format.quantization = sensor->quantization;
	}
	return video_set_format(&pipeline->video, &format, pipeline->fourcc, apply,
				&pipeline->layout, error);
}

static int try_formats(struct pipeline *pipeline, uint32_t fourcc, struct error *error)
{
	const struct pixel_format *wanted = pixel_format_find(fourcc);
	struct video *video = &pipeline->video;
	int r = pass_entities(pipeline, V4L2_SUBDEV_FORMAT_TRY, 0, error);

	/* Some receivers unpack in their last sub-device, whose bus code then has to say so. */
	if (r >= 0 && wanted && !video_offers(video, last_format(pipeline)->code, fourcc))
		r = pass_entities(pipeline, V4L2_SUBDEV_FORMAT_TRY, wanted->code, error);
	if (r < 0)
		return r;

	if (fourcc && !video_offers(video, last_format(pipeline)->code, fourcc))
		return error_set(error, -EPIPE, "%s does not store %s as '%s'", video->entity->node,
				 format_name(&pipeline->pads[0].format).text,
				 fourcc_name(fourcc).text);
	pipeline->fourcc = fourcc ?: video_choose_format(video, last_format(pipeline)->code);
	if (!pipeline->fourcc)
		return error_set(error, -EPIPE, "%s has no pixel format for %s",
				 video->entity->node, format_name(last_format(pipeline)).text);
	return set_node_format(pipeline, false, error);
}

struct search {
	struct pipeline *pipeline;
	uint32_t fourcc;
	size_t length; /* of the ways that are tried now */
	/* The failure of the first way, which is the one that a person would expect to work. */
	int failure;
	struct error *error;
};

static bool try_way(struct search *search, const struct graph_entity *node)
{
	struct pipeline *pipeline = search->pipeline;
	struct error error;
	int r = video_open(node, &pipeline->video, &error);

	if (r == -ENOTSUP)
		return false;
	if (r >= 0)
		r = try_formats(pipeline, search->fourcc, &error);
	if (r >= 0)
		return true;

	video_close(&pipeline->video);
	if (!search->failure) {
		search->failure = r;
		*search->error = error;
	}
	return false;
}

static bool has_entity(const struct pipeline *pipeline, const struct graph_entity *entity)
{
	for (size_t i = 0; i < pipeline->n_links; i++)
		if (pipeline->links[i]->source.entity == entity)
			return true;
	return false;
}

/* NOLINTNEXTLINE(misc-no-recursion): PIPELINE_MAX_LINKS limits the depth */
static bool search_from(struct search *search, const struct graph_entity *entity)
{
	struct pipeline *pipeline = search->pipeline;
	struct graph *graph = pipeline->graph;

	if (entity->function == MEDIA_ENT_F_IO_V4L)
		return pipeline->n_links == search->length && try_way(search, entity);
	if (pipeline->n_links == search->length)
		return false;

	for (struct graph_link *link = graph->links; link < graph->links + graph->n_links; link++) {
		if (link->source.entity != entity || has_entity(pipeline, link->sink.entity))
			continue;
		if (entity == pipeline->sensor && link->source.index != pipeline->pads[0].pad.index)
			continue;
		pipeline->links[pipeline->n_links++] = link;
		if (search_from(search, link->sink.entity))
			return true;
		pipeline->n_links--;
	}
	return false;
}

/* For the format in .pads[0]. The shortest way has the least hardware that could alter a frame. */
static int find_way(struct pipeline *pipeline, uint32_t fourcc, struct error *error)
{
	struct search search = { pipeline, fourcc, .error = error };

	for (search.length = 1; search.length <= PIPELINE_MAX_LINKS; search.length++)
		if (search_from(&search, pipeline->sensor))
			return 0;
	if (search.failure)
		return search.failure;
	return error_set(error, -ENOLINK, "no link in %s leads from '%s' to a capture node",
			 pipeline->graph->path, pipeline->sensor->name);
}

/* A sensor may answer with another Bayer order, since that follows its flips. */
static bool is_same_but_for_flips(uint32_t asked, uint32_t code)
{
	const struct bus_format *format = bus_format_find(asked);

	for (int flips = 0; format && flips < 4; flips++)
		if (bus_format_flip(format, flips & 1, flips & 2) == code)
			return true;
	return asked == code;
}

/* Changes the format in .pads[0] to what @change has, where that is not 0. */
static int choose_sensor_format(struct pipeline *pipeline, const struct v4l2_mbus_framefmt *change,
				struct error *error)
{
	struct pipeline_pad *pad = &pipeline->pads[0];
	struct v4l2_mbus_framefmt asked = { .width = change->width ?: pad->format.width,
					    .height = change->height ?: pad->format.height,
					    .code = change->code ?: pad->format.code,
					    .field = V4L2_FIELD_NONE };
	int r;

	if (format_equal(&asked, &pad->format))
		return 0;
	pad->format = asked;
	r = subdev_set_format(pipeline->sensor_fd, V4L2_SUBDEV_FORMAT_TRY, pad->pad.index,
			      &pad->format);
	if (r < 0)
		return error_set(error, r, "cannot try a format on '%s': %s",
				 pipeline->sensor->name, strerror(-r));
	if (pad->format.width != asked.width || pad->format.height != asked.height ||
	    !is_same_but_for_flips(asked.code, pad->format.code))
		return error_set(error, -EINVAL, "'%s' has no %s: the nearest is %s",
				 pipeline->sensor->name, format_name(&asked).text,
				 format_name(&pad->format).text);
	return 0;
}

static bool find_other_format(struct pipeline *pipeline, uint32_t fourcc)
{
	struct v4l2_mbus_framefmt formats[MAX_SENSOR_FORMATS];
	size_t count = subdev_list_formats(pipeline->sensor_fd, pipeline->pads[0].pad.index,
					   formats, ARRAY_SIZE(formats));
	struct error ignored;

	for (size_t i = 0; i < count; i++)
		if (choose_sensor_format(pipeline, &formats[i], &ignored) >= 0 &&
		    find_way(pipeline, fourcc, &ignored) >= 0)
			return true;
	return false;
}

/* The picture leaves by the lowest pad. A further one carries embedded data. */
static int find_sensor_pad(struct pipeline *pipeline, struct error *error)
{
	const struct graph *graph = pipeline->graph;
	struct graph_pad *pad = &pipeline->pads[0].pad;

	for (size_t i = 0; i < graph->n_links; i++) {
		const struct graph_pad *source = &graph->links[i].source;

		if (source->entity == pipeline->sensor &&
		    (!pad->entity || source->index < pad->index))
			*pad = *source;
	}
	if (!pad->entity)
		return error_set(error, -ENOLINK, "'%s' has no link in %s", pipeline->sensor->name,
				 graph->path);
	return 0;
}

int pipeline_plan(struct graph *graph, const struct graph_entity *sensor,
		  const struct pipeline_request *request, struct pipeline *pipeline,
		  struct error *error)
{
	const struct v4l2_mbus_framefmt change = { request->width, request->height, request->code };
	struct pipeline_pad *first = &pipeline->pads[0];
	int r;

	*pipeline = (struct pipeline){ graph, sensor, graph_open_node(sensor, error) };
	if (pipeline->sensor_fd < 0)
		return pipeline->sensor_fd;
	r = find_sensor_pad(pipeline, error);
	if (r < 0)
		return r;
	r = subdev_get_format(pipeline->sensor_fd, first->pad.index, &first->format);
	if (r < 0)
		return error_set(error, r, "cannot read the format of '%s': %s", sensor->name,
				 strerror(-r));
	if (first->format.field == V4L2_FIELD_ANY)
		first->format.field = V4L2_FIELD_NONE;
	r = choose_sensor_format(pipeline, &change, error);
	if (r < 0)
		return r;

	r = find_way(pipeline, request->fourcc, error);
	if (r == -EPIPE && request->any_format && find_other_format(pipeline, request->fourcc)) {
		pipeline->passed_over = *error;
		return 0;
	}
	return r;
}

static bool is_on_way(const struct pipeline *pipeline, const struct graph_link *link)
{
	for (size_t i = 0; i < pipeline->n_links; i++)
		if (pipeline->links[i] == link)
			return true;
	return false;
}

/* Whether the sensor's frames get to @entity, by the way or by links that are enabled now. */
/* NOLINTNEXTLINE(misc-no-recursion): @depth limits it */
static bool is_fed(const struct pipeline *pipeline, const struct graph_entity *entity, size_t depth)
{
	const struct graph *graph = pipeline->graph;

	if (entity == pipeline->sensor)
		return true;
	for (size_t i = 0; depth > 0 && i < graph->n_links; i++) {
		const struct graph_link *link = &graph->links[i];

		if (link->sink.entity == entity &&
		    (link->flags & MEDIA_LNK_FL_ENABLED || is_on_way(pipeline, link)) &&
		    is_fed(pipeline, link->source.entity, depth - 1))
			return true;
	}
	return false;
}

/*
 * A receiver may refuse to start, or wait, for every node that an enabled link ties to the stream.
 * So each branch that an earlier program has left is cut whole, with the links that lead into it.
 */
bool pipeline_switches(const struct pipeline *pipeline, const struct graph_link *link)
{
	bool enabled = link->flags & MEDIA_LNK_FL_ENABLED;

	if (link->flags & MEDIA_LNK_FL_IMMUTABLE)
		return false;
	if (is_on_way(pipeline, link))
		return !enabled;
	return enabled && is_fed(pipeline, link->sink.entity, PIPELINE_MAX_LINKS);
}

static int apply_links(struct pipeline *pipeline, struct error *error)
{
	struct graph *graph = pipeline->graph;
	_cleanup_free_ bool *cut = calloc(graph->n_links, sizeof(*cut));
	int r = 0;

	if (!cut)
		return error_oom(error);
	for (size_t i = 0; i < graph->n_links; i++)
		cut[i] = !is_on_way(pipeline, &graph->links[i]) &&
			 pipeline_switches(pipeline, &graph->links[i]);

	for (size_t i = 0; i < graph->n_links && r >= 0; i++)
		if (cut[i])
			r = graph_set_link(graph, &graph->links[i], false, error);
	for (size_t i = 0; i < pipeline->n_links && r >= 0; i++)
		if (pipeline_switches(pipeline, pipeline->links[i]))
			r = graph_set_link(graph, pipeline->links[i], true, error);
	if (r == -EBUSY)
		error_append(error, "; another program is using the camera");
	return r;
}

/* Setting the present format again would make many drivers reset their controls. */
static int apply_sensor_format(struct pipeline *pipeline, struct error *error)
{
	struct pipeline_pad *pad = &pipeline->pads[0];
	struct v4l2_mbus_framefmt present;
	int r = subdev_get_format(pipeline->sensor_fd, pad->pad.index, &present);

	if (r >= 0 && !format_equal(&present, &pad->format))
		r = subdev_set_format(pipeline->sensor_fd, V4L2_SUBDEV_FORMAT_ACTIVE,
				      pad->pad.index, &pad->format);
	if (r < 0)
		return error_set(error, r, "cannot set %s on '%s': %s",
				 format_name(&pad->format).text, pipeline->sensor->name,
				 strerror(-r));
	return 0;
}

int pipeline_apply(struct pipeline *pipeline, struct error *error)
{
	uint32_t last_code = last_format(pipeline)->code;
	int r;

	r = video_check_free(&pipeline->video, error);
	if (r < 0)
		return r;
	r = apply_links(pipeline, error);
	if (r < 0)
		return r;
	r = apply_sensor_format(pipeline, error);
	if (r < 0)
		return r;
	r = pass_entities(pipeline, V4L2_SUBDEV_FORMAT_ACTIVE, last_code, error);
	if (r < 0)
		return r;
	return set_node_format(pipeline, true, error);
}

void pipeline_clear(struct pipeline *pipeline)
{
	video_close(&pipeline->video);
	if (pipeline->sensor)
		closep(&pipeline->sensor_fd);
	pipeline->sensor = NULL;
}

double pipeline_period_s(const struct pipeline *pipeline)
{
	return subdev_frame_period_s(pipeline->sensor_fd, pipeline->pads[0].pad.index,
				     &pipeline->pads[0].format);
}
