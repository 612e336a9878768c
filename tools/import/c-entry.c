// SPDX-License-Identifier: GPL-2.0-only
/*
 * One entry of a C register array. Drivers mark delays and the end with addresses that no register
 * has, so a marker takes both a telling name and such a value: CROP_END_X at 0x3804 is a register.
 */
#include "import/c-entry.h"

#include "base/clock.h"

#define CCI_SIZE(address) ((unsigned int)((address) >> 16 & 0xf))
#define CCI_LITTLE_ENDIAN (1 << 20)
#define CCI_BITS 21

#define END_WORDS WORDS("END", "NULL", "TERM", "TERMINATOR", "EOT", "EOR", "EOF", "ENDMARKER")
#define DELAY_WORDS WORDS("WAIT", "DELAY", "DLY", "SLEEP", "MSLEEP")

struct field {
	bool is_given;
	int64_t value;
	const char *name; /* of the constant that it was written as */
	const char *problem;
};

struct entry {
	unsigned int line;
	const char *comment;
	struct field fields[ROLE_COUNT];
	const char *problem;
};

static enum role role_of(const char *name)
{
	if (scan_has_word(name, WORDS("delay", "sleep", "wait")))
		return scan_has_word(name, WORDS("us", "usec")) ? ROLE_DELAY_US : ROLE_DELAY_MS;
	if (scan_has_word(name, WORDS("mask")))
		return ROLE_MASK;
	if (scan_has_word(name, WORDS("len", "length", "size", "width")))
		return ROLE_SIZE;
	if (scan_has_word(name, WORDS("token", "type", "op", "cmd")))
		return ROLE_COMMAND;
	if (scan_has_word(name, WORDS("val", "value", "data", "def", "regval", "regdata")))
		return ROLE_VALUE;
	if (scan_has_word(name,
			  WORDS("addr", "address", "reg", "regaddr", "subaddr", "idx", "offset")))
		return ROLE_ADDRESS;
	return ROLE_UNKNOWN;
}

const struct member *layout_member(const struct layout *layout, enum role role)
{
	for (size_t i = 0; i < layout->n_members; i++)
		if (layout->members[i].role == role)
			return &layout->members[i];
	return NULL;
}

struct layout layout_read(const struct token *start, const struct token *end)
{
	struct layout layout = {};
	unsigned int size = 0;

	for (const struct token *t = start; t < end; t++) {
		enum role role;

		/* Pointers, arrays and nested types make it something else than a register. */
		if (token_is(t, "struct") ||
		    (t->kind != TOKEN_NAME && !token_is(t, ",") && !token_is(t, ";")))
			return (struct layout){};
		if (token_is(t, ";"))
			size = 0;
		if (t->kind != TOKEN_NAME)
			continue;
		if (t[1].kind == TOKEN_NAME) {
			size = c_type_size(t->text) && c_type_size(t->text) <= 2 ?
				       c_type_size(t->text) :
				       size;
			continue;
		}
		if (layout.n_members == MEMBERS_MAX)
			return (struct layout){};

		role = role_of(t->text);
		role = layout_member(&layout, role) ? ROLE_UNKNOWN : role;
		if (role == ROLE_UNKNOWN && layout_member(&layout, ROLE_UNKNOWN))
			return (struct layout){};
		layout.members[layout.n_members++] = (struct member){ t->text, role, size };
	}
	return layout;
}

static void field_read(struct c_source *source, struct field *field, const struct token *start,
		       const struct token *end)
{
	field->is_given = true;
	field->problem = c_evaluate(source, start, end, &field->value);
	field->name = start->origin == end[-1].origin ? start->origin : NULL;
	if (!field->name && end == start + 1 && start->kind == TOKEN_NAME)
		field->name = start->text;
}

static void entry_read(struct c_source *source, const struct layout *layout, struct entry *entry,
		       const struct token *token, const struct token *end)
{
	struct pool *pool = &source->import->pool;

	for (size_t i = 0; token < end && !entry->problem; i++) {
		const struct token *comma = token_find(token, end, ",");
		struct field field;

		if (token_is(token, ".") && token + 2 < comma && token_is(token + 2, "=")) {
			for (i = 0; i < layout->n_members; i++)
				if (token_is(token + 1, layout->members[i].name) ||
				    (!layout->name &&
				     role_of(token[1].text) == layout->members[i].role))
					break;
			token += 3;
		}
		field_read(source, &field, token, comma);
		token = comma + 1;

		if (i < layout->n_members && layout->members[i].role != ROLE_UNKNOWN)
			entry->fields[layout->members[i].role] = field;
		else if (i < layout->n_members)
			entry->problem =
				pool_printf(pool, "what the member \"%s\" means is unknown",
					    layout->members[i].name);
		else if (field.problem || field.value)
			entry->problem =
				"there is more here than an address and a value; add the struct's definition to the file";
	}
}

static bool is_marker(const struct entry *entry, const char *const *words)
{
	const struct field *command = &entry->fields[ROLE_COMMAND];
	const struct field *address = &entry->fields[ROLE_ADDRESS];

	if (command->name && scan_has_word(command->name, words))
		return true;
	if (!address->name || !scan_has_word(address->name, words))
		return false;
	return address->problem || scan_has_word(address->name, WORDS("TABLE", "TOKEN")) ||
	       address->value <= 0 || address->value == 0xfe || address->value == 0xff ||
	       (address->value >= 0xeeee && address->value <= UINT16_MAX) ||
	       address->value >> CCI_BITS ||
	       (address->value <= 3 && scan_has_word(address->name, WORDS("MS", "US")));
}

/* { 0xff, 0xff }, { 0xffff, 0 }, { 0, 0 } or { } in the last place. */
static bool is_bare_end(const struct entry *entry)
{
	const struct field *address = &entry->fields[ROLE_ADDRESS];
	int64_t value = entry->fields[ROLE_VALUE].value;

	if (address->problem || address->name)
		return false;
	return address->value == UINT16_MAX ||
	       (address->value == UINT8_MAX && value == UINT8_MAX) || (!address->value && !value);
}

static void add_delay(struct import *import, const struct entry *entry)
{
	const struct field *value = &entry->fields[ROLE_VALUE];
	const char *name = entry->fields[ROLE_ADDRESS].name ?: "";

	if (value->problem)
		import_error(import, entry->line, "%s", value->problem);
	else
		import_delay(import, entry->line, value->value,
			     scan_has_word(name, WORDS("US", "USEC")) ? 1 : US_PER_MS,
			     entry->comment);
}

static void add_write(struct import *import, const struct layout *layout, const struct entry *entry)
{
	const struct field *f = entry->fields;
	struct write write = {
		.line = entry->line,
		.comment = entry->comment ?: f[ROLE_ADDRESS].name,
		.address = f[ROLE_ADDRESS].value,
		.value = f[ROLE_VALUE].value,
		.mask = (uint32_t)f[ROLE_MASK].value,
		.size = import->options.value_bits / 8 ?: layout_member(layout, ROLE_VALUE)->size,
	};

	if (f[ROLE_SIZE].is_given) {
		int64_t size = f[ROLE_SIZE].value;

		write.size = (unsigned int)CLAMP(size >= 8 ? size / 8 : size, 0, 8);
	}
	if (write.address > UINT16_MAX && !(write.address >> CCI_BITS) && CCI_SIZE(write.address) &&
	    (!layout->name || strstr(layout->name, "cci"))) {
		write.size = CCI_SIZE(write.address);
		write.little_endian = write.address & CCI_LITTLE_ENDIAN;
		write.address &= UINT16_MAX;
	}
	if (write.size == 1 && write.mask == UINT8_MAX)
		write.mask = 0;

	if (write.address == UINT16_MAX)
		import_notice(import, entry->line, "0xffff is taken as a register, not as a delay");
	import_write(import, &write);
	if (f[ROLE_DELAY_MS].value)
		import_delay(import, entry->line, f[ROLE_DELAY_MS].value, US_PER_MS, NULL);
	if (f[ROLE_DELAY_US].value)
		import_delay(import, entry->line, f[ROLE_DELAY_US].value, 1, NULL);
}

/* Returns false at the end marker. */
static bool entry_add(struct import *import, const struct layout *layout, const struct entry *entry,
		      bool is_last)
{
	const struct field *command = &entry->fields[ROLE_COMMAND];
	const char *problem = entry->problem;

	if (is_marker(entry, END_WORDS))
		return false;
	if (!problem && is_marker(entry, DELAY_WORDS)) {
		add_delay(import, entry);
		return true;
	}
	if (!problem && is_last && is_bare_end(entry)) {
		import_notice(import, entry->line, "the last entry is taken as an end marker");
		return false;
	}

	for (enum role role = ROLE_ADDRESS; role < ROLE_COMMAND; role++)
		problem = problem ?: entry->fields[role].problem;
	if (!problem && !entry->fields[ROLE_VALUE].is_given)
		problem = "expected { ADDRESS, VALUE }";

	if (problem)
		import_error(import, entry->line, "%s", problem);
	else if (!command->is_given ||
		 (command->name && scan_has_word(command->name, WORDS("WRITE"))))
		add_write(import, layout, entry);
	else if (command->name && scan_has_word(command->name, WORDS("SKIP", "READ", "RESERVED")))
		import_notice(import, entry->line, "left out: an entry marked %s", command->name);
	else
		import_error(import, entry->line, "what this entry's type means is unknown");
	return true;
}

static void add_preamble(struct import *import, const struct token *token)
{
	char *rest, *line;
	unsigned int count = 0;

	if (token->skipped_line)
		import_notice(import, token->skipped_line, "left out: what this condition hides");
	if (!token->comment_before)
		return;

	rest = pool_strdup(&import->pool, token->comment_before);
	while ((line = scan_line(&rest, &count)))
		import_comment(import, token->line, line + strspn(line, "*"));
}

void c_read_entries(struct c_source *source, const struct layout *layout, struct tokens tokens)
{
	const struct token *end = tokens.list + tokens.count, *comma;
	struct import *import = source->import;
	bool ended = false;

	for (const struct token *token = tokens.list; token < end && import_work(import);
	     token = comma + 1) {
		struct entry entry = { .line = token->line };

		comma = token_find(token, end, ",");
		add_preamble(import, token);
		for (const struct token *t = token; t <= comma; t++)
			entry.comment = t->comment_after ?: entry.comment;

		if (ended) {
			import_notice(import, entry.line,
				      "left out: an entry after the end marker");
		} else if (token_is(token, "{") && token_skip_group(token) == comma &&
			   token_is(comma - 1, "}")) {
			entry_read(source, layout, &entry, token + 1, comma - 1);
			ended = !entry_add(import, layout, &entry, comma + 1 >= end);
		} else if (token->kind == TOKEN_NAME && comma == token + 1 &&
			   scan_has_word(token->text, END_WORDS)) {
			ended = true;
		} else if (token->kind == TOKEN_NAME) {
			import_error(import, entry.line, "%s is not defined in this file",
				     token->text);
		} else {
			import_error(import, entry.line, "expected { ADDRESS, VALUE } and a comma");
		}
	}
}
