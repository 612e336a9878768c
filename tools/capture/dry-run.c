// SPDX-License-Identifier: GPL-2.0-only
/* capture --dry-run: the plan as media-ctl and v4l2-ctl commands. */
#include "capture/capture.h"
#include "cli/quote.h"

/* The first frames of a stream are often bad. */
#define USUAL_SKIP 2

static void emit(const struct capture *capture, json_object *commands, const struct error *line)
{
	cli_print(capture->cli, "%s\n", line->text);
	json_append(commands, json_text(line->text));
}

/* media-ctl cannot read a name that has a quote in it, but it takes the entity's id too. */
static void append_pad(struct error *text, struct graph_pad pad)
{
	if (strpbrk(pad.entity->name, "'\""))
		error_append(text, "%u:%u", pad.entity->id, pad.index);
	else
		error_append(text, "'%s':%u", pad.entity->name, pad.index);
}

static void emit_media_ctl(const struct capture *capture, json_object *commands, const char *option,
			   const struct error *argument)
{
	struct error line;

	error_format(&line, "media-ctl -d %s %s %s", shell_quote(capture->source.graph->path).text,
		     option, shell_quote(argument->text).text);
	emit(capture, commands, &line);
}

static void emit_links(const struct capture *capture, json_object *commands, bool enable)
{
	const struct graph *graph = capture->source.graph;

	for (size_t i = 0; i < graph->n_links; i++) {
		const struct graph_link *link = &graph->links[i];
		bool enabled = link->flags & MEDIA_LNK_FL_ENABLED;
		struct error argument = {};

		if (enabled == enable || !pipeline_switches(&capture->source.pipeline, link))
			continue;
		append_pad(&argument, link->source);
		error_append(&argument, " -> ");
		append_pad(&argument, link->sink);
		error_append(&argument, " [%d]", enable);
		emit_media_ctl(capture, commands, "-l", &argument);
	}
}

static void emit_format(const struct capture *capture, json_object *commands,
			const struct pipeline_pad *pad)
{
	const struct v4l2_mbus_framefmt *format = &pad->format;
	struct error argument = {};

	append_pad(&argument, pad->pad);
	error_append(&argument, " [fmt:%s field:none", format_name(format).text);
	if (pad->crop)
		error_append(&argument, " crop:(0,0)/%ux%u", format->width, format->height);
	if (pad->compose)
		error_append(&argument, " compose:(0,0)/%ux%u", format->width, format->height);
	error_append(&argument, "]");
	emit_media_ctl(capture, commands, "-V", &argument);
}

static void emit_stream(const struct capture *capture, json_object *commands)
{
	const struct pipeline *pipeline = &capture->source.pipeline;
	const char *path = capture->path, *dot = strrchr(basename(path), '.');
	uint32_t skip = capture->request.skip;
	struct error line, format, file;

	if (skip == GRAB_SKIP_AUTO)
		skip = MAX(capture->request.min_skip, USUAL_SKIP);
	/* v4l2-ctl saves frames only as they come. */
	if (capture->type != FILE_RAW && dot)
		error_format(&file, "%.*s.raw", (int)(dot - path), path);
	else
		error_format(&file, "%s", path);

	error_format(&format, "width=%u,height=%u,pixelformat=%s", pipeline->layout.width,
		     pipeline->layout.height, fourcc_name(pipeline->fourcc).text);
	error_format(&line,
		     "v4l2-ctl -d %s --set-fmt-video %s --stream-mmap --stream-skip %u "
		     "--stream-count %u --stream-to %s",
		     shell_quote(pipeline->video.entity->node).text, shell_quote(format.text).text,
		     skip, capture->request.count, shell_quote(file.text).text);
	emit(capture, commands, &line);
}

void capture_print_commands(const struct capture *capture)
{
	const struct pipeline *pipeline = &capture->source.pipeline;
	json_object *commands = json_object_new_array();

	emit_links(capture, commands, false);
	emit_links(capture, commands, true);
	for (size_t i = 0; i < pipeline->n_pads; i++)
		emit_format(capture, commands, &pipeline->pads[i]);
	emit_stream(capture, commands);
	cli_print_json(capture->cli, json_wrap("commands", commands));
}
