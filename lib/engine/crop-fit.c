// SPDX-License-Identifier: GPL-2.0-only
/* Free geometry: the crop, binning and scaling within a description's limits that suit a request. */
#include "engine/instance.h"

struct limits {
	uint32_t size_step[2], crop_step[2];
	uint32_t binning[MODEL_MAX_CHOICES];
	uint32_t scale_n, min_m, max_m;
};

struct search {
	struct sensor *sensor;
	struct limits limits;
	uint32_t width, height; /* as requested */
	struct selection best;
	uint64_t best_distance;
};

static int eval_limits(struct sensor *sensor, struct limits *limits, struct error *error)
{
	const struct free_geometry *spec = sensor->model->free;
	uint32_t *scale[] = { &limits->scale_n, &limits->min_m, &limits->max_m };
	int r = 0;

	*limits = (struct limits){ { 2, 2 }, { 2, 2 }, { 1 } };
	for (size_t i = 0; i < 2 && r >= 0; i++) {
		r = eval_u32(sensor, spec->size_step[i], 1, 4096, &limits->size_step[i], error);
		if (r >= 0)
			r = eval_u32(sensor, spec->crop_step[i], 1, 4096, &limits->crop_step[i],
				     error);
	}
	for (size_t i = 0; i < MODEL_MAX_CHOICES && r >= 0; i++)
		r = eval_u32(sensor, spec->binning[i], 0, 255, &limits->binning[i], error);
	for (size_t i = 0; i < ARRAY_SIZE(scale) && r >= 0; i++)
		r = eval_u32(sensor, spec->scale[i], 0, MODEL_MAX_SIZE, scale[i], error);

	/* A chip without a scaler has zeros in these registers. */
	if (!limits->scale_n || !limits->min_m || limits->max_m < limits->min_m)
		limits->scale_n = limits->min_m = limits->max_m = 1;
	return r;
}

static void fit_axis(int32_t *start, uint32_t *size, int32_t first, uint32_t room,
		     uint32_t min_size, uint32_t size_step, uint32_t start_step)
{
	int64_t offset = (int64_t)*start - first;

	*size = (MIN(*size, room) + size_step / 2) / size_step * size_step;
	*size = CLAMP(*size, roundup(min_size, size_step), room / size_step * size_step);
	offset = CLAMP(offset + start_step / 2, 0, (int64_t)room - *size);
	*start = first + (int32_t)(offset / start_step * start_step);
}

int crop_fit(struct sensor *sensor, struct sensor_rect *crop, struct error *error)
{
	const struct sensor_info *info = &sensor->info;
	struct limits limits;
	int r;

	r = eval_limits(sensor, &limits, error);
	if (r < 0)
		return r;
	fit_axis(&crop->left, &crop->width, info->bounds.left, info->bounds.width, info->min_width,
		 limits.size_step[0], limits.crop_step[0]);
	fit_axis(&crop->top, &crop->height, info->bounds.top, info->bounds.height, info->min_height,
		 limits.size_step[1], limits.crop_step[1]);
	return 0;
}

static uint32_t scale_axis(const struct selection *selection, uint32_t size, uint32_t step)
{
	uint64_t scaled = (uint64_t)size * selection->scale_n / selection->scale_m;

	return MIN(scaled, MODEL_MAX_SIZE) / step * step;
}

static int consider(struct search *search, struct selection selection, struct error *error)
{
	struct sensor *sensor = search->sensor;
	uint64_t distance;
	int r;

	selection.width = scale_axis(&selection, selection.crop.width / selection.bin_x,
				     search->limits.size_step[0]);
	selection.height = scale_axis(&selection, selection.crop.height / selection.bin_y,
				      search->limits.size_step[1]);
	if (selection.width < sensor->info.min_width || selection.height < sensor->info.min_height)
		return 0;

	/* Of two that are as near, the one that scales less keeps more of the picture's quality. */
	distance = llabs((int64_t)selection.width - search->width) +
		   llabs((int64_t)selection.height - search->height);
	distance = distance << 16 | selection.scale_m;
	if (distance >= search->best_distance)
		return 0;

	scope_select(sensor, &selection);
	r = eval_condition(sensor, sensor->model->free->allow, error);
	if (r <= 0)
		return r;
	r = modes_fit_link(sensor, &selection, error);
	if (r < 0)
		return r == -EDOM ? 0 : r;

	search->best = selection;
	search->best_distance = distance;
	return 0;
}

/* Tries no scaling, and the factors around those that suit each axis or reach the least size. */
static int consider_scales(struct search *search, struct selection selection, struct error *error)
{
	const struct sensor_info *info = &search->sensor->info;
	const struct limits *limits = &search->limits;
	uint64_t width = (uint64_t)(selection.crop.width / selection.bin_x) * limits->scale_n;
	uint64_t height = (uint64_t)(selection.crop.height / selection.bin_y) * limits->scale_n;
	uint64_t across = width / MAX(search->width, 1), down = height / MAX(search->height, 1);
	const uint64_t factors[] = {
		limits->min_m, across,	 across + 1,
		down,	       down + 1, MIN(width / info->min_width, height / info->min_height),
	};
	int r = 0;

	for (size_t i = 0; i < ARRAY_SIZE(factors) && r >= 0; i++) {
		selection.scale_m = CLAMP(factors[i], limits->min_m, limits->max_m);
		r = consider(search, selection, error);
	}
	return r;
}

int crop_fit_size(struct sensor *sensor, const struct format *format, struct sensor_rect crop,
		  uint32_t width, uint32_t height, struct selection *ret, struct error *error)
{
	const struct mode *mode = &sensor->model->free->mode;
	struct search search = { sensor, .width = width, .height = height,
				 .best_distance = UINT64_MAX };
	struct selection selection = { format, mode, .crop = crop, .moved = true };
	const struct selection active = sensor->selection;
	int r;

	r = eval_limits(sensor, &search.limits, error);
	selection.scale_n = search.limits.scale_n;

	for (size_t x = 0; x < MODEL_MAX_CHOICES && r >= 0; x++) {
		for (size_t y = 0; y < MODEL_MAX_CHOICES && r >= 0; y++) {
			selection.bin_x = search.limits.binning[x];
			selection.bin_y = search.limits.binning[y];
			if (selection.bin_x && selection.bin_y)
				r = consider_scales(&search, selection, error);
		}
	}
	scope_select(sensor, &active);
	if (r < 0)
		return r;

	if (!search.best.mode)
		return error_in(error, -EINVAL, &mode->layer.source,
				"no binning or scaling is allowed for a crop of %ux%u", crop.width,
				crop.height);
	*ret = search.best;
	return 0;
}
