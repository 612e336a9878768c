// SPDX-License-Identifier: GPL-2.0-only
/*
 * A silent chip says nothing about why, so each guess is put to a test where there is a harmless
 * one. They go from the most telling to the least, and the first that holds is the conclusion.
 */
#include "base/clock.h"
#include "doctor/doctor-private.h"
#include "hw/probe.h"

#define LONG_WAIT_MS 200

/* Only a guess, since not every GPIO controller reads its outputs back truly. */
static bool guess_stuck(struct exam *exam)
{
	for (size_t i = 0; i < exam->description->n_roles; i++) {
		const struct role *role = &exam->description->roles[i];
		struct hw_role_state state;

		hw_device_get_role(exam->device, i, &state);
		if (state.on == role->idle || state.actual != role->idle)
			continue;
		doctor_conclude(
			exam->report, "stuck",
			"%s (%s) should be %s, but reads back as %s. Look for a short, a second "
			"driver on the net, or a pin that is muxed to another function.",
			role->name, state.source, role_state_name(role, state.on),
			role_state_name(role, state.actual));
		return true;
	}
	return false;
}

static bool guess_address(struct exam *exam)
{
	const struct description *description = exam->description;
	uint16_t address = exam->config->address;
	struct error hint;

	if (camera_address_hint(address, description, &hint)) {
		doctor_conclude(exam->report, "8-bit-address", "%s.", hint.text);
		return true;
	}
	if (address != description->i2c_address &&
	    probe_stranger(exam->device, description->i2c_address)) {
		doctor_conclude(
			exam->report, "wrong-address",
			"A chip answers at 0x%02x, the usual address of %s, and none at 0x%02x.",
			description->i2c_address, description->model, address);
		return true;
	}
	if (address != description->i2c_address && probe_stranger(exam->device, address / 2)) {
		doctor_conclude(exam->report, "8-bit-address",
				"0x%02x is the 8-bit form of 0x%02x, where a chip does answer.",
				address, address / 2);
		return true;
	}
	return false;
}

bool exam_guess_sccb(struct exam *exam)
{
	if (!probe_sccb(exam->device))
		return false;
	doctor_conclude(
		exam->report, "sccb",
		"The chip has its id, but only with a STOP before the read. Set sccb = true in "
		"the i2c group of the description.");
	return true;
}

static bool guess_delay(struct exam *exam)
{
	clock_sleep_us(LONG_WAIT_MS * US_PER_MS);
	if (probe_answers(exam->device, NULL) < 0) {
		doctor_note(exam->report, false, "still no answer after %d ms more", LONG_WAIT_MS);
		return false;
	}
	doctor_conclude(exam->report, "slow-start",
			"The chip answers %d ms later. Lengthen the last delay of power_on; this "
			"board's rails may rise slowly.",
			LONG_WAIT_MS);
	return true;
}

static bool guess_polarity(struct exam *exam)
{
	struct hw_device *device = exam->device;

	for (size_t i = 0; !exam->subject->powered && i < exam->description->n_roles; i++) {
		const struct role *role = &exam->description->roles[i];
		const struct camera_role *wiring =
			camera_chip_role(&exam->file->sensor, role->name);
		bool in_file = wiring && wiring->kind == CAMERA_ROLE_GPIO;
		struct hw_role_state state;
		int r;

		hw_device_get_role(device, i, &state);
		if (!state.wired || (role->kind != ROLE_LINE && !in_file))
			continue;
		r = probe_answers_inverted(device, i);
		if (r < 0)
			continue;

		doctor_note(exam->report, r, "%s with %s the other way round",
			    r ? "the chip answers" : "no answer", role->name);
		if (!r)
			continue;
		doctor_conclude(exam->report, "polarity", "%s has the wrong polarity. Change %s.",
				role->name,
				in_file ? "its active_low in the camera file" :
					  "its GPIO_ACTIVE_ flag in the firmware");
		return true;
	}
	return false;
}

static bool guess_other_module(struct exam *exam)
{
	const struct doctor_case *subject = exam->subject;

	for (size_t i = 0; i < subject->n_known; i++) {
		uint16_t address = subject->known[i]->i2c_address;

		if (address == exam->config->address || !probe_stranger(exam->device, address))
			continue;
		doctor_conclude(
			exam->report, "other-address",
			"Another module may be fitted: a chip answers at 0x%02x, the usual address of",
			address);
		for (size_t j = i; j < subject->n_known; j++)
			if (subject->known[j]->i2c_address == address)
				error_append(&exam->report->advice, "%s %s", j == i ? "" : ",",
					     subject->known[j]->model);
		error_append(&exam->report->advice, ".");
		return true;
	}
	return false;
}

static bool guess_unwired(struct exam *exam)
{
	struct error names = {};

	for (size_t i = 0; i < exam->description->n_roles; i++) {
		struct hw_role_state state;

		hw_device_get_role(exam->device, i, &state);
		if (!state.wired)
			error_append(&names, "%s%s", *names.text ? ", " : "",
				     exam->description->roles[i].name);
	}
	if (*names.text)
		doctor_conclude(
			exam->report, "unwired-role",
			"The chip needs, and nothing switches: %s. Wire each that the board does "
			"not keep on by itself. Else check the cable and the bus.",
			names.text);
	return *names.text;
}

void exam_explain_silence(struct exam *exam)
{
	static bool (*const guesses[])(struct exam *) = {
		guess_address,	guess_delay,	    exam_guess_sccb, guess_stuck,
		guess_polarity, guess_other_module, guess_unwired,
	};

	for (size_t i = 0; i < ARRAY_SIZE(guesses); i++)
		if (guesses[i](exam))
			return;
	doctor_conclude(
		exam->report, "no-answer",
		"All that can be switched is on, and nothing answers. Reseat the cable, check "
		"that this is the connector's bus, and measure the rails and the clock at the "
		"module.");
}
