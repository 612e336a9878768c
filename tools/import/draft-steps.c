// SPDX-License-Identifier: GPL-2.0-only
/* Spells a table's steps as camsensor-description(5) does, with the vendor's comments. */
#include <inttypes.h>

#include "base/clock.h"
#include "import/draft-stages.h"

/* A longer pause in a capture is the application's rather than the chip's. */
#define PAUSE_MAX_US (100 * US_PER_MS)

/* The steps stand inside a string, which nothing in a comment may end. */
static void write_comment(const char *text, FILE *out)
{
	for (; *text; text++) {
		if (*text == '"')
			fputc('\'', out);
		else if (*text == '\\')
			fputc('/', out);
		else
			fputc(*text, out);
	}
}

static uint32_t decode(const struct step *step, const uint8_t *bytes)
{
	uint32_t value = 0;

	for (uint32_t i = 0; i < step->size; i++)
		value = value << 8 | bytes[step->little_endian ? step->size - 1 - i : i];
	return value;
}

static const char *spell_register(const struct draft *draft, const struct step *step,
				  unsigned int size, char text[static 32])
{
	int length = snprintf(text, 32, "0x%0*x", (int)draft->address_bits / 4, step->address);

	if (size != draft->value_size || (step->little_endian && size > 1))
		snprintf(text + length, 32 - (size_t)length, ":%u%s", 8 * size,
			 step->little_endian ? "le" : "");
	return text;
}

static void write_time(uint64_t duration_us, FILE *out)
{
	bool whole = !(duration_us % US_PER_MS);

	fprintf(out, "%" PRIu64 "%s", whole ? duration_us / US_PER_MS : duration_us,
		whole ? "ms" : "us");
}

static void write_write(const struct draft *draft, const struct step *step, FILE *out)
{
	bool resets = false;
	char text[32];

	if (draft->family && step->size <= 2)
		step_writes(step, &draft->family->reset, &resets);

	if (step->is_value || resets || step->size == draft->value_size) {
		fprintf(out, "%s%s 0x%0*" PRIx32, resets ? "reset " : "",
			spell_register(draft, step, step->size, text), (int)step->size * 2,
			decode(step, step->bytes));
		return;
	}

	/* A run of registers, in the usual width if it divides into that. */
	unsigned int size = step->size % draft->value_size ? 1 : draft->value_size;

	fputs(spell_register(draft, step, size, text), out);
	for (uint32_t i = 0; i < step->size; i++)
		fprintf(out, "%s%02x", i % size ? "" : " 0x", step->bytes[i]);
}

/* The lowest run of ones: adding the lowest one carries through just these. */
static uint32_t lowest_run(uint32_t mask)
{
	uint32_t lowest_one = mask & -mask;

	return mask & ~(mask + lowest_one);
}

/* A range of bits for each run of ones in the mask. */
static void write_masked(const struct draft *draft, const struct step *step, FILE *out)
{
	uint32_t mask = decode(step, step->mask), value = decode(step, step->bytes);
	char text[32];

	spell_register(draft, step, step->size, text);
	if (step->kind == STEP_UPDATE && lowest_run(mask) != mask) {
		fprintf(out, "%s = reg(%s) & ~0x%" PRIx32 " | 0x%" PRIx32, text, text, mask, value);
		return;
	}

	while (mask) {
		uint32_t run = lowest_run(mask);
		int low = __builtin_ctz(run), high = 31 - __builtin_clz(run);

		fprintf(out, "%s%s[", step->kind == STEP_POLL ? "poll " : "", text);
		if (high > low)
			fprintf(out, "%d:", high);
		fprintf(out, "%d] %s 0x%" PRIx32, low, step->kind == STEP_POLL ? "==" : "=",
			(value & run) >> low);
		if (step->kind == STEP_POLL) {
			fputs(" timeout ", out);
			write_time(step->duration_us, out);
		}
		mask &= ~run;
		fputs(mask ? "; " : "", out);
	}
}

static void write_step(const struct draft *draft, const struct step *step, FILE *out)
{
	switch (step->kind) {
	case STEP_WRITE:
		write_write(draft, step, out);
		break;
	case STEP_UPDATE:
	case STEP_POLL:
		write_masked(draft, step, out);
		break;
	case STEP_DELAY:
		fputs("delay ", out);
		write_time(step->duration_us, out);
		break;
	case STEP_PAUSE:
		fputs("delay ", out);
		write_time(
			MIN(DIV_ROUND_UP(step->duration_us, US_PER_MS) * US_PER_MS, PAUSE_MAX_US),
			out);
		fputs("\t# the bus was idle here, which may not be needed", out);
		break;
	case STEP_USE:
		fprintf(out, "use %s", step->text);
		return;
	case STEP_NOTICE:
		fprintf(out, "# line %u: ", step->line);
		break;
	case STEP_ASSUMPTION:
		fprintf(out, "# assumed at line %u: ", step->line);
		break;
	case STEP_ERROR:
		fprintf(out, "# TODO: unread line %u: ", step->line);
		break;
	default:
		break;
	}

	if (step->text) {
		fputs(step_is_action(step) ? "\t" : "", out);
		if (step->kind <= STEP_COMMENT)
			fputs("# ", out);
		write_comment(step->text, out);
	}
}

void draft_write_steps(const struct draft *draft, const struct table *table, const char *indent,
		       FILE *out)
{
	fputs("\"\n", out);
	for (const struct step *s = table->steps; s && s < table->steps + table->n_steps; s++) {
		if (s->kind == STEP_READ)
			continue;
		fprintf(out, "%s\t", indent);
		write_step(draft, s, out);
		fputc('\n', out);
	}
	fprintf(out, "%s\";\n", indent);
}
