// SPDX-License-Identifier: GPL-2.0-only
/* What capture tells: the way that the frames took, their rate, and how bright they are. */
#include <math.h>

#include "capture/capture.h"
#include "cli/format.h"

#define TEXT_BINS 8
#define JSON_BINS 64
#define BAR "########################################"

static void report_way(const struct capture *capture, json_object *result)
{
	const struct pipeline *pipeline = &capture->source.pipeline;
	const struct v4l2_mbus_framefmt *format = &pipeline->pads[0].format;
	const char *node = pipeline->links[pipeline->n_links - 1]->sink.entity->node;
	json_object *way = json_add_array(result, "entities");

	for (size_t i = 0; i < pipeline->n_links; i++) {
		cli_print_styled(capture->cli, STYLE_HEADING, "%s -> ",
				 pipeline->links[i]->source.entity->name);
		json_append(way, json_text(pipeline->links[i]->source.entity->name));
	}
	cli_print_styled(capture->cli, STYLE_HEADING, "%s\n", node);
	format_row(capture->cli, "Format", "%s, stored as '%s'", format_name(format).text,
		   fourcc_name(pipeline->fourcc).text);

	json_set_string(result, "node", node);
	json_set_int(result, "width", format->width);
	json_set_int(result, "height", format->height);
	json_set_string(result, "format", sensor_code_name(format->code));
	json_set_string(result, "pixel_format", fourcc_name(pipeline->fourcc).text);
	json_set_int(result, "stride", pipeline->layout.stride);
}

static void report_rate(const struct capture *capture, json_object *result)
{
	struct cadence_result timing = cadence_result(&capture->grab.cadence);
	double stated_s = pipeline_period_s(&capture->source.pipeline);
	const struct cli *cli = capture->cli;

	if (timing.period_s > 0 && stated_s > 0)
		format_row(cli, "Frame rate", "%.3f fps measured, %.3f expected",
			   1 / timing.period_s, 1 / stated_s);
	else if (timing.period_s > 0)
		format_row(cli, "Frame rate", "%.3f fps measured", 1 / timing.period_s);
	format_row(cli, "Frames", "%u received, %u dropped, %u damaged",
		   capture->grab.cadence.n_frames, timing.dropped, capture->grab.n_damaged);

	/* A rate that is not known is infinite here, which JSON gets as null. */
	json_set_real(result, "frame_rate", 1 / timing.period_s);
	json_set_real(result, "expected_frame_rate", 1 / stated_s);
	json_set_int(result, "frames", capture->grab.cadence.n_frames);
	json_set_int(result, "dropped", timing.dropped);
	json_set_int(result, "damaged", capture->grab.n_damaged);
}

static void report_histogram(const struct capture *capture, json_object *result)
{
	unsigned int step = (image_white(&capture->image) + 1) / TEXT_BINS;
	json_object *bins = json_add_array(result, "histogram");

	for (unsigned int i = 0; i < TEXT_BINS; i++) {
		double share = histogram_share(&capture->histogram, (double)i / TEXT_BINS,
					       (i + 1.0) / TEXT_BINS);
		int length = (int)ceil(share * (double)strlen(BAR));

		format_row(capture->cli, i ? "" : "Histogram", "%5u-%-5u %5.1f%%%s%.*s", i * step,
			   (i + 1) * step - 1, 100 * share, length ? " " : "", length, BAR);
	}
	for (unsigned int i = 0; i < JSON_BINS; i++)
		json_append(bins,
			    json_real(histogram_share(&capture->histogram, (double)i / JSON_BINS,
						      (i + 1.0) / JSON_BINS)));
	json_set_int(result, "bits", capture->image.format->bits);
}

static void report_development(const struct capture *capture, json_object *result)
{
	const struct development *development = &capture->development;
	double black = round(development->black * (image_white(&capture->image) + 1));
	const struct cli *cli = capture->cli;

	format_row(cli, "Black level", "%.0f%s", black,
		   development->black_is_guessed ? ", guessed from the picture" : "");
	json_set_real(result, "black_level", black);
	json_set_bool(result, "black_level_guessed", development->black_is_guessed);
	if (capture->image.format->kind == PIXEL_BAYER)
		format_row(cli, "White balance", "red x%.2f, blue x%.2f, guessed from the picture",
			   development->balance[RED], development->balance[BLUE]);
	if (capture->type == FILE_PNG && development->brightening >= 1.05)
		format_row(cli, "Brightened", "x%.1f", development->brightening);
}

static void report_warnings(const struct capture *capture, json_object *result)
{
	bracket_warn(&capture->bracket, result);
	if (!capture->bracket.n_sets &&
	    cadence_is_off(&capture->grab.cadence, pipeline_period_s(&capture->source.pipeline)))
		cli_warn(
			capture->cli, result,
			"The frame rate is not the expected one: 'camsensorctl measure' finds the true figures.");
	if (!capture->image.samples)
		return;
	if (capture->image.shift)
		cli_warn(capture->cli, result,
			 "The receiver seems to shift each sample up by %u bits; that is undone%s.",
			 capture->image.shift,
			 capture->type == FILE_RAW ? " in the histogram" : "");
	/* A bracket is meant to have frames that are too dark, and too bright. */
	if (capture->bracket.n_sets)
		return;
	if (histogram_is_black(&capture->histogram))
		cli_warn(
			capture->cli, result,
			"The picture is black. Uncover the lens, or raise the exposure or the gain.");
	if (histogram_is_clipped(&capture->histogram))
		cli_warn(capture->cli, result,
			 "The picture is clipped. Lower the exposure or the gain.");
}

void capture_report(const struct capture *capture)
{
	json_object *result = json_wrap("warnings", json_object_new_array());
	const char *first = json_item_string(capture->files, 0);
	size_t n_files = json_count(capture->files);

	report_way(capture, result);
	report_rate(capture, result);
	if (capture->image.samples)
		report_histogram(capture, result);
	if (capture->type != FILE_RAW && capture->image.format->kind != PIXEL_COLOUR)
		report_development(capture, result);

	if (capture->bracket.n_sets)
		bracket_report(&capture->bracket, result);

	if (n_files > 1)
		format_row(capture->cli, "Saved", "%s to %s", first,
			   json_item_string(capture->files, n_files - 1));
	else
		format_row(capture->cli, "Saved", "%s", first);
	report_warnings(capture, result);

	json_set_string(result, "file", first);
	json_set(result, "files", json_object_get(capture->files));
	cli_print_json(capture->cli, result);
}
