// SPDX-License-Identifier: GPL-2.0-only
/*
 * The values of the firmware properties that a description asks for. They come from the device
 * tree as sysfs shows it, since the stub passes on only what all sensors have. ACPI has no such
 * view, so there the camera file must give them.
 */
#include <endian.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>

#include "base/suggest.h"
#include "board/camera-file.h"

/* 1 with *@value, or 0 if the property has no such cell. One with no cells at all is a flag. */
static int read_cell(const char *path, unsigned int index, int64_t *value, struct error *error)
{
	_cleanup_close_ int fd = open(path, O_RDONLY | O_CLOEXEC);
	uint32_t cells[DESCRIPTION_MAX_CELLS];
	ssize_t size = fd < 0 ? -1 : read(fd, cells, sizeof(cells));

	if (size < 0)
		return error_at(error, -errno, path, 0, "%s", strerror(errno));
	if (size % sizeof(cells[0]))
		return error_at(error, -EINVAL, path, 0, "this property is not made of numbers");

	if (size == 0 && index == 0)
		*value = 1;
	else if (index < size / sizeof(cells[0]))
		*value = be32toh(cells[index]);
	else
		return 0;
	return 1;
}

static int read_property(const char *node, const struct property *property, int64_t *value,
			 struct error *error)
{
	static const char *const places[] = { "", "port*/endpoint*/", "ports/port*/endpoint*/" };

	for (size_t i = 0; i < ARRAY_SIZE(places); i++) {
		_cleanup_(globfree) glob_t found = {};
		char pattern[PATH_MAX];

		snprintf(pattern, sizeof(pattern), "%s/%s%s", node, places[i], property->name);
		if (glob(pattern, 0, NULL, &found) == 0)
			return read_cell(found.gl_pathv[0], property->index, value, error);
	}
	return 0;
}

static int find_value(const struct camera_file *file, const char *node,
		      const struct property *property, int64_t *value, struct error *error)
{
	if (streq(property->name, "rotation")) {
		*value = file->rotation;
		return file->rotation >= 0;
	}
	return node ? read_property(node, property, value, error) : 0;
}

static int check_known(const struct camera_file *file, const struct description *description,
		       const char *variable, struct error *error)
{
	struct suggestion suggestion = { .word = variable };

	for (size_t i = 0; i < description->n_properties; i++) {
		if (streq(description->properties[i].variable, variable))
			return 0;
		suggestion_offer(&suggestion, description->properties[i].variable);
	}
	error_format_at(error, file->path, file->lines.properties, "%s has no property '%s'",
			description->model, variable);
	error_suggest(error, suggestion.best);
	return -EINVAL;
}

int camera_file_fill_properties(const struct camera_file *file, const char *node,
				const struct description *description, struct sensor_board *board,
				struct error *error)
{
	const struct sensor_board given = file->board;
	bool only_candidate = file->n_candidates <= 1 && !file->detect;

	for (size_t i = 0; only_candidate && i < given.n_properties; i++)
		if (check_known(file, description, given.properties[i].variable, error) < 0)
			return -EINVAL;

	board->n_properties = 0;
	for (size_t i = 0; i < description->n_properties; i++) {
		const struct property *property = &description->properties[i];
		const int64_t *ours = sensor_board_property(&given, property->variable);
		struct sensor_property *entry = &board->properties[board->n_properties];
		int r = find_value(file, node, property, &entry->value, error);

		if (r < 0)
			return r;
		if (r > 0 && ours && *ours != entry->value)
			return error_at(error, -EINVAL, file->path, file->lines.properties,
					"'%s' is %" PRId64 ", but the board's \"%s\" is %" PRId64,
					property->variable, *ours, property->name, entry->value);
		if (r == 0 && !ours)
			continue;

		if (ours)
			entry->value = *ours;
		string_copy(entry->variable, sizeof(entry->variable), property->variable);
		board->n_properties++;
	}
	return 0;
}
