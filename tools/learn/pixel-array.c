// SPDX-License-Identifier: GPL-2.0-only
/* Writes the pixel array and each mode's part of it, as far as the driver's selections make sense. */
#include "learn/lesson-private.h"

static void write_rect(const char *key, const struct v4l2_rect *rect, FILE *out)
{
	if (rect->width)
		fprintf(out, "%s = [%d, %d, %u, %u];", key, rect->left, rect->top, rect->width,
			rect->height);
}

/* Some drivers work their selections out from the mode, so these say nothing of the chip. */
static bool has_moving_bounds(const struct lesson *lesson)
{
	for (size_t i = 1; i < lesson->n_modes; i++)
		if (lesson->modes[i].start->bounds.width != lesson->modes[0].start->bounds.width)
			return true;
	return false;
}

/* The size that holds every mode. */
static struct v4l2_rect largest_size(const struct lesson *lesson)
{
	struct v4l2_rect size = {};

	for (size_t i = 0; i < lesson->n_modes; i++) {
		size.width = MAX(size.width, lesson->modes[i].start->format.width);
		size.height = MAX(size.height, lesson->modes[i].start->format.height);
	}
	return size;
}

const struct v4l2_rect *whole_array(struct lesson *lesson)
{
	struct journal *journal = lesson->journal;
	const struct v4l2_rect *whole = journal->native.width ? &journal->native : &journal->bounds;

	if (!whole->width || has_moving_bounds(lesson))
		return NULL;
	for (size_t i = 0; i < lesson->n_modes; i++) {
		const struct v4l2_rect *crop = &lesson->modes[i].start->crop;

		if (crop->left + crop->width > whole->left + whole->width ||
		    crop->top + crop->height > whole->top + whole->height) {
			journal_todo(journal,
				     "pixel_array: the driver's is smaller than its crops");
			return NULL;
		}
	}
	return whole;
}

void write_pixel_array(struct lesson *lesson, FILE *out)
{
	const struct v4l2_rect *whole = whole_array(lesson);
	struct journal *journal = lesson->journal;

	if (has_moving_bounds(lesson)) {
		fprintf(out, "pixel_array = { size = [%u, %u]; };\n", largest_size(lesson).width,
			largest_size(lesson).height);
		journal_todo(
			journal,
			"pixel_array: the driver's changes with the mode; assumed: it is the largest size, and smaller ones are binned");
	}
	if (!whole)
		return;
	fprintf(out, "pixel_array = { size = [%u, %u];", whole->left + whole->width,
		whole->top + whole->height);
	write_rect(" active", &journal->active, out);
	write_rect(" bounds", &journal->bounds, out);
	fputs(" };\n", out);
}

/* A driver may move the crop by a pixel, to keep the Bayer order under a flip. */
static const char *spell_crop_edge(struct lesson *lesson, size_t mode, bool is_top)
{
	const struct record *start = lesson->modes[mode].start;
	int flip = is_top ? lesson->vflip : lesson->hflip;
	int32_t edges[2];

	edges[0] = edges[1] = is_top ? start->crop.top : start->crop.left;
	for (size_t i = 0; i < lesson->n_samples; i++) {
		const struct record *record = lesson->samples[i].record;

		if (lesson->samples[i].mode == mode && record->call == CALL_START)
			edges[is_on(record, flip)] = is_top ? record->crop.top : record->crop.left;
	}
	if (flip < 0 || edges[0] == edges[1])
		return lesson_printf(lesson, "%d", edges[0]);
	return lesson_printf(lesson, "\"%s ? %d : %d\"", lesson->names[flip], edges[1], edges[0]);
}

void write_crop(struct lesson *lesson, size_t mode, FILE *out)
{
	const struct record *start = lesson->modes[mode].start;

	if (has_moving_bounds(lesson))
		fprintf(out, "\t\tbinning = %u;\n",
			MIN(largest_size(lesson).width / MAX(start->format.width, 1),
			    largest_size(lesson).height / MAX(start->format.height, 1)));
	else if (whole_array(lesson) && start->crop.width)
		fprintf(out, "\t\tcrop = (%s, %s, %u, %u);\n", spell_crop_edge(lesson, mode, false),
			spell_crop_edge(lesson, mode, true), start->crop.width, start->crop.height);
}
