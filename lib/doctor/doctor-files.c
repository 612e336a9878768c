// SPDX-License-Identifier: GPL-2.0-only
/* The doctor's findings that need no hardware: which figure it is that got a camera refused. */
#include "camsensor-abi.h"
#include "description/catalogue.h"
#include "doctor/doctor-private.h"

static const struct doctor_refusal bad_file = {
	"file",
	"Correct the file, and run camsensorctl reload.",
};
static const struct doctor_refusal bad_frequency = {
	"link-frequency",
	"List a link frequency that the description has. It is half of a lane's bit rate.",
};
static const struct doctor_refusal bad_lanes = {
	"lanes",
	"Give the number of lanes that the board wires, and the same in the firmware and the camera "
	"file. The description needs a link for it.",
};
static const struct doctor_refusal bad_clock = {
	"clock",
	"Give the sensor a clock that the description has a link for, and the same in the firmware "
	"and the camera file. Another rate needs other PLL settings.",
};

static bool suits(const struct description *description, const struct sensor_board *board,
		  struct error *error)
{
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;

	return !sensor_new(description, board, NULL, NULL, &sensor, error);
}

const struct doctor_refusal *doctor_judge_board(const struct description *description,
						struct sensor_board board, struct error *error)
{
	struct error ignored;

	if (suits(description, &board, error))
		return NULL;

	/* Give up one fact after another, until the description is content. */
	board.n_link_frequencies = 0;
	if (suits(description, &board, &ignored))
		return &bad_frequency;
	board.lanes = 0;
	if (suits(description, &board, &ignored))
		return &bad_lanes;
	board.clock_hz = 0;
	return suits(description, &board, &ignored) ? &bad_clock : &bad_file;
}

static bool differ(uint64_t ours, uint64_t theirs)
{
	return ours && theirs && ours != theirs;
}

const struct doctor_refusal *doctor_judge_files(const struct camera_file *file,
						const struct camsensor_firmware *firmware,
						struct catalogue *catalogue)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	const char *model = file->n_candidates ? file->candidates[0].model : NULL;
	struct camera_file merged = *file;
	struct error ignored;

	if (firmware && camera_file_merge(&merged, firmware, &ignored) < 0) {
		if (differ(file->board.lanes, firmware->lanes))
			return &bad_lanes;
		return differ(file->board.clock_hz, firmware->clock_hz) ? &bad_clock : &bad_file;
	}

	if (!model && firmware && !file->detect)
		model = catalogue_match(catalogue, firmware);
	if (!model || catalogue_get(catalogue, model, &item, &ignored) < 0)
		return &bad_file;
	return doctor_judge_board(item->description, merged.board, &ignored) ?: &bad_file;
}

void doctor_refuse(struct doctor_report *report, const struct doctor_refusal *refusal,
		   const struct error *error)
{
	refusal = refusal ?: &bad_file;
	doctor_note(report, false, "%s", error->text);
	doctor_conclude(report, refusal->cause, "%s", refusal->advice);
}
