// SPDX-License-Identifier: GPL-2.0-only
#include "base/digest.h"
#include "board/resolve.h"
#include "camsensor-abi.h"

/* Each chip is tried with the camera file's settings, to refuse now what would fail later. */
struct resolver {
	struct setup *setup;
	const struct camera_file *file;
	struct catalogue *catalogue;
	struct sensor *chips[DESCRIPTION_FLASH + 1]; /* they stay off */
	bool kernel_has_lens; /* the firmware gives the lens to a kernel driver */
	char node[64]; /* where the stub's device-tree node would be; empty with no stub */
	struct error *error;
};

static void resolver_clear(struct resolver *resolver)
{
	for (size_t i = 0; i < ARRAY_SIZE(resolver->chips); i++)
		sensor_free(resolver->chips[i]);
}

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

/* A camera with no file goes by its name. */
static const char *place_of(const struct camera_file *file)
{
	return file->path[0] ? file->path : file->name;
}

/* A description's own faults have their place already; a missing one is the camera file's. */
static int get_description(struct resolver *resolver, const char *name, enum description_kind kind,
			   unsigned int line, struct catalogue_item **ret)
{
	const char *path = place_of(resolver->file);
	const struct description *description;
	int r;

	r = catalogue_get(resolver->catalogue, name, ret, resolver->error);
	if (r == -ENOENT)
		error_place(resolver->error, path, line);
	if (r < 0)
		return r;

	description = (*ret)->description;
	if (description->kind != kind)
		return error_at(resolver->error, -EINVAL, path, line, "%s is a %s, not a %s", name,
				description_kinds[description->kind], description_kinds[kind]);
	return camera_file_allows(resolver->file, description, resolver->error);
}

/* The line of the setting that a description has refused, or 0 if the file does not give it. */
static unsigned int line_of(const struct camera_lines *lines, enum error_cause cause)
{
	switch (cause) {
	case CAUSE_BUS_TYPE:
		return lines->bus_type;
	case CAUSE_CLOCK:
		return lines->clock;
	case CAUSE_LANES:
		return lines->lanes;
	case CAUSE_LINK_FREQUENCY:
		return lines->link_frequencies;
	default:
		return 0;
	}
}

static int run_nothing(void *userdata, const struct plan *plan, struct error *error)
{
	return 0;
}

/* @line is where the file names the chip. */
static int try_chip(struct resolver *resolver, const struct description *description,
		    const struct sensor_board *board, unsigned int line)
{
	struct sensor **chip = &resolver->chips[description->kind];
	const struct camera_file *file = resolver->file;
	struct error *error = resolver->error;
	int r;

	r = sensor_new(description, board, run_nothing, NULL, chip, error);
	if (r < 0) {
		if (file->path[0])
			error_place(error, file->path, line_of(&file->lines, error->cause) ?: line);
		return r;
	}
	return sensor_is_ready(*chip) ? camera_file_apply(file, *chip, error) : 0;
}

static int try_candidate(struct resolver *resolver, struct setup_candidate *candidate,
			 unsigned int line)
{
	struct sensor **chips = resolver->chips;
	int r;

	r = try_chip(resolver, candidate->item->description, &candidate->board, line);
	for (size_t i = 0; i < ARRAY_SIZE(resolver->chips); i++)
		if (chips[i] && !sensor_is_ready(chips[i]))
			candidate->needs_chip = true;
	if (r >= 0 && !candidate->needs_chip)
		r = camera_file_check_controls(resolver->file, chips, ARRAY_SIZE(resolver->chips),
					       resolver->error);
	sensor_free(TAKE_PTR(chips[DESCRIPTION_SENSOR]));
	return r;
}

static int add_accessory(struct resolver *resolver, const struct camera_chip *chip,
			 enum description_kind kind, struct catalogue_item **item)
{
	int r;

	if (!chip->model[0])
		return 0;

	r = get_description(resolver, chip->model, kind, chip->line, item);
	if (r < 0)
		return r;
	resolver->setup->digest = digest_u64(resolver->setup->digest, (*item)->digest);
	return try_chip(resolver, (*item)->description, NULL, chip->line);
}

/* A camera that can only be one sensor gets that sensor's usual lens, unless it has its own. */
static int add_usual_lens(struct resolver *resolver, const struct description *sensor)
{
	struct camera_file *file = &resolver->setup->file;

	if (!sensor->lens || file->lens.line || resolver->kernel_has_lens || file->detect ||
	    file->n_candidates > 1)
		return 0;

	string_copy(file->lens.model, sizeof(file->lens.model), sensor->lens);
	file->lens.bus = file->sensor.bus;
	return add_accessory(resolver, &file->lens, DESCRIPTION_LENS, &resolver->setup->lens);
}

/* An id of 0 is what most chips have in most registers. */
static bool has_telling_id(const struct description *description)
{
	for (size_t i = 0; i < description->n_ids; i++)
		if (description->ids[i].value)
			return true;
	return false;
}

static int add_candidate(struct resolver *resolver, const char *name,
			 const struct camera_candidate *listed)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	struct setup_candidate candidate = { .listed = listed, .board = resolver->file->board };
	unsigned int line = listed ? listed->line : 0;
	struct setup *setup = resolver->setup;
	struct setup_candidate *grown;
	int r;

	r = get_description(resolver, name, DESCRIPTION_SENSOR, line, &item);
	if (r < 0)
		return r;

	/* A chip with no id cannot be detected: it would pass for whatever is there. */
	if (setup->file.detect && !listed && !has_telling_id(item->description))
		return -ENOTUNIQ;

	candidate.item = item;
	candidate.address = camera_file_address(&setup->file, listed, item->description);
	string_copy(candidate.board.compatible, sizeof(candidate.board.compatible),
		    catalogue_variant(item->description, name));
	r = camera_file_fill_properties(&setup->file, resolver->node[0] ? resolver->node : NULL,
					item->description, &candidate.board, resolver->error);
	if (r >= 0)
		r = add_usual_lens(resolver, item->description);
	if (r >= 0)
		r = try_candidate(resolver, &candidate, line);
	if (r < 0)
		return r;

	grown = reallocarray(setup->candidates, setup->n_candidates + 1, sizeof(*grown));
	if (!grown)
		return error_oom(resolver->error);
	setup->candidates = grown;
	setup->candidates[setup->n_candidates++] = candidate;
	setup->digest = digest_u64(setup->digest, TAKE_PTR(item)->digest);
	return 0;
}

static int add_firmware_candidate(struct resolver *resolver,
				  const struct camsensor_firmware *firmware)
{
	const struct camera_file *file = resolver->file;
	const char *name;

	if (!firmware) {
		error_format_at(
			resolver->error, place_of(file), file->sensor.line,
			"no model is given, and there is no stub at this address to name one");
		return error_because(resolver->error, CAUSE_NO_MODEL, -ENOENT);
	}

	name = catalogue_match(resolver->catalogue, firmware);
	if (!name)
		return error_at(
			resolver->error, -ENOENT, place_of(file), file->sensor.line,
			"no description lists the firmware's \"%s\"; add it to one's 'compatible', or name a model in a camera file",
			firmware->compatibles[0][0] ? firmware->compatibles[0] : firmware->acpi_id);
	return add_candidate(resolver, name, NULL);
}

/* For model = "auto". Sensors that do not suit this wiring are simply not tried. */
static int add_detectable(struct resolver *resolver)
{
	const struct camera_file *file = resolver->file;
	const char *name;

	for (size_t i = 0; (name = catalogue_name(resolver->catalogue, DESCRIPTION_SENSOR, i)); i++)
		if (add_candidate(resolver, name, NULL) == -ENOMEM)
			return -ENOMEM;
	if (!resolver->setup->n_candidates)
		return error_at(resolver->error, -ENOENT, file->path, file->lines.model,
				"no description with a chip id suits this wiring, clock and bus");
	return 0;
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

static int add_candidates(struct resolver *resolver, const struct camsensor_firmware *firmware)
{
	const struct camera_file *file = resolver->file;

	if (!file->n_candidates && !file->detect)
		return add_firmware_candidate(resolver, firmware);

	for (size_t i = 0; i < file->n_candidates; i++) {
		int r = add_candidate(resolver, file->candidates[i].model, &file->candidates[i]);

		if (r < 0)
			return r;
	}
	if (file->detect)
		return add_detectable(resolver);
	if (firmware)
		return check_model(resolver->setup, resolver->catalogue, firmware, resolver->error);
	return 0;
}

int setup_new(const struct camera_file *file, const struct camsensor_firmware *firmware,
	      struct catalogue *catalogue, struct setup **ret, struct error *error)
{
	_cleanup_(setup_freep) struct setup *setup = calloc(1, sizeof(*setup));
	_cleanup_(resolver_clear) struct resolver resolver = { .catalogue = catalogue,
							       .error = error };
	int r = 0;

	assert(error);
	if (!setup)
		return error_oom(error);

	setup->file = *file;
	setup->digest = digest_bytes(file->digest, file->path, strlen(file->path));
	resolver.setup = setup;
	resolver.file = &setup->file;
	resolver.kernel_has_lens = firmware && (firmware->flags & CAMSENSOR_FIRMWARE_LENS);

	if (firmware) {
		snprintf(resolver.node, sizeof(resolver.node),
			 "/sys/bus/i2c/devices/%u-%04x/of_node", firmware->adapter,
			 firmware->address);
		r = camera_file_merge(&setup->file, firmware, error);
	}
	if (r >= 0)
		r = add_accessory(&resolver, &file->lens, DESCRIPTION_LENS, &setup->lens);
	if (r >= 0)
		r = add_accessory(&resolver, &file->flash, DESCRIPTION_FLASH, &setup->flash);
	if (r >= 0)
		r = add_candidates(&resolver, firmware);
	if (r < 0)
		return r;

	*ret = TAKE_PTR(setup);
	return 0;
}

static bool candidate_is_at(struct catalogue *catalogue, const struct camera_file *file,
			    const struct camera_candidate *candidate, unsigned int address)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;

	/* With its description broken, nothing says that it is anywhere else. */
	if (catalogue_get(catalogue, candidate->model, &item, NULL) < 0)
		return !candidate->address || candidate->address == address;
	return camera_file_address(file, candidate, item->description) == address;
}

bool resolve_is_at(const struct camera_file *file, struct catalogue *catalogue,
		   unsigned int address)
{
	if (file->simulate)
		return false;
	if (file->sensor.address)
		return file->sensor.address == address;

	for (size_t i = 0; i < file->n_candidates; i++)
		if (candidate_is_at(catalogue, file, &file->candidates[i], address))
			return true;
	return file->detect || !file->n_candidates;
}
