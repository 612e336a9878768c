// SPDX-License-Identifier: GPL-2.0-only
/* Which of a description's links suits a board, and why none does. */
#include <inttypes.h>

#include "engine/check.h"
#include "engine/instance.h"

#define USUAL_CLOCK_HZ 24000000
#define USUAL_LANES 2

/* A link is tried in this order, and the ones that came furthest explain a refusal. */
enum mismatch {
	MISMATCH_BUS,
	MISMATCH_CLOCK,
	MISMATCH_LANES,
	MISMATCH_FREQUENCY,
	MISMATCH_NONE,
};

static const char *const bus_names[] = {
	[SENSOR_BUS_ANY] = "any bus",	   [SENSOR_BUS_DPHY] = "CSI-2 D-PHY",
	[SENSOR_BUS_CPHY] = "CSI-2 C-PHY", [SENSOR_BUS_PARALLEL] = "a parallel bus",
	[SENSOR_BUS_BT656] = "BT.656",
};

static bool match_bus(const struct link *link, struct sensor_board *board)
{
	for (size_t i = 0; i < link->n_buses; i++) {
		bool csi2 = link->buses[i] <= SENSOR_BUS_CPHY;

		/* A board that gives its lanes and not its bus is on CSI-2. */
		if (!board->bus && (csi2 || !board->lanes || link->n_lanes))
			board->bus = link->buses[i];
		if (link->buses[i] == board->bus)
			return true;
	}
	return false;
}

static bool match_clock(const struct link *link, struct sensor_board *board)
{
	if (link->max_clock_hz) {
		if (!board->clock_hz)
			board->clock_hz =
				CLAMP(USUAL_CLOCK_HZ, link->min_clock_hz, link->max_clock_hz);
		return board->clock_hz >= link->min_clock_hz &&
		       board->clock_hz <= link->max_clock_hz;
	}

	for (size_t i = 0; i < link->n_clocks; i++) {
		int64_t nominal = link->clocks_hz[i];

		if (!board->clock_hz || llabs(board->clock_hz - nominal) <= nominal / 100) {
			board->clock_hz = nominal;
			return true;
		}
	}
	return !link->n_clocks;
}

static bool match_lanes(const struct link *link, struct sensor_board *board)
{
	for (size_t i = 0; i < link->n_lanes; i++) {
		if (!board->lanes || board->lanes == link->lanes[i]) {
			board->lanes = link->lanes[i];
			return true;
		}
	}
	return !link->n_lanes;
}

static bool match_frequencies(const struct link *link, struct sensor_board *board)
{
	struct sensor_board allowed;

	for (size_t i = 0; link->nominal_frequency_hz && i < board->n_link_frequencies; i++)
		if (board->link_frequencies_hz[i] == link->nominal_frequency_hz)
			board->n_link_frequencies = 0;
	allowed = *board;

	if (!link->n_frequencies) {
		if (!board->n_link_frequencies && link->default_frequency_hz)
			board->link_frequencies_hz[board->n_link_frequencies++] =
				link->default_frequency_hz;
		return true;
	}

	board->n_link_frequencies = 0;
	for (size_t i = 0; i < link->n_frequencies; i++) {
		bool usable = !allowed.n_link_frequencies;

		for (size_t k = 0; k < allowed.n_link_frequencies; k++)
			usable |= allowed.link_frequencies_hz[k] == link->frequencies_hz[i];
		if (usable)
			board->link_frequencies_hz[board->n_link_frequencies++] =
				link->frequencies_hz[i];
	}
	return board->n_link_frequencies;
}

static enum mismatch match_link(const struct link *link, struct sensor_board *board)
{
	if (!match_bus(link, board))
		return MISMATCH_BUS;
	if (!match_clock(link, board))
		return MISMATCH_CLOCK;
	if (!match_lanes(link, board))
		return MISMATCH_LANES;
	return match_frequencies(link, board) ? MISMATCH_NONE : MISMATCH_FREQUENCY;
}

/* A list for a message, with no item twice. It starts with ", ". */
struct choices {
	char text[512];
};

static _printf_(2, 3) void choices_add(struct choices *choices, const char *format, ...)
{
	size_t used = strlen(choices->text);
	char item[64] = ", ";
	va_list args;

	va_start(args, format);
	vsnprintf(item + 2, sizeof(item) - 2, format, args);
	va_end(args);
	if (!strstr(choices->text, item))
		string_copy(choices->text + used, sizeof(choices->text) - used, item);
}

static void list_choices(const struct link *link, enum mismatch what, struct choices *choices)
{
	for (size_t i = 0; what == MISMATCH_BUS && i < link->n_buses; i++)
		choices_add(choices, "%s", bus_names[link->buses[i]]);
	for (size_t i = 0; what == MISMATCH_CLOCK && i < link->n_clocks; i++)
		choices_add(choices, "%u Hz", link->clocks_hz[i]);
	if (what == MISMATCH_CLOCK && link->max_clock_hz)
		choices_add(choices, "%u to %u Hz", link->min_clock_hz, link->max_clock_hz);
	for (size_t i = 0; what == MISMATCH_LANES && i < link->n_lanes; i++)
		choices_add(choices, "%u", link->lanes[i]);
	for (size_t i = 0; what == MISMATCH_FREQUENCY && i < link->n_frequencies; i++)
		choices_add(choices, "%" PRIu64 " Hz", link->frequencies_hz[i]);
}

static int refuse(const struct sensor *sensor, enum mismatch what, struct error *error)
{
	static const char *const subjects[] = {
		[MISMATCH_BUS] = "bus is",
		[MISMATCH_CLOCK] = "clock is",
		[MISMATCH_LANES] = "number of lanes is",
		[MISMATCH_FREQUENCY] = "link frequencies are",
	};
	static const enum error_cause causes[] = {
		[MISMATCH_BUS] = CAUSE_BUS_TYPE,
		[MISMATCH_CLOCK] = CAUSE_CLOCK,
		[MISMATCH_LANES] = CAUSE_LANES,
		[MISMATCH_FREQUENCY] = CAUSE_LINK_FREQUENCY,
	};
	const struct sensor_board *board = &sensor->info.board;
	const struct model *model = sensor->model;
	struct choices wanted = {}, supported = {};
	struct link actual = {
		.buses = { board->bus ?: SENSOR_BUS_DPHY },
		.n_buses = 1,
		.clocks_hz = { board->clock_hz },
		.n_clocks = 1,
		.lanes = { board->lanes },
		.n_lanes = 1,
		.n_frequencies = board->n_link_frequencies,
	};

	memcpy(actual.frequencies_hz, board->link_frequencies_hz, sizeof(actual.frequencies_hz));
	list_choices(&actual, what, &wanted);
	for (size_t i = 0; i < model->n_links; i++) {
		struct sensor_board trial = *board;

		if (match_link(&model->links[i], &trial) == what)
			list_choices(&model->links[i], what, &supported);
	}

	error_in(error, -EINVAL, &model->links[0].layer.source,
		 "the board's %s %s, but %s supports only %s%s", subjects[what], wanted.text + 2,
		 sensor->info.model, supported.text + 2,
		 what > MISMATCH_CLOCK ? " with this wiring and clock" : "");
	if (what == MISMATCH_BUS && !board->bus)
		return error_because(error, CAUSE_LANES, -EINVAL);
	return error_because(error, causes[what], -EINVAL);
}

int board_match(struct sensor *sensor, struct error *error)
{
	struct sensor_board *board = &sensor->info.board;
	const struct model *model = sensor->model;
	enum mismatch furthest = MISMATCH_BUS;

	board->compatible[sizeof(board->compatible) - 1] = '\0';
	if (board->bus > SENSOR_BUS_BT656 || board->n_link_frequencies > DESCRIPTION_MAX_MENU)
		return error_set(error, -EINVAL, "the board's bus or link frequencies are invalid");

	for (size_t i = 0; i < model->n_variants; i++)
		if (!i || streq(model->variants[i].compatible, board->compatible))
			sensor->variant = &model->variants[i];
	if (sensor->variant && sensor->variant->model)
		sensor->info.model = sensor->variant->model;
	if (model->fixed_link)
		board->n_link_frequencies = 0;

	for (size_t i = 0; i < model->n_links; i++) {
		struct sensor_board trial = *board;
		enum mismatch mismatch = match_link(&model->links[i], &trial);

		if (mismatch == MISMATCH_NONE) {
			sensor->link = &model->links[i];
			*board = trial;
			break;
		}
		furthest = MAX(furthest, mismatch);
	}
	if (model->n_links && !sensor->link)
		return refuse(sensor, furthest, error);

	if (!board->bus && model->description.kind == DESCRIPTION_SENSOR)
		board->bus = SENSOR_BUS_DPHY;
	/* A PLL cannot be computed from nothing. */
	if (model->pll) {
		board->clock_hz = board->clock_hz ?: USUAL_CLOCK_HZ;
		board->lanes = board->lanes ?: USUAL_LANES;
	}
	return 0;
}

const int64_t *sensor_board_property(const struct sensor_board *board, const char *variable)
{
	for (size_t i = 0; i < board->n_properties; i++)
		if (streq(board->properties[i].variable, variable))
			return &board->properties[i].value;
	return NULL;
}

/* Takes one digit off @index, which counts in a mixed radix. */
static size_t take_digit(size_t *index, size_t radix)
{
	size_t digit = *index % MAX(radix, 1);

	*index /= MAX(radix, 1);
	return digit;
}

/* Only variants that differ count, and frequencies only where no mode picks its own. */
bool description_board(const struct description *description, size_t index,
		       struct sensor_board *board)
{
	const struct model *model = description->private;
	const char *variants[MODEL_MAX_VARIANTS] = { "" };
	static const struct link anything;
	size_t n_variants = 0;

	for (size_t i = 0; i < model->n_variants; i++)
		if (!i || model->variants[i].layer.n_defines)
			variants[n_variants++] = model->variants[i].compatible;

	for (size_t i = 0; i < MAX(model->n_links, 1); i++) {
		const struct link *link = model->n_links ? &model->links[i] : &anything;
		const struct symbol *link_hz = model->symbols[VAR_LINK_HZ];
		size_t n_frequencies = link_hz->per_mode ? 0 : link->n_frequencies;
		size_t count = MAX(link->n_clocks, 1) * MAX(link->n_buses, 1) *
			       MAX(link->n_lanes, 1) * MAX(n_frequencies, 1) * MAX(n_variants, 1);
		size_t first;

		if (index >= count) {
			index -= count;
			continue;
		}

		*board = (struct sensor_board){};
		board->lanes = link->lanes[take_digit(&index, link->n_lanes)];
		board->clock_hz = link->clocks_hz[take_digit(&index, link->n_clocks)];
		board->bus = link->buses[take_digit(&index, link->n_buses)];
		match_clock(link, board);

		/* The first frequency is the one in use, so each gets a turn at being that. */
		first = take_digit(&index, n_frequencies);
		while (first < link->n_frequencies)
			board->link_frequencies_hz[board->n_link_frequencies++] =
				link->frequencies_hz[first++];
		string_copy(board->compatible, sizeof(board->compatible), variants[index]);
		return true;
	}
	return false;
}

bool description_clock(const struct description *description, size_t index, uint32_t range_hz[2])
{
	const struct model *model = description->private;

	for (size_t i = 0; i < model->n_links; i++) {
		const struct link *link = &model->links[i];
		size_t count = link->max_clock_hz ? 1 : link->n_clocks;

		if (index < count) {
			range_hz[0] = link->min_clock_hz ?: link->clocks_hz[index];
			range_hz[1] = link->max_clock_hz ?: link->clocks_hz[index];
			return true;
		}
		index -= count;
	}
	return false;
}
