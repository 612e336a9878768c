// SPDX-License-Identifier: GPL-2.0-only
/* A device-tree overlay that puts a sensor on the stub, as the "camsensor,stub" binding has it. */
#include <inttypes.h>

#include "export/export.h"

#define LABEL_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

struct wire {
	const char *label; /* NULL if the role is not wired */
	uint32_t pin;
	bool asserted_low;
};

struct overlay {
	const struct export_job *job;
	const struct sensor_info *info;
	const struct description *description;
	const char *receiver;
	struct wire wires[DESCRIPTION_MAX_ROLES];
	const char *clock; /* a label, or NULL for an oscillator of its own */
	unsigned int address;
};

static int check_label(struct cli *cli, const char *label)
{
	if (!*label || label[strspn(label, LABEL_CHARACTERS)] || (*label >= '0' && *label <= '9'))
		return cli_usage(cli, "'%s' is no device-tree label", label);
	return EXIT_OK;
}

static int parse_line(struct cli *cli, const struct role *role, struct wire *wire, char *rest)
{
	const char *pin = strsep(&rest, ":");

	if (!pin || (rest && !streq(rest, "low") && !streq(rest, "high")))
		return cli_usage(cli, "%s is a line: wire it as %s=LABEL:PIN[:low|high]",
				 role->name, role->name);
	/* Resets are asserted low and power-downs high on nearly every sensor. */
	wire->asserted_low = rest ? streq(rest, "low") : strstr(role->name, "reset") != NULL;
	return cli_parse_u32(cli, "a pin", pin, 0, UINT16_MAX, &wire->pin);
}

static int parse_wire(struct overlay *o, char *text)
{
	const struct description *d = o->description;
	struct cli *cli = o->job->cli;
	const char *name = strsep(&text, "=");
	struct error names = {};

	for (size_t i = 0; i < d->n_roles; i++) {
		error_append(&names, " %s", d->roles[i].name);
		if (!text || !streq(d->roles[i].name, name))
			continue;

		o->wires[i].label = d->roles[i].kind == ROLE_LINE ? strsep(&text, ":") : text;
		if (d->roles[i].kind == ROLE_CLOCK)
			o->clock = text;
		if (check_label(cli, o->wires[i].label))
			return EXIT_USAGE;
		return d->roles[i].kind == ROLE_LINE ?
			       parse_line(cli, &d->roles[i], &o->wires[i], text) :
			       EXIT_OK;
	}
	return cli_usage(cli, "--wire takes ROLE=LABEL, not '%s'; the roles are:%s", name,
			 names.text);
}

/* Two overlays can stand in one tree, as long as their receivers differ. */
static void print_clock(const struct overlay *o)
{
	fprintf(o->job->out,
		"&{/} {\n"
		"\t%s_camera_clock: clock-camera-%s {\n"
		"\t\tcompatible = \"fixed-clock\";\n"
		"\t\t#clock-cells = <0>;\n"
		"\t\tclock-frequency = <%" PRIu32 ">;\n"
		"\t};\n"
		"};\n\n",
		o->receiver, o->receiver, o->info->board.clock_hz);
}

static void print_role(const struct overlay *o, const struct role *role, const struct wire *wire)
{
	FILE *out = o->job->out;

	if (role->kind == ROLE_CLOCK)
		return;

	fputs(wire->label ? "\t\t" : "\t\t/* Not wired: ", out);
	export_print_name(o->job, role->name);
	fputs(role->kind == ROLE_LINE ? "-gpios" : "-supply", out);
	if (!wire->label)
		fputs(" */\n", out);
	else if (role->kind == ROLE_LINE)
		fprintf(out, " = <&%s %" PRIu32 " %d>;\n", wire->label, wire->pin,
			wire->asserted_low != role->inverted);
	else
		fprintf(out, " = <&%s>;\n", wire->label);
}

static void print_bus(const struct overlay *o, const char *indent)
{
	/* The values of bus-type in the video-interfaces binding. */
	static const int bus_types[] = {
		[SENSOR_BUS_ANY] = 4,	   [SENSOR_BUS_DPHY] = 4,  [SENSOR_BUS_CPHY] = 1,
		[SENSOR_BUS_PARALLEL] = 5, [SENSOR_BUS_BT656] = 6,
	};
	const struct sensor_board *board = &o->info->board;
	FILE *out = o->job->out;

	fprintf(out, "%sbus-type = <%d>;\n", indent, bus_types[board->bus]);
	if (board->bus == SENSOR_BUS_PARALLEL)
		fprintf(out, "%shsync-active = <%d>;\n%svsync-active = <%d>;\n", indent,
			!board->hsync_low, indent, !board->vsync_low);
	if (board->bus == SENSOR_BUS_PARALLEL || board->bus == SENSOR_BUS_BT656) {
		fprintf(out, "%sbus-width = <%" PRIu32 ">;\n%spclk-sample = <%d>;\n", indent,
			board->bus_width ?: 8, indent, !board->pclk_falling);
		return;
	}

	fprintf(out, "%sdata-lanes = <1", indent);
	for (uint32_t lane = 2; lane <= board->lanes; lane++)
		fprintf(out, " %" PRIu32, lane);
	fputs(">;\n", out);
	if (board->noncontinuous_clock)
		fprintf(out, "%sclock-noncontinuous;\n", indent);
}

/* A vendor and a model; an ACPI id has no comma. */
static const char *find_compatible(const struct overlay *o)
{
	if (strchr(o->info->board.compatible, ','))
		return o->info->board.compatible;
	for (size_t i = 0; i < o->description->n_compatibles; i++)
		if (strchr(o->description->compatibles[i], ','))
			return o->description->compatibles[i];
	return NULL;
}

static void print_sensor(const struct overlay *o)
{
	const struct camera_file *camera = o->job->camera;
	const struct sensor_board *board = &o->info->board;
	const char *compatible = find_compatible(o);
	FILE *out = o->job->out;

	fprintf(out, "\tcamera@%x {\n\t\tcompatible = \"", o->address);
	if (compatible) {
		export_print_name(o->job, compatible);
		fputs("\", \"", out);
	}
	fprintf(out, "camsensor,stub\";\n\t\treg = <0x%02x>;\n", o->address);
	fprintf(out, "\t\tclocks = <&%s%s>;\n", o->clock ?: o->receiver,
		o->clock ? "" : "_camera_clock");
	if (o->clock && board->clock_hz)
		fprintf(out,
			"\t\tassigned-clocks = <&%s>;\n\t\tassigned-clock-rates = <%" PRIu32 ">;\n",
			o->clock, board->clock_hz);
	for (size_t i = 0; i < o->description->n_roles; i++)
		print_role(o, &o->description->roles[i], &o->wires[i]);
	if (camera->rotation >= 0)
		fprintf(out, "\t\trotation = <%d>;\n", camera->rotation);
	if (camera->orientation != CAMERA_ORIENTATION_UNKNOWN)
		fprintf(out, "\t\torientation = <%d>; /* %s */\n", camera->orientation,
			camera_orientations[camera->orientation]);

	fprintf(out,
		"\n\t\tport {\n"
		"\t\t\t%s_camera_output: endpoint {\n"
		"\t\t\t\tremote-endpoint = <&%s_camera_input>;\n",
		o->receiver, o->receiver);
	print_bus(o, "\t\t\t\t");
	for (size_t i = 0; i < board->n_link_frequencies; i++)
		fprintf(out, "%s%" PRIu64, i ? " " : "\t\t\t\tlink-frequencies = /bits/ 64 <",
			board->link_frequencies_hz[i]);
	fprintf(out, "%s\t\t\t};\n\t\t};\n\t};\n", board->n_link_frequencies ? ">;\n" : "");
}

static void print_overlay(const struct overlay *o, const char *i2c)
{
	FILE *out = o->job->out;

	fputs("/* ", out);
	export_print_name(o->job, o->info->model);
	fputs(" on camsensor-stub. Compile it with: dtc -@ -I dts -O dtb */\n/dts-v1/;\n/plugin/;\n\n",
	      out);
	if (!o->clock)
		print_clock(o);

	fprintf(out,
		"&%s {\n\t#address-cells = <1>;\n\t#size-cells = <0>;\n\tstatus = \"okay\";\n\n",
		i2c);
	print_sensor(o);
	fprintf(out,
		"};\n\n&%s {\n"
		"\tstatus = \"okay\";\n\n"
		"\tport {\n"
		"\t\t%s_camera_input: endpoint {\n"
		"\t\t\tremote-endpoint = <&%s_camera_output>;\n",
		o->receiver, o->receiver, o->receiver);
	print_bus(o, "\t\t\t");
	fputs("\t\t};\n\t};\n};\n", out);
}

int export_overlay(struct export_job *job)
{
	const struct sensor_info *info = sensor_info(job->sensor);
	struct overlay o = { job, info, info->description, job->receiver ?: "csi" };
	_cleanup_free_ char *wiring = strdup(job->wiring ?: "");
	const char *i2c = job->i2c ?: "i2c1";
	struct cli *cli = job->cli;

	if (!wiring)
		return cli_fail(cli, EXIT_FAILED, "out of memory");
	if (check_label(cli, i2c) || check_label(cli, o.receiver))
		return EXIT_USAGE;
	for (char *rest = job->wiring ? wiring : NULL; rest;)
		if (parse_wire(&o, strsep(&rest, ",")))
			return EXIT_USAGE;

	o.address = job->address ?: camera_file_address(job->camera, NULL, o.description);
	if (!o.address)
		return cli_usage(cli, "the description has no I2C address; give --address");
	if (!o.clock && !info->board.clock_hz)
		return cli_usage(cli, "the description takes any clock; give --clock");
	if (info->board.bus <= SENSOR_BUS_CPHY && !info->board.lanes)
		return cli_usage(cli, "the description takes any number of lanes; give --lanes");

	print_overlay(&o, i2c);
	return EXIT_OK;
}
