// SPDX-License-Identifier: GPL-2.0-only
/*
 * Variables and expressions. A defined variable is evaluated when it is used, and its result is
 * kept until something that it may depend on changes.
 */
#include <inttypes.h>

#include "engine/instance.h"

#define EVAL_MAX_DEPTH 256 /* terms within terms, through all the variables between them */

static void bind(struct sensor *sensor, const struct layer *layer)
{
	for (size_t i = 0; i < layer->n_defines; i++)
		sensor->slots[layer->defines[i].symbol->id].expr = layer->defines[i].expr;
}

void scope_select(struct sensor *sensor, const struct selection *selection)
{
	const struct model *model = sensor->model;

	sensor->selection = *selection;
	sensor->mode_epoch = ++sensor->epoch;

	for (size_t i = 0; i < model->n_symbols; i++)
		sensor->slots[i].expr = NULL;
	bind(sensor, &model->top);
	if (sensor->variant)
		bind(sensor, &sensor->variant->layer);
	if (sensor->link)
		bind(sensor, &sensor->link->layer);
	if (selection->format)
		bind(sensor, &selection->format->layer);
	if (selection->mode)
		bind(sensor, &selection->mode->layer);
}

void scope_store(struct sensor *sensor, const struct symbol *symbol, int64_t value)
{
	struct slot *slot = &sensor->slots[symbol->id];

	slot->probed |= sensor->identifying;
	if (slot->stored && slot->value == value)
		return;
	slot->stored = true;
	slot->value = value;
	sensor->mode_epoch = ++sensor->epoch;
}

static bool slot_is_fresh(const struct sensor *sensor, const struct slot *slot)
{
	return slot->epoch == sensor->epoch ||
	       (slot->epoch >= sensor->mode_epoch && !(slot->deps & (DEP_CONTROLS | DEP_CHIP)));
}

/* Between these two, what is evaluated counts as the slot's own dependencies. */
static uint64_t slot_open(struct sensor *sensor, struct slot *slot)
{
	uint64_t outer = sensor->deps;

	slot->busy = true;
	sensor->deps = 0;
	return outer;
}

static int slot_close(struct sensor *sensor, struct slot *slot, uint64_t outer, int r)
{
	slot->busy = false;
	slot->deps = sensor->deps;
	slot->epoch = r < 0 ? 0 : sensor->epoch;
	sensor->deps |= outer;
	return r;
}

static int eval_defined(struct sensor *sensor, const struct symbol *symbol, int64_t *value,
			struct error *error)
{
	struct slot *slot = &sensor->slots[symbol->id];

	if (slot->busy)
		return error_in(error, -EINVAL, &slot->expr->source, "'%s' depends on itself",
				symbol->name);

	if (!slot_is_fresh(sensor, slot)) {
		uint64_t outer = slot_open(sensor, slot);
		int r = slot_close(sensor, slot, outer,
				   eval(sensor, slot->expr, &slot->value, error));

		if (r < 0)
			return r;
	}
	sensor->deps |= slot->deps;
	*value = slot->value;
	return 0;
}

static int solve_pll(struct sensor *sensor, struct error *error)
{
	const struct pll_spec *spec = sensor->model->pll;
	const struct selection *selection = &sensor->selection;
	uint32_t option[PLL_OPTION_COUNT] = {};
	struct pll_failure failure;
	struct pll_request request;
	struct pll_limits limits;
	int64_t link_hz;
	int r;

	r = eval_builtin(sensor, VAR_LINK_HZ, UINT32_MAX, &link_hz, error);
	for (size_t i = 0; i < PLL_OPTION_COUNT && r >= 0; i++)
		r = eval_u32(sensor, spec->options[i], 0, UINT32_MAX, &option[i], error);
	for (size_t i = 0; i < PLL_NODE_COUNT && r >= 0; i++) {
		int64_t min = 0, max = INT64_MAX;

		r = eval(sensor, spec->limits[i][0], &min, error);
		if (r >= 0)
			r = eval(sensor, spec->limits[i][1], &max, error);
		limits.node[i] = (struct pll_range){ MAX(min, 0), MAX(max, 0) };
	}
	if (r < 0)
		return r;

	request = (struct pll_request){
		.ext_clk_hz = sensor->info.board.clock_hz,
		.link_frequency_hz = link_hz,
		.lanes = sensor->info.board.lanes,
		.bits_per_pixel = selection->format ? selection->format->bus->bits : 0,
		.cphy = sensor->info.board.bus == SENSOR_BUS_CPHY,
		.dual_pll = option[PLL_OPTION_DUAL],
		.odd_pre_div = option[PLL_OPTION_ODD_PRE_DIV],
		.flexible_op_pix_div = option[PLL_OPTION_FLEXIBLE_OP_PIX_DIV],
		.lane_speed = option[PLL_OPTION_LANE_SPEED],
		.op_sys_ddr = option[PLL_OPTION_OP_SYS_DDR],
		.op_pix_ddr = option[PLL_OPTION_OP_PIX_DDR],
		.vt_lanes = option[PLL_OPTION_VT_LANES],
		.op_lanes = option[PLL_OPTION_OP_LANES],
		.op_bits_per_lane = option[PLL_OPTION_OP_BITS_PER_LANE],
		.fifo_derating = option[PLL_OPTION_FIFO_DERATING],
		.fifo_overrating = option[PLL_OPTION_FIFO_OVERRATING],
		.binning = selection->bin_x,
		.scale_m = selection->scale_m,
		.scale_n = selection->scale_n,
	};
	sensor->deps |= DEP_MODE;
	sensor->fuel -= 2000;
	if (pll_calculate(&limits, &request, &sensor->pll, &failure) >= 0)
		return 0;

	error_in(error, -EDOM, &spec->source, "no PLL setting gives %" PRId64 " Hz: %s", link_hz,
		 failure.message);
	if (failure.cause == PLL_CAUSE_LIMIT && failure.node == PLL_EXT_CLK_HZ)
		return error_because(error, CAUSE_CLOCK, -EDOM);
	return error_because(error, CAUSE_LINK_FREQUENCY, -EDOM);
}

int eval_pll(struct sensor *sensor, struct error *error)
{
	struct slot *slot = &sensor->pll_slot;
	uint64_t outer;

	if (slot->busy)
		return error_in(error, -EINVAL, &sensor->model->pll->source,
				"the PLL depends on its own result");
	if (slot_is_fresh(sensor, slot)) {
		sensor->deps |= slot->deps;
		return 0;
	}
	outer = slot_open(sensor, slot);
	return slot_close(sensor, slot, outer, solve_pll(sensor, error));
}

static int64_t board_value(const struct sensor_board *board, enum builtin which)
{
	const int64_t values[] = {
		[VAR_CLOCK_HZ] = board->clock_hz,
		[VAR_LANES] = board->lanes,
		[VAR_CPHY] = board->bus == SENSOR_BUS_CPHY,
		[VAR_PARALLEL] = board->bus >= SENSOR_BUS_PARALLEL,
		[VAR_BT656] = board->bus == SENSOR_BUS_BT656,
		[VAR_NONCONTINUOUS_CLOCK] = board->noncontinuous_clock,
		[VAR_BUS_WIDTH] = board->bus_width,
		[VAR_HSYNC_LOW] = board->hsync_low,
		[VAR_VSYNC_LOW] = board->vsync_low,
		[VAR_PCLK_FALLING] = board->pclk_falling,
	};

	return values[which];
}

static int64_t interval_value(const struct selection *selection, enum builtin which)
{
	struct sensor_interval interval;

	if (!selection->mode || !selection->mode->n_intervals)
		return 0;
	interval = selection_interval(selection);
	if (which == VAR_FPS)
		return (interval.denominator + interval.numerator / 2) / interval.numerator;
	return (interval.numerator * INT64_C(1000000) + interval.denominator / 2) /
	       interval.denominator;
}

static int64_t selection_value(const struct selection *selection, enum builtin which)
{
	const int64_t values[] = {
		[VAR_BITS] = selection->format ? selection->format->bus->bits : 0,
		[VAR_WIDTH] = selection->width,
		[VAR_HEIGHT] = selection->height,
		[VAR_HDR] = selection->mode && selection->mode->hdr,
		[VAR_CROP_LEFT] = selection->crop.left,
		[VAR_CROP_TOP] = selection->crop.top,
		[VAR_CROP_WIDTH] = selection->crop.width,
		[VAR_CROP_HEIGHT] = selection->crop.height,
		[VAR_BIN_X] = selection->bin_x,
		[VAR_BIN_Y] = selection->bin_y,
		[VAR_SCALE_N] = selection->scale_n,
		[VAR_SCALE_M] = selection->scale_m,
	};

	return which >= VAR_FPS ? interval_value(selection, which) : values[which];
}

static int eval_length(struct sensor *sensor, bool line, int64_t *value, struct error *error)
{
	int blanking = known_index(sensor, line ? KNOWN_HBLANK : KNOWN_VBLANK);

	if (blanking < 0)
		return eval_builtin(sensor,
				    line ? VAR_DEFAULT_LINE_LENGTH : VAR_DEFAULT_FRAME_LENGTH,
				    INT32_MAX, value, error);
	sensor->deps |= DEP_CONTROL(blanking);
	*value = sensor->states[blanking].value +
		 (line ? sensor->selection.width : sensor->selection.height);
	return 0;
}

static int eval_fact(struct sensor *sensor, enum builtin which, int64_t *value, struct error *error)
{
	const struct sensor_board *board = &sensor->info.board;

	/* It changes outside any transaction, so like a register it is never kept. */
	if (which == VAR_SYNC_ROLE) {
		sensor->deps |= DEP_CHIP;
		*value = sensor->status.sync;
		return 0;
	}
	if (which < VAR_BITS) {
		*value = board_value(board, which);
		return 0;
	}

	if (which != VAR_LINK_HZ || sensor->model->pll || board->n_link_frequencies > 1)
		sensor->deps |= DEP_MODE;
	if (which == VAR_CROP_LEFT || which == VAR_CROP_TOP)
		sensor->deps |= DEP_DRIFTING;
	if (which == VAR_LINE_LENGTH || which == VAR_FRAME_LENGTH)
		return eval_length(sensor, which == VAR_LINE_LENGTH, value, error);

	if (which < VAR_LINE_LENGTH)
		*value = selection_value(&sensor->selection, which);
	else if (which == VAR_LINK_HZ && board->n_link_frequencies)
		*value = (int64_t)board->link_frequencies_hz[sensor->selection.link];
	else
		*value = 0;
	return 0;
}

int eval_symbol(struct sensor *sensor, const struct symbol *symbol, int64_t *value,
		struct error *error)
{
	const struct slot *slot = &sensor->slots[symbol->id];
	int r;

	if (symbol->from_board) {
		const int64_t *given = sensor_board_property(&sensor->info.board, symbol->name);

		if (given) {
			*value = *given;
			return 0;
		}
	}
	if (symbol->per_mode)
		sensor->deps |= DEP_MODE;
	if (slot->expr)
		return eval_defined(sensor, symbol, value, error);

	switch (symbol->kind) {
	case SYMBOL_BUILTIN:
		return eval_fact(sensor, symbol->id, value, error);
	case SYMBOL_CONTROL:
		sensor->deps |= DEP_CONTROL(symbol->index);
		if (sensor->model->controls[symbol->index].is_volatile)
			sensor->deps |= DEP_DRIFTING;
		*value = sensor->states[symbol->index].value;
		return 0;
	case SYMBOL_STORED:
		sensor->deps |= DEP_STORED;
		*value = slot->value;
		if (!slot->stored)
			return error_in(error, -EINVAL, &symbol->source,
					"'%s' is used before this step has run", symbol->name);
		return 0;
	case SYMBOL_PLL:
		r = eval_pll(sensor, error);
		*value =
			(int64_t)(symbol->index < PLL_NODE_COUNT ? sensor->pll.node[symbol->index] :
								   sensor->pll.array_pixel_rate_hz);
		return r;
	default:
		return error_in(
			error, -EINVAL, &symbol->source,
			"'%s' is defined here, but not for the link, format and mode in use",
			symbol->name);
	}
}

static int eval_register(struct sensor *sensor, const struct expr *expr, const struct reg *reg,
			 int64_t *value, struct error *error)
{
	uint8_t bytes[PLAN_VALUE_MAX] = {};
	int r;

	if (!sensor->reader)
		return error_in(error, -EINVAL, &expr->source,
				"reg() cannot be used for a field, a range or a mode");

	sensor->deps |= DEP_CHIP;
	sensor->source = &expr->source;
	sensor->error = error;
	r = sensor->reader(sensor->reader_data, reg, bytes);
	*value = reg_extract(reg, bytes);
	return r;
}

static int eval_term(struct sensor *sensor, const struct expr *expr, const struct term *term,
		     int64_t *value, struct error *error);

static int eval_operation(struct sensor *sensor, const struct expr *expr, const struct term *term,
			  int64_t *value, struct error *error)
{
	int64_t args[3] = {};
	const char *fault;
	int r;

	r = eval_term(sensor, expr, term->args[0], &args[0], error);
	if (r < 0)
		return r;

	switch (term->kind) {
	case TERM_CHOICE:
		return eval_term(sensor, expr, term->args[args[0] ? 1 : 2], value, error);
	case TERM_OR:
	case TERM_AND:
		if (!args[0] == (term->kind == TERM_OR))
			r = eval_term(sensor, expr, term->args[1], &args[0], error);
		*value = args[0] != 0;
		return r;
	case TERM_LOOKUP:
		if (args[0] < 0 || (uint64_t)args[0] >= term->lookup->count)
			return error_in(error, -ERANGE, &expr->source,
					"'%s' has %zu items, and no item %" PRId64,
					term->lookup->name, term->lookup->count, args[0]);
		*value = term->lookup->values[args[0]];
		return 0;
	default:
		break;
	}

	for (size_t i = 1; i < ARRAY_SIZE(args) && term->args[i]; i++) {
		r = eval_term(sensor, expr, term->args[i], &args[i], error);
		if (r < 0)
			return r;
	}
	fault = term_apply(term->kind, args, value);
	return fault ? error_in(error, -ERANGE, &expr->source, "%s in '%s'", fault, expr->text) : 0;
}

static int eval_term(struct sensor *sensor, const struct expr *expr, const struct term *term,
		     int64_t *value, struct error *error)
{
	int r;

	if (term->kind == TERM_NUMBER) {
		*value = term->number;
		return 0;
	}
	if (--sensor->fuel < 0)
		return error_in(error, -E2BIG, &expr->source, "one request takes too much work");
	if (sensor->depth == EVAL_MAX_DEPTH)
		return error_in(error, -EINVAL, &expr->source,
				"variables and terms nest more than %d deep", EVAL_MAX_DEPTH);

	sensor->depth++;
	if (term->kind == TERM_VARIABLE)
		r = eval_symbol(sensor, term->symbol, value, error);
	else if (term->kind == TERM_REGISTER)
		r = eval_register(sensor, expr, &term->reg, value, error);
	else
		r = eval_operation(sensor, expr, term, value, error);
	sensor->depth--;
	return r;
}

int eval(struct sensor *sensor, const struct expr *expr, int64_t *value, struct error *error)
{
	int r = expr ? eval_term(sensor, expr, expr->root, value, error) : 0;

	/* What was read from the chip is good for one expression only. */
	if (!sensor->depth && sensor->reader)
		sensor->epoch++;
	return r;
}

int eval_u32(struct sensor *sensor, const struct expr *expr, uint32_t min, uint32_t max,
	     uint32_t *value, struct error *error)
{
	int64_t result = 0;
	int r;

	if (!expr)
		return 0;
	r = eval(sensor, expr, &result, error);
	if (r < 0)
		return r;
	if (result < min || result > max)
		return error_in(error, -ERANGE, &expr->source,
				"'%s' is %" PRId64 ", but must be from %u to %u", expr->text,
				result, min, max);
	*value = result;
	return 0;
}

int eval_condition(struct sensor *sensor, const struct expr *expr, struct error *error)
{
	int64_t value = 1;
	int r = eval(sensor, expr, &value, error);

	return r < 0 ? r : value != 0;
}

int eval_builtin(struct sensor *sensor, enum builtin which, int64_t max, int64_t *value,
		 struct error *error)
{
	const struct symbol *symbol = sensor->model->symbols[which];
	const struct expr *expr = sensor->slots[which].expr;
	int r;

	r = eval_symbol(sensor, symbol, value, error);
	if (r < 0 || (*value >= 0 && *value <= max))
		return r;
	return error_at(error, -ERANGE, expr ? expr->source.file : sensor->info.description->file,
			expr ? expr->source.line : 1,
			"%s is %" PRId64 ", but must be from 0 to %" PRId64, symbol->name, *value,
			max);
}

int sensor_get_variable(struct sensor *sensor, const char *name, int64_t *value)
{
	const struct symbol *symbol;

	symbol = name_index_find(&sensor->model->symbol_index, name, strlen(name));
	if (!symbol)
		return -ENOENT;
	request_begin(sensor);
	return eval_symbol(sensor, symbol, value, NULL);
}
