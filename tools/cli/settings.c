// SPDX-License-Identifier: GPL-2.0-only
#include "cli/settings.h"

const struct setting *settings_find(const struct settings *settings, const char *name)
{
	for (size_t i = 0; i < settings->count; i++)
		if (streq(settings->items[i].name, name))
			return &settings->items[i];
	return NULL;
}

/* A boolean's word, or the name of a menu's item; -1 if it is neither. */
static int64_t word_value(json_object *info, const char *text)
{
	static const char *const booleans[] = { "off", "on", "false", "true", "no", "yes" };
	json_object *items = json_get(info, "items");

	for (size_t i = 0; streq(json_string(info, "type"), "boolean") && i < ARRAY_SIZE(booleans);
	     i++)
		if (!strcasecmp(text, booleans[i]))
			return (int64_t)(i % 2);
	for (size_t i = 0; i < json_count(items); i++)
		if (!strcasecmp(text, json_item_string(items, i)))
			return (int64_t)i;
	return -1;
}

/* The control that a value with no name is meant for. */
static const char *name_for_unit(const char *unit)
{
	if (!*unit)
		return NULL;
	return streq(unit, "fps") ? FRAME_RATE : streq(unit, "s") ? "exposure" : "analogue_gain";
}

static int parse_value(const struct remote *camera, const char *word, struct setting *setting)
{
	json_object *info = control_info(camera, setting->name);
	struct quantity *quantity = &setting->quantity;
	int64_t index = word_value(info, word);
	struct error error;

	if (quantity_parse(word, quantity, &error) >= 0) {
		if (!info && !*quantity->unit)
			*quantity = (struct quantity){ "fps", quantity->amount };
		if (!*quantity->unit && !quantity->whole)
			return cli_usage(camera->cli,
					 "%s takes a whole number, or a unit as in 2.5ms or 1.5x",
					 setting->name);
		return EXIT_OK;
	}
	if (index >= 0) {
		*quantity = quantity_whole(index);
		return EXIT_OK;
	}
	if (!strcasecmp(word, "default")) {
		if (!info && !control_is_writable(camera, VBLANK))
			return cli_fail(camera->cli, EXIT_FAILED,
					"this sensor has no default frame rate; name one");
		*quantity = quantity_whole(0);
		setting->is_default = true;
		return EXIT_OK;
	}
	if (json_get(info, "items"))
		return cli_usage(camera->cli, "%s has no item '%s'; it has %s", setting->name, word,
				 json_string(info, "items"));
	return cli_usage(camera->cli, "%s: %s", setting->name, error.text);
}

static int parse_setting(const struct remote *camera, char *word, struct setting *setting)
{
	const char *typed = NULL, *name = NULL;
	struct quantity quantity;

	if (strchr(word, '=')) {
		typed = strsep(&word, "=");
		name = control_full_name(camera, typed);
	} else if (streq(json_string(control_info(camera, word), "type"), "button")) {
		*setting = (struct setting){ .text = "1", .quantity = quantity_whole(1) };
		string_copy(setting->name, sizeof(setting->name), word);
		return EXIT_OK;
	} else if (quantity_parse(word, &quantity, NULL) >= 0) {
		name = name_for_unit(quantity.unit);
	}
	if (!name)
		return cli_usage(camera->cli,
				 "'%s' is not a camera, CONTROL=VALUE or a value with a unit",
				 word);
	if (control_check_name(camera, name))
		return EXIT_FAILED;

	*setting = (struct setting){ .text = word, .by_short_name = typed && typed != name };
	string_copy(setting->name, sizeof(setting->name), name);
	return parse_value(camera, word, setting);
}

int settings_parse(const struct remote *camera, char **words, struct settings *settings)
{
	for (; *words; words++) {
		/* v4l2-ctl's habit: exposure=1000,analogue_gain=10 */
		for (char *rest = *words; rest;) {
			struct setting setting;
			int status;

			if (settings->count == MAX_SETTINGS)
				return cli_usage(camera->cli, "too many settings");
			status = parse_setting(camera, strsep(&rest, ","), &setting);
			if (status)
				return status;
			if (settings_find(settings, setting.name))
				return cli_usage(camera->cli, "%s is set twice", setting.name);
			settings->items[settings->count++] = setting;
		}
	}
	return EXIT_OK;
}
