/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The one grammar for the numbers that people type, in files and on command lines:
 *
 *   1200  0x4b0  0b101  -3  37.125e6  30000/1001  24MHz  250 us  1/60s  4x  6dB  29.97fps
 *
 * A unit's case does not matter. Nothing is rounded: 37.125MHz is exactly 37125000 Hz.
 */
#pragma once

#include "base/macro.h"

enum unit {
	UNIT_NONE,
	UNIT_SECONDS,
	UNIT_HERTZ,
	UNIT_FPS,
	UNIT_GAIN, /* a factor */
	UNIT_DECIBELS,
};

/* The value is in the unit itself, with no prefix: 10ms is 0.01 UNIT_SECONDS. */
struct number {
	enum unit unit;
	double real;
	int64_t numerator, denominator; /* the exact value; 0/0 if that does not fit */
};

/* Reads all of @text. Returns NULL, or what is wrong, worded to follow the text in quotes. */
const char *number_parse(const char *text, struct number *number);

/* The same for a @unit that may be left out, and false for any other. Hz will do for fps. */
bool number_parse_in(const char *text, enum unit unit, struct number *number);

/* Whether @number times @scale is a whole number that fits; if so, it is put in *@ret. */
bool number_to_whole(const struct number *number, int64_t scale, int64_t *ret);

/*
 * Reads pixel counts with @separators between them: "x" for 640x480, "x++" for 640x480+8+8.
 * Returns whether that was all of @text.
 */
bool number_parse_geometry(const char *text, const char *separators, uint32_t *numbers);

/* The greatest number that divides both. */
uint64_t common_divisor(uint64_t a, uint64_t b);
