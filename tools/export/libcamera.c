// SPDX-License-Identifier: GPL-2.0-only
/* The gain helper and the properties that libcamera has compiled in for each model. */
#include <ctype.h>
#include <inttypes.h>

#include "export/export.h"

static void print_class_name(const struct export_job *job, const char *model)
{
	fputs("CameraSensorHelper", job->out);
	for (const char *c = model; *c; c++)
		if (isalnum((unsigned char)*c))
			fputc(c == model ? toupper((unsigned char)*c) : *c, job->out);
}

static json_object *print_gain(FILE *out, const struct gain_model *gain)
{
	json_object *figures = json_object_new_object(), *points;

	if (gain->kind == GAIN_RATIO) {
		fprintf(out,
			"\t\tgain_ = AnalogueGainLinear{ %" PRId64 ", %" PRId64 ", %" PRId64
			", %" PRId64 " };\n",
			gain->m0, gain->c0, gain->m1, gain->c1);
		json_set_int(figures, "m0", gain->m0);
		json_set_int(figures, "c0", gain->c0);
		json_set_int(figures, "m1", gain->m1);
		json_set_int(figures, "c1", gain->c1);
		return figures;
	}
	if (gain->kind == GAIN_DECIBEL) {
		fprintf(out, "\t\tgain_ = AnalogueGainExp{ 1.0, expGainDb(%g) };\n", gain->step_db);
		json_set_real(figures, "step_db", gain->step_db);
		return figures;
	}

	fputs("\t\t/*\n\t\t * Override gain() and gainCode() with straight lines between:\n", out);
	points = json_add_array(figures, "points");
	for (const struct gain_point *p = gain->points; p < gain->points + gain->n_points; p++) {
		json_object *point = json_wrap("code", json_object_new_int64(p->code));

		fprintf(out, "\t\t * { %" PRId64 ", %g },\n", p->code, p->gain);
		json_set_real(point, "gain", p->gain);
		json_append(points, point);
	}
	fputs("\t\t */\n", out);
	return figures;
}

static void print_helper(const struct export_job *job, const char *model,
			 const struct gain_model *gain)
{
	uint32_t black_level = sensor_info(job->sensor)->description->black_level;
	FILE *out = job->out;

	if (job->measured->black_level >= 0)
		black_level = (uint32_t)job->measured->black_level;

	fputs("/* For src/ipa/libipa/camera_sensor_helper.cpp */\nclass ", out);
	print_class_name(job, model);
	fputs(" : public CameraSensorHelper\n{\npublic:\n\t", out);
	print_class_name(job, model);
	fputs("()\n\t{\n", out);
	if (black_level) {
		fprintf(out, "\t\tblackLevel_ = %" PRIu32 ";\n", black_level);
		json_set_int(job->figures, "black_level", black_level);
	}
	json_set(job->figures, "gain", print_gain(out, gain));
	fputs("\t}\n};\nREGISTER_CAMERA_SENSOR_HELPER(\"", out);
	export_print_name(job, model);
	fputs("\", ", out);
	print_class_name(job, model);
	fputs(")\n", out);
}

/* No standard numbers the patterns, so their names have to tell. NULL if libcamera has none such. */
static const char *pattern_mode(const char *name)
{
	static const char *const other_bars[] = { "horizontal", "split", "rolling", "darker",
						  "square" };

	if (strcasestr(name, "solid"))
		return "SolidColor";
	if (strcasestr(name, "pn9"))
		return "Pn9";
	if (!strcasestr(name, "bar"))
		return NULL;

	for (size_t i = 0; i < ARRAY_SIZE(other_bars); i++)
		if (strcasestr(name, other_bars[i]))
			return NULL;
	if (strcasestr(name, "fade") || strcasestr(name, "grey") || strcasestr(name, "gray"))
		return "ColorBarsFadeToGray";
	return "ColorBars";
}

static void print_patterns(const struct export_job *job)
{
	const struct control *control = sensor_control(job->sensor, V4L2_CID_TEST_PATTERN);
	json_object *figures = json_add_object(job->figures, "test_patterns");

	if (!control) {
		fputs("\t.testPatternModes = {},\n", job->out);
		return;
	}

	fputs("\t.testPatternModes = {\n", job->out);
	for (size_t i = 0; i < control->n_menu; i++) {
		const char *mode = i == 0 ? "Off" : pattern_mode(control->menu[i]);

		if (!mode || json_get(figures, mode))
			continue;
		fprintf(job->out, "\t\t{ controls::draft::TestPatternMode%s, %zu },\n", mode, i);
		json_set_int(figures, mode, (int64_t)i);
	}
	fputs("\t},\n", job->out);
}

static void print_delays(const struct export_job *job)
{
	static const char *const delays[][2] = {
		{ "exposure", "exposureDelay" },
		{ "analogue_gain", "gainDelay" },
		{ "vertical_blanking", "vblankDelay" },
		{ "horizontal_blanking", "hblankDelay" },
	};
	json_object *figures = json_add_object(job->figures, "delays");
	unsigned int frames = 0;

	for (size_t i = 0; i < ARRAY_SIZE(delays); i++) {
		const struct control *control = sensor_find_control(job->sensor, delays[i][0]);
		json_object *measured =
			json_get(json_get(job->measured->delays, delays[i][0]), "measured");

		/* libcamera wants a figure even for a blanking that cannot change. */
		if (measured)
			frames = (unsigned int)json_object_get_int(measured);
		else if (control && !(control->flags & V4L2_CTRL_FLAG_READ_ONLY))
			frames = control->delay_frames;
		fprintf(job->out, "\t\t.%s = %u,%s\n", delays[i][1], frames,
			frames || measured ? "" : " /* the description gives none */");
		json_set_int(figures, delays[i][0], frames);
	}
}

int export_libcamera(struct export_job *job)
{
	const struct control *gain = sensor_find_control(job->sensor, "analogue_gain");
	const struct sensor_info *info = sensor_info(job->sensor);
	const uint32_t *pixel_nm = info->description->pixel_size_nm;
	const struct gain_model *law = &job->measured->gain;

	if (gain && law->kind == GAIN_NONE)
		law = &gain->gain;
	if (!gain || law->kind == GAIN_NONE)
		return cli_fail(job->cli, EXIT_FAILED,
				"%s: libcamera needs an analogue_gain control with a gain model",
				info->description->file);

	json_set_string(job->figures, "model", info->model);
	print_helper(job, info->model, law);

	fputs("\n/* For src/libcamera/sensor/camera_sensor_properties.cpp */\n{ \"", job->out);
	export_print_name(job, info->model);
	fprintf(job->out,
		"\", {\n"
		"\t.unitCellSize = { %" PRIu32 ", %" PRIu32 " },%s\n",
		pixel_nm[0], pixel_nm[1], pixel_nm[0] ? "" : " /* the description gives none */");
	print_patterns(job);
	fputs("\t.sensorDelays = {\n", job->out);
	print_delays(job);
	fputs("\t},\n} },\n", job->out);
	return EXIT_OK;
}
