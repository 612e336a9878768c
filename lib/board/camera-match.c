// SPDX-License-Identifier: GPL-2.0-only
/* Holds a camera file against other camera files, and against the descriptions that it may use. */
#include "base/suggest.h"
#include "board/camera-file.h"

static bool same_bus(const struct camera_bus *a, const struct camera_bus *b)
{
	return a->kind == b->kind && a->number == b->number && streq(a->name, b->name) &&
	       a->mux_channel == b->mux_channel && a->mux_address == b->mux_address;
}

int camera_file_conflict(const struct camera_file *file, const struct camera_file *other,
			 struct error *error)
{
	uint16_t address = file->sensor.address;

	if (streq(file->name, other->name))
		return error_at(error, -EEXIST, file->path, file->lines.name ?: 1,
				"%s has a camera named '%s' too", other->path, file->name);
	if (!file->simulate && !other->simulate && address && address == other->sensor.address &&
	    same_bus(&file->sensor.bus, &other->sensor.bus))
		return error_at(
			error, -EEXIST, file->path, file->sensor.address_line,
			"%s:%u has a sensor at 0x%02x on the same bus; each needs its own address, bus or mux channel",
			other->path, other->sensor.address_line, address);
	if (file->sync_group[0] && streq(file->sync_group, other->sync_group) &&
	    file->sync_role == SENSOR_SYNC_SOURCE && other->sync_role == SENSOR_SYNC_SOURCE)
		return error_at(error, -EEXIST, file->path, file->lines.sync,
				"%s:%u is the source of the sync group '%s' already", other->path,
				other->lines.sync, file->sync_group);
	return 0;
}

const struct camera_role *camera_chip_role(const struct camera_chip *chip, const char *role)
{
	for (size_t i = 0; i < chip->n_roles; i++)
		if (streq(chip->roles[i].role, role))
			return &chip->roles[i];
	return NULL;
}

static bool same_resource(const struct camera_role *a, const struct camera_role *b)
{
	return a->kind == b->kind && streq(a->name, b->name) && streq(a->chip, b->chip) &&
	       a->offset == b->offset;
}

/* Whether @description switches the rail or line of @wired, under that role's name or another. */
static bool is_switched(const struct camera_chip *chip, const struct camera_role *wired,
			const struct description *description)
{
	for (size_t i = 0; i < description->n_roles; i++) {
		const struct camera_role *role = camera_chip_role(chip, description->roles[i].name);

		if (role && same_resource(role, wired))
			return true;
	}
	return false;
}

static int refuse_role(const struct camera_file *file, const struct camera_role *wired,
		       const struct description *description, struct error *error)
{
	struct suggestion suggestion = { .word = wired->role };

	error_format_at(error, file->path, wired->line, "%s has no role '%s'", description->model,
			wired->role);
	for (size_t i = 0; i < description->n_roles; i++)
		suggestion_offer(&suggestion, description->roles[i].name);
	error_suggest(error, suggestion.best);
	for (size_t i = 0; !suggestion.best && i < description->n_roles; i++)
		error_append(error, "%s%s", i == 0 ? "; it has " : ", ",
			     description->roles[i].name);
	return -EINVAL;
}

static bool is_one_of_several(const struct camera_file *file, const struct description *description)
{
	if (description->kind != DESCRIPTION_SENSOR || file->n_candidates + file->detect < 2)
		return false;
	for (size_t i = 0; i < file->n_candidates; i++)
		if (streq(file->candidates[i].model, description->model))
			return true;
	/* A candidate may go by another name, but only detection brings in strangers. */
	return !file->detect;
}

int camera_file_allows(const struct camera_file *file, const struct description *description,
		       struct error *error)
{
	const struct camera_chip *chips[] = {
		[DESCRIPTION_SENSOR] = &file->sensor,
		[DESCRIPTION_LENS] = &file->lens,
		[DESCRIPTION_FLASH] = &file->flash,
	};
	const struct camera_chip *chip = chips[description->kind];

	for (size_t i = 0; i < description->n_roles; i++) {
		const struct role *role = &description->roles[i];
		const struct camera_role *wired = camera_chip_role(chip, role->name);

		if (wired && wired->kind == CAMERA_ROLE_REGULATOR && role->kind == ROLE_LINE)
			return error_at(error, -EINVAL, file->path, wired->line,
					"'%s' is a line of %s, which a regulator cannot drive",
					role->name, description->model);
	}
	if (is_one_of_several(file, description))
		return 0;

	for (size_t i = 0; i < chip->n_roles; i++) {
		const struct camera_role *wired = &chip->roles[i];

		if (wired->kind == CAMERA_ROLE_UNWIRED && file->detect)
			continue;
		if (!is_switched(chip, wired, description))
			return refuse_role(file, wired, description, error);
	}
	return 0;
}

uint16_t camera_file_address(const struct camera_file *file,
			     const struct camera_candidate *candidate,
			     const struct description *description)
{
	if (candidate && candidate->address)
		return candidate->address;
	return file->sensor.address ?: description->i2c_address;
}

bool camera_address_hint(uint16_t address, const struct description *description,
			 struct error *hint)
{
	if (!description->i2c_address || address / 2 != description->i2c_address)
		return false;
	error_format(hint, "0x%02x is the 8-bit form of the usual address of %s; write 0x%02x",
		     address, description->model, description->i2c_address);
	return true;
}
