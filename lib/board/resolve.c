// SPDX-License-Identifier: GPL-2.0-only
#include "base/digest.h"
#include "board/resolve.h"
#include "camsensor-abi.h"

void setup_free(struct setup *setup)
{
	if (!setup)
		return;

	for (size_t i = 0; i < setup->n_candidates; i++)
		catalogue_item_unref(setup->candidates[i].item);
	catalogue_item_unref(setup->lens);
	catalogue_item_unref(setup->flash);
	free(setup->candidates);
	free(setup);
}

/* A description's own faults have their place already; a missing one is the camera file's. */
static int get_description(const struct setup *setup, struct catalogue *catalogue, const char *name,
			   enum description_kind kind, unsigned int line,
			   struct catalogue_item **ret, struct error *error)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	static const char *const kinds[] = { "sensor", "lens", "flash" };
	const char *path = setup->file.path[0] ? setup->file.path : setup->file.name;
	int r;

	r = catalogue_get(catalogue, name, &item, error);
	if (r == -ENOENT)
		return error_at(error, r, path, line, "%s", error->text);
	if (r < 0)
		return r;
	if (item->description->kind != kind)
		return error_at(error, -EINVAL, path, line, "'%s' is not a %s", name, kinds[kind]);

	r = camera_file_allows(&setup->file, item->description, error);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(item);
	return 0;
}

static int run_nothing(void *userdata, const struct plan *plan, struct error *error)
{
	return 0;
}

/* Gives the camera file's settings to chips that stay off, to refuse now what would fail later. */
static int rehearse(const struct setup *setup, const struct setup_candidate *candidate,
		    struct error *error)
{
	const struct catalogue_item *items[] = { candidate->item, setup->lens, setup->flash };
	struct sensor *chips[ARRAY_SIZE(items)] = {};
	bool complete = true;
	int r = 0;

	for (size_t i = 0; i < ARRAY_SIZE(items) && r >= 0; i++) {
		if (!items[i])
			continue;
		r = sensor_new(items[i]->description, i ? NULL : &candidate->board, run_nothing,
			       NULL, &chips[i], error);
		if (r < 0 && setup->file.path[0])
			error_prepend(error, "%s: ", setup->file.path);
		else if (r >= 0 && !sensor_is_ready(chips[i]))
			complete = false;
		else if (r >= 0)
			r = camera_file_apply(&setup->file, chips[i], error);
	}
	if (r >= 0 && complete)
		r = camera_file_check_controls(&setup->file, chips, ARRAY_SIZE(chips), error);

	for (size_t i = 0; i < ARRAY_SIZE(chips); i++)
		sensor_free(chips[i]);
	return r;
}

static int add_candidate(struct setup *setup, struct catalogue *catalogue, const char *name,
			 const struct camera_candidate *wish, struct error *error)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	struct setup_candidate candidate = { .wish = wish, .board = setup->file.board }, *grown;
	int r;

	r = get_description(setup, catalogue, name, DESCRIPTION_SENSOR, wish ? wish->line : 0,
			    &item, error);
	if (r < 0)
		return r;

	/* A chip with no id cannot be detected: it would pass for whatever is there. */
	if (setup->file.detect && !wish && !item->description->n_ids)
		return -ENOTUNIQ;

	candidate.item = item;
	candidate.address = camera_file_address(&setup->file, wish, item->description);
	string_copy(candidate.board.compatible, sizeof(candidate.board.compatible),
		    catalogue_variant(item->description, name));
	r = rehearse(setup, &candidate, error);
	if (r < 0)
		return r;

	grown = reallocarray(setup->candidates, setup->n_candidates + 1, sizeof(*grown));
	if (!grown)
		return error_oom(error);
	setup->candidates = grown;
	setup->candidates[setup->n_candidates++] = candidate;
	setup->digest = digest_u64(setup->digest, TAKE_PTR(item)->digest);
	return 0;
}

static int add_firmware_candidate(struct setup *setup, struct catalogue *catalogue,
				  const struct camsensor_firmware *firmware, struct error *error)
{
	const char *path = setup->file.path[0] ? setup->file.path : setup->file.name;
	const char *name;

	if (!firmware)
		return error_at(
			error, -ENOENT, path, 0,
			"no model is given, and there is no stub at this address to name one");

	name = catalogue_match(catalogue, firmware);
	if (!name)
		return error_at(
			error, -ENOENT, path, 0,
			"no description lists the firmware's \"%s\"; add it to one's 'compatible', or name a model in a camera file",
			firmware->compatibles[0][0] ? firmware->compatibles[0] : firmware->acpi_id);
	return add_candidate(setup, catalogue, name, NULL, error);
}

/* Refuses a file that names one chip while the firmware names another that the catalogue knows. */
static int check_model(const struct setup *setup, const struct catalogue *catalogue,
		       const struct camsensor_firmware *firmware, struct error *error)
{
	const struct description *description = setup->candidates->item->description;
	const struct camera_file *file = &setup->file;
	const char *known = catalogue_match(catalogue, firmware);

	/* A description that lists no compatible string claims nothing about the chip. */
	if (!known || file->n_candidates != 1 || description->n_compatibles == 0)
		return 0;
	for (size_t i = 0; i < CAMSENSOR_MAX_COMPATIBLES; i++)
		if (*catalogue_variant(description, firmware->compatibles[i]))
			return 0;
	if (*catalogue_variant(description, firmware->acpi_id))
		return 0;
	return error_at(error, -EINVAL, file->path, file->lines.model,
			"'model' is \"%s\", but the firmware says \"%s\"",
			file->candidates[0].model, known);
}

static int add_candidates(struct setup *setup, struct catalogue *catalogue,
			  const struct camsensor_firmware *firmware, struct error *error)
{
	const struct camera_file *file = &setup->file;
	const char *name;
	int r;

	if (!file->n_candidates && !file->detect)
		return add_firmware_candidate(setup, catalogue, firmware, error);

	for (size_t i = 0; i < file->n_candidates; i++) {
		r = add_candidate(setup, catalogue, file->candidates[i].model, &file->candidates[i],
				  error);
		if (r < 0)
			return r;
	}
	if (!file->detect)
		return firmware ? check_model(setup, catalogue, firmware, error) : 0;

	/* Those that do not suit this wiring are simply not tried. */
	for (size_t i = 0; (name = catalogue_name(catalogue, DESCRIPTION_SENSOR, i)); i++)
		if (add_candidate(setup, catalogue, name, NULL, error) == -ENOMEM)
			return -ENOMEM;
	if (!setup->n_candidates)
		return error_at(error, -ENOENT, file->path, file->lines.model,
				"no description with a chip id suits this wiring, clock and bus");
	return 0;
}

static int add_accessory(struct setup *setup, struct catalogue *catalogue,
			 const struct camera_chip *chip, enum description_kind kind,
			 struct catalogue_item **item, struct error *error)
{
	int r;

	if (!chip->model[0])
		return 0;

	r = get_description(setup, catalogue, chip->model, kind, chip->line, item, error);
	if (r < 0)
		return r;
	setup->digest = digest_u64(setup->digest, (*item)->digest);
	return 0;
}

int setup_new(const struct camera_file *file, const struct camsensor_firmware *firmware,
	      struct catalogue *catalogue, struct setup **ret, struct error *error)
{
	_cleanup_(setup_freep) struct setup *setup = calloc(1, sizeof(*setup));
	int r = 0;

	if (!setup)
		return error_oom(error);

	setup->file = *file;
	setup->digest = digest_bytes(file->digest, file->path, strlen(file->path));
	if (firmware)
		r = camera_file_merge(&setup->file, firmware, error);
	if (r >= 0)
		r = add_accessory(setup, catalogue, &file->lens, DESCRIPTION_LENS, &setup->lens,
				  error);
	if (r >= 0)
		r = add_accessory(setup, catalogue, &file->flash, DESCRIPTION_FLASH, &setup->flash,
				  error);
	if (r >= 0)
		r = add_candidates(setup, catalogue, firmware, error);
	if (r < 0)
		return r;

	*ret = TAKE_PTR(setup);
	return 0;
}
