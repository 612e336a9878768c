// SPDX-License-Identifier: GPL-2.0-only
/*
 * A dump declares its wires before its first change, but a trace only names them as it goes. So
 * the changes collect in a temporary file, and the whole is put together at the end.
 */
#include "bringup/vcd.h"

#include <ctype.h>
#include <inttypes.h>

#define TICKS_PER_US 10
#define BIT_TICKS 25
#define MAX_WIRES 90 /* each is known by one printable character */
#define FIRST_ID '!'

enum {
	WIRE_SCL,
	WIRE_SDA
};

struct vcd {
	FILE *changes;
	struct {
		char name[64];
		bool first_level, level;
	} wires[MAX_WIRES];
	size_t n_wires;
	uint64_t origin_us; /* of the first event */
	uint64_t now, stamped; /* in ticks */
};

/* A new wire is taken to have been at the other level until now. */
static size_t find_wire(struct vcd *vcd, const char *name, bool level)
{
	char plain[sizeof(vcd->wires[0].name)];
	size_t wire = 0;

	string_copy(plain, sizeof(plain), name);
	for (char *p = plain; *p; p++)
		if (!isalnum((unsigned char)*p))
			*p = '_';
	while (wire < vcd->n_wires && !streq(vcd->wires[wire].name, plain))
		wire++;
	if (wire == vcd->n_wires && wire < MAX_WIRES) {
		string_copy(vcd->wires[wire].name, sizeof(plain), plain);
		vcd->wires[wire].first_level = vcd->wires[wire].level = !level;
		vcd->n_wires++;
	}
	return wire;
}

struct vcd *vcd_new(void)
{
	_cleanup_free_ struct vcd *vcd = calloc(1, sizeof(*vcd));

	if (!vcd)
		return NULL;
	vcd->changes = tmpfile();
	if (!vcd->changes)
		return NULL;
	find_wire(vcd, "SCL", false);
	find_wire(vcd, "SDA", false);
	return TAKE_PTR(vcd);
}

void vcd_free(struct vcd *vcd)
{
	if (!vcd)
		return;
	fclose(vcd->changes);
	free(vcd);
}

/* What is drawn may outlast what happened, as on a simulated bus. Later events then wait. */
static void advance(struct vcd *vcd, uint64_t time_us)
{
	if (vcd->now == 0)
		vcd->origin_us = time_us;
	time_us -= MIN(time_us, vcd->origin_us);
	vcd->now = MAX(vcd->now + 1, BIT_TICKS + time_us * TICKS_PER_US);
}

/* Sets a wire, and then lets @ticks pass. */
static void drive(struct vcd *vcd, size_t wire, bool level, unsigned int ticks)
{
	if (wire < vcd->n_wires && vcd->wires[wire].level != level) {
		if (vcd->stamped != vcd->now)
			fprintf(vcd->changes, "#%" PRIu64 "\n", vcd->now);
		fprintf(vcd->changes, "%d%c\n", level, (int)(FIRST_ID + wire));
		vcd->stamped = vcd->now;
		vcd->wires[wire].level = level;
	}
	vcd->now += ticks;
}

void vcd_set_wire(struct vcd *vcd, uint64_t time_us, const char *name, bool level)
{
	advance(vcd, time_us);
	drive(vcd, find_wire(vcd, name, level), level, 0);
}

void vcd_pulse(struct vcd *vcd, uint64_t time_us, const char *name)
{
	size_t wire = find_wire(vcd, name, true);

	advance(vcd, time_us);
	drive(vcd, wire, true, BIT_TICKS);
	drive(vcd, wire, false, 0);
}

/* One clock cycle, with SDA going from @before to @after while SCL is high. */
static void draw_cycle(struct vcd *vcd, bool before, bool after)
{
	drive(vcd, WIRE_SCL, false, BIT_TICKS / 4);
	drive(vcd, WIRE_SDA, before, BIT_TICKS / 4);
	drive(vcd, WIRE_SCL, true, BIT_TICKS / 4);
	drive(vcd, WIRE_SDA, after, BIT_TICKS - 3 * (BIT_TICKS / 4));
}

static void draw_byte(struct vcd *vcd, uint8_t byte, bool acknowledged)
{
	for (int bit = 7; bit >= 0; bit--)
		draw_cycle(vcd, byte >> bit & 1, byte >> bit & 1);
	draw_cycle(vcd, !acknowledged, !acknowledged);
}

static void draw_message(struct vcd *vcd, uint8_t device, bool read, const uint8_t *bytes,
			 size_t count, bool repeated)
{
	if (repeated)
		draw_cycle(vcd, true, false);
	else
		drive(vcd, WIRE_SDA, false, BIT_TICKS);
	draw_byte(vcd, (uint8_t)(device << 1 | read), true);
	for (size_t i = 0; i < count; i++)
		draw_byte(vcd, bytes[i], !read || i + 1 < count);
}

void vcd_transfer(struct vcd *vcd, uint64_t time_us, uint8_t device, const uint8_t *written,
		  size_t n_written, const uint8_t *read, size_t n_read)
{
	advance(vcd, time_us);
	if (n_written > 0)
		draw_message(vcd, device, false, written, n_written, false);
	if (n_read > 0)
		draw_message(vcd, device, true, read, n_read, n_written > 0);
	draw_cycle(vcd, false, true);
}

int vcd_write(struct vcd *vcd, FILE *stream)
{
	char buffer[4096];
	size_t size;

	fprintf(stream, "$version camsensorctl %s $end\n$timescale 100 ns $end\n",
		CAMSENSOR_VERSION);
	fputs("$scope module camera $end\n", stream);
	for (size_t i = 0; i < vcd->n_wires; i++)
		fprintf(stream, "$var wire 1 %c %s $end\n", (int)(FIRST_ID + i),
			vcd->wires[i].name);
	fputs("$upscope $end\n$enddefinitions $end\n#0\n", stream);
	for (size_t i = 0; i < vcd->n_wires; i++)
		fprintf(stream, "%d%c\n", vcd->wires[i].first_level, (int)(FIRST_ID + i));

	if (ferror(vcd->changes) || fseek(vcd->changes, 0, SEEK_SET) < 0)
		return -EIO;
	while ((size = fread(buffer, 1, sizeof(buffer), vcd->changes)) > 0)
		fwrite(buffer, 1, size, stream);
	fprintf(stream, "#%" PRIu64 "\n", vcd->now + BIT_TICKS);
	return ferror(vcd->changes) ? -EIO : 0;
}
