// SPDX-License-Identifier: GPL-2.0-only
/* Draws marks on a grid with two labelled axes. */
#include "measure/plot.h"

#include <math.h>

double plot_x(const struct plot *plot, unsigned int column)
{
	return plot->left + (plot->right - plot->left) * column / (PLOT_COLUMNS - 1);
}

void plot_mark(struct plot *plot, double x, double y, char mark)
{
	double column = round((x - plot->left) / (plot->right - plot->left) * (PLOT_COLUMNS - 1));
	double row = round((plot->top - y) / (plot->top - plot->bottom) * (PLOT_ROWS - 1));

	if (column >= 0 && column < PLOT_COLUMNS && row >= 0 && row < PLOT_ROWS)
		plot->cells[(size_t)row][(size_t)column] = mark;
}

void plot_print(const struct cli *cli, const struct plot *plot, const char *title,
		const char *x_label)
{
	char axis[PLOT_COLUMNS + 1] = {};

	cli_print_styled(cli, STYLE_HEADING, "\n%s\n", title);
	for (size_t row = 0; row < PLOT_ROWS; row++) {
		double y = plot->top - (plot->top - plot->bottom) * (double)row / (PLOT_ROWS - 1);
		char line[PLOT_COLUMNS];
		int length = 0;

		for (int column = 0; column < PLOT_COLUMNS; column++) {
			line[column] = plot->cells[row][column] ?: ' ';
			if (plot->cells[row][column])
				length = column + 1;
		}
		cli_print(cli, "%8.*f |%.*s\n", plot->top < 100 ? 1 : 0, y, length, line);
	}
	memset(axis, '-', PLOT_COLUMNS);
	cli_print(cli, "%8s +%s\n", "", axis);
	cli_print(cli, "%10s%-20.0f%-30s%10.0f\n", "", plot->left, x_label, plot->right);
}
