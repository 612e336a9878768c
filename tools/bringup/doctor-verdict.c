// SPDX-License-Identifier: GPL-2.0-only
/* From what arrived, and what the chip's registers say, to a cause. A judge returns true to go on. */
#include "bringup/doctor-verdict.h"

#include <math.h>

/* A few real samples at the end of a line may look like the mark. */
#define FILL_SLACK_PIXELS 8

static size_t written_bytes(const uint8_t *line, size_t length, uint8_t mark)
{
	while (length > 0 && line[length - 1] == mark)
		length--;
	return length;
}

void frame_find_filled(const struct frame_layout *layout, const uint8_t *data, uint8_t mark,
		       uint32_t *width, uint32_t *height)
{
	size_t length = frame_line_bytes(layout), longest = 0;

	*height = 0;
	for (uint32_t y = 0; y < layout->height; y++) {
		size_t written = written_bytes(data + (size_t)y * layout->stride, length, mark);

		longest = MAX(longest, written);
		if (written > 0)
			*height = y + 1;
	}
	*width = (uint32_t)((uint64_t)longest * layout->width / length);
}

static bool differs(uint32_t found, uint32_t declared)
{
	return found && declared && found != declared;
}

static bool is_unfilled(const struct frames_evidence *evidence)
{
	return evidence->filled_height < evidence->declared.height ||
	       evidence->filled_width + FILL_SLACK_PIXELS < evidence->declared.width;
}

/* A receiver may have more lanes than it uses, so they are blamed only if frames do fail. */
static bool judge_lanes(const struct frames_evidence *evidence, struct doctor_report *report)
{
	uint32_t lanes = evidence->declared.lanes;

	if (differs(evidence->chip.lanes, lanes)) {
		doctor_note(report, false,
			    "the chip's registers select %u lanes, but the board has %u",
			    evidence->chip.lanes, lanes);
		doctor_conclude(
			report, "lane-count",
			"The description's tables are for %u lanes. Write the value for %u, or "
			"correct data-lanes in the device tree.",
			evidence->chip.lanes, lanes);
		return false;
	}
	if (differs(evidence->receiver_lanes, lanes)) {
		doctor_note(report, false, "the sensor sends on %u lanes, but the receiver has %u",
			    lanes, evidence->receiver_lanes);
		doctor_conclude(
			report, "lane-count",
			"Give both endpoints in the device tree the same data-lanes: as many as "
			"are wired.");
		return false;
	}
	return true;
}

static bool judge_registers(const struct frames_evidence *evidence, struct doctor_report *report)
{
	const struct frames_shape *chip = &evidence->chip, *declared = &evidence->declared;

	if (differs(chip->width, declared->width) || differs(chip->height, declared->height)) {
		doctor_note(report, false,
			    "the chip's registers give %ux%u, but the mode says %ux%u",
			    chip->width ?: declared->width, chip->height ?: declared->height,
			    declared->width, declared->height);
		doctor_conclude(report, "size-mismatch",
				"Correct the mode's size, or the table that sets the output size.");
		return false;
	}
	if (differs(chip->bits, declared->bits)) {
		doctor_note(report, false,
			    "the chip's registers give %u bits, but the format has %u", chip->bits,
			    declared->bits);
		doctor_conclude(
			report, "format-mismatch",
			"Correct the format's code, or the table that sets the depth. A receiver "
			"drops lines of a type that it was not told of.");
		return false;
	}
	return true;
}

static void explain_failure(const struct frames_evidence *evidence, struct doctor_report *report)
{
	if (evidence->outcome == FRAMES_REFUSED && evidence->code == -EPIPE)
		doctor_conclude(report, "format-mismatch",
				"The receiver cannot take this size or format. Choose another with "
				"camsensorctl set-mode.");
	else if (evidence->outcome == FRAMES_REFUSED)
		doctor_conclude(
			report, "receiver",
			"See dmesg for the receiver's reason. The usual ones are the lanes, the "
			"link frequency, and too little CMA memory.");
	else if (evidence->outcome == FRAMES_DAMAGED)
		doctor_conclude(
			report, "size-mismatch",
			"The frames are most likely not of the size or depth that the mode "
			"declares. A wrong link frequency or a poor cable damages them too; dmesg "
			"may tell which.");
	else
		doctor_conclude(
			report, "no-frames",
			"The chip takes its start, but the receiver sees nothing. Reseat the cable. "
			"Then compare the tables with the datasheet: stream_on, the number of "
			"lanes, the link frequency, and whether the clock lane is continuous.");
}

static bool judge_arrival(const struct frames_evidence *evidence, struct doctor_report *report)
{
	if (evidence->outcome == FRAMES_ARRIVED) {
		doctor_note(report, true, "%u frames arrive, and %u are dropped",
			    evidence->cadence->n_frames, cadence_result(evidence->cadence).dropped);
		return judge_registers(evidence, report);
	}

	doctor_note(report, false, "%s", evidence->failure);
	if (evidence->code != -EPIPE && !judge_lanes(evidence, report))
		return false;
	if (judge_registers(evidence, report))
		explain_failure(evidence, report);
	return false;
}

static bool judge_fill(const struct frames_evidence *evidence, struct doctor_report *report)
{
	if (!evidence->histogram || !is_unfilled(evidence))
		return true;

	doctor_note(report, false, "a frame fills only %ux%u of the mode's %ux%u pixels",
		    evidence->filled_width, evidence->filled_height, evidence->declared.width,
		    evidence->declared.height);
	if (!judge_lanes(evidence, report))
		return false;
	if (evidence->filled_height == 0)
		doctor_conclude(
			report, "format-mismatch",
			"Frames begin and end, but the receiver keeps none of their lines. The chip "
			"most likely sends another depth or format than the description declares.");
	else
		doctor_conclude(
			report, "size-mismatch",
			"The chip sends a smaller frame, or fewer bits, than the mode declares. "
			"Correct the mode's size and format, or its table.");
	return false;
}

static void judge_rate(const struct frames_evidence *evidence, struct doctor_report *report)
{
	struct cadence_result timing = cadence_result(evidence->cadence);
	double ratio, clock_hz;

	if (evidence->period_s == 0 || timing.period_s == 0)
		return;
	ratio = evidence->period_s / timing.period_s;
	if (!cadence_is_off(evidence->cadence, evidence->period_s)) {
		doctor_note(report, true, "the frame rate is %.2f fps, for %.2f described",
			    1 / timing.period_s, 1 / evidence->period_s);
		return;
	}

	doctor_note(report, false, "the frame rate is %.2f fps, %.1f%% %s the described %.2f",
		    1 / timing.period_s, 100 * fabs(ratio - 1), ratio > 1 ? "above" : "below",
		    1 / evidence->period_s);
	clock_hz = other_usual_clock_hz(evidence->clock_hz, ratio);
	if (clock_hz > 0)
		doctor_conclude(
			report, "frame-rate",
			"An external clock of %g MHz, in place of %g MHz, would explain it: check "
			"the module's crystal, or the clock in the device tree. If the clock is "
			"right, camsensorctl measure gives the true pixel rate.",
			clock_hz / 1e6, evidence->clock_hz / 1e6);
	else
		doctor_conclude(
			report, "frame-rate",
			"No usual external clock explains it, so the PLL makes %.3f times the "
			"description's pixel_rate, or a length is wrong. camsensorctl measure gives "
			"the true pixel rate.",
			ratio);
}

static void judge_picture(const struct histogram *histogram, struct doctor_report *report)
{
	double bright = 100 * histogram_level(histogram, 0.99);

	if (histogram_is_black(histogram)) {
		doctor_note(report, false,
			    "the picture is black: its brightest parts are at %.0f%%", bright);
		doctor_conclude(
			report, "black-picture",
			"Uncover the lens and add light, or raise the exposure and the gain with "
			"camsensorctl set. If it stays black, check the analogue rail, and the "
			"registers that the exposure is written to.");
	} else if (histogram_is_clipped(histogram)) {
		doctor_note(report, false, "%.0f%% of the picture is clipped",
			    100 * histogram_share(histogram, HISTOGRAM_CLIPPED, 1));
		doctor_conclude(
			report, "clipped-picture",
			"Lower the exposure and the gain with camsensorctl set. If it stays "
			"white, check the registers that they are written to.");
	} else {
		doctor_note(report, true, "the picture's levels are from %.0f%% to %.0f%%",
			    100 * histogram_level(histogram, 0.01), bright);
	}
}

void doctor_judge_frames(const struct frames_evidence *evidence, struct doctor_report *report)
{
	if (!judge_arrival(evidence, report) || !judge_fill(evidence, report))
		return;
	judge_rate(evidence, report);
	/* A test pattern may rightly be all white or all black. */
	if (evidence->histogram && !evidence->test_pattern)
		judge_picture(evidence->histogram, report);
}
