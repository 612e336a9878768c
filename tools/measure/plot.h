/* SPDX-License-Identifier: GPL-2.0-only */
/* A plot in characters, for a terminal and for a bug report. */
#pragma once

#include "cli/cli.h"

#define PLOT_COLUMNS 60
#define PLOT_ROWS 12

struct plot {
	double left, right, bottom, top; /* left < right, and bottom < top */
	char cells[PLOT_ROWS][PLOT_COLUMNS];
};

/* The x of a column's middle, for drawing a curve. */
double plot_x(const struct plot *plot, unsigned int column);
/* A later mark covers an earlier one. One outside the plot is left out. */
void plot_mark(struct plot *plot, double x, double y, char mark);
void plot_print(const struct cli *cli, const struct plot *plot, const char *title,
		const char *x_label);
