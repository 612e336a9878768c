// SPDX-License-Identifier: GPL-2.0-only
/* Reads what `camsensorctl measure --output` has saved. */
#include <math.h>

#include "base/text.h"
#include "export/export.h"

#define MAX_BYTES (1u << 20)
#define MAX_DELAY_FRAMES 16

/* Returns 1, or 0 for a figure that was not measured, or -1 if it is no number in the range. */
static int read_number(json_object *object, const char *key, double min, double max, double *ret)
{
	json_object *value = json_get(object, key);

	if (!value)
		return 0;
	if (!json_object_is_type(value, json_type_int) &&
	    !json_object_is_type(value, json_type_double))
		return -1;
	*ret = json_object_get_double(value);
	return *ret >= min && *ret <= max ? 1 : -1;
}

static bool read_ratio(json_object *law, struct gain_model *gain)
{
	static const char *const keys[] = { "m0", "c0", "m1", "c1" };
	double values[ARRAY_SIZE(keys)];

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (read_number(law, keys[i], INT32_MIN, INT32_MAX, &values[i]) <= 0)
			return false;
	*gain = (struct gain_model){ GAIN_RATIO, llround(values[0]), llround(values[1]),
				     llround(values[2]), llround(values[3]) };
	return true;
}

static bool read_table(json_object *points, struct measured *measured)
{
	size_t count = json_count(points);

	if (count < 2 || count > ARRAY_SIZE(measured->points))
		return false;
	for (size_t i = 0; i < count; i++) {
		double code, gain;

		if (read_number(json_item(points, i), "code", INT32_MIN, INT32_MAX, &code) <= 0 ||
		    read_number(json_item(points, i), "gain", 1e-3, 1e6, &gain) <= 0)
			return false;
		measured->points[i] = (struct gain_point){ llround(code), gain };
	}
	measured->gain =
		(struct gain_model){ GAIN_TABLE, .points = measured->points, .n_points = count };
	return true;
}

static bool read_gain(json_object *gain, struct measured *measured)
{
	json_object *law = json_get(gain, "measured");

	if (!gain)
		return true;
	if (json_get(law, "m0"))
		return read_ratio(law, &measured->gain);
	if (!json_get(law, "step_db"))
		return read_table(json_get(gain, "points"), measured);
	measured->gain.kind = GAIN_DECIBEL;
	return read_number(law, "step_db", 1e-6, 20, &measured->gain.step_db) > 0;
}

static bool read_black_level(json_object *black, struct measured *measured)
{
	double bits, level;

	if (!black)
		return true;
	if (read_number(black, "bits", 8, 16, &bits) <= 0 ||
	    read_number(black, "measured", 0, exp2(bits - 1), &level) <= 0)
		return false;
	measured->black_level = lround(round(level) * exp2(16 - bits));
	return true;
}

static bool are_good_delays(json_object *delays)
{
	json_object_object_foreach(delays, name, delay) {
		double frames;

		if (!*name || read_number(delay, "measured", 0, MAX_DELAY_FRAMES, &frames) < 0)
			return false;
	}
	return true;
}

int measured_load(struct cli *cli, const char *path, struct measured *measured)
{
	_cleanup_json_ json_object *root = NULL;
	_cleanup_free_ char *text = NULL;
	const char *wrong = NULL;
	json_object *delays;
	struct error error;

	if (text_read_file(path, MAX_BYTES, &text, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	root = json_tokener_parse(text);
	delays = json_get(root, "delays");
	if (json_int(root, "version") != CLI_JSON_VERSION ||
	    !json_object_is_type(delays, json_type_object))
		return cli_fail(cli, EXIT_FAILED,
				"%s: this is not a result of 'camsensorctl measure'", path);

	if (!read_gain(json_get(root, "gain"), measured))
		wrong = "gain";
	else if (!read_black_level(json_get(root, "black_level"), measured))
		wrong = "black_level";
	else if (!are_good_delays(delays))
		wrong = "delays";
	if (wrong)
		return cli_fail(cli, EXIT_FAILED, "%s: '%s' is not as measure writes it", path,
				wrong);
	measured->delays = json_object_get(delays);
	return EXIT_OK;
}

void measured_clear(struct measured *measured)
{
	json_object_put(TAKE_PTR(measured->delays));
}
