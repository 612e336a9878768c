// SPDX-License-Identifier: GPL-2.0-only
/*
 * The entries of a C register array. Drivers mark delays and the end with addresses that no
 * register has, so a marker takes both a telling name and such a value: CROP_END at 0x3804 is a
 * register.
 */
#include "import/c-entry.h"

#include "base/clock.h"

#define CCI_SIZE(address) ((unsigned int)((address) >> 16 & 0xf))
#define CCI_LITTLE_ENDIAN (1 << 20)
#define CCI_BITS 21

#define MEMBERS_MAX 8
#define MARKER_MIN 0xeeee

#define TABLE_WORDS WORDS("regs", "registers", "setting", "settings", "init", "pair")
#define END_WORDS \
	WORDS("END", "NULL", "TAIL", "TERM", "TERMINATOR", "EOT", "EOR", "EOF", "ENDMARKER")
#define DELAY_WORDS WORDS("WAIT", "DELAY", "DLY", "SLEEP", "MSLEEP")

struct layout {
	const struct c_record *record; /* or NULL, for plain pairs */
	enum role roles[MEMBERS_MAX];
	size_t n_members;
	unsigned int address_size; /* of its type, or 0 */
	unsigned int value_size;
	bool is_flat; /* no braces around an entry */
	bool is_triple; /* the address is two members of a byte each */
};

struct field {
	bool is_given;
	int64_t value;
	const char *name; /* of the constant that it was written as */
	const char *problem;
};

struct entry {
	const struct token *start;
	const struct token *end; /* the comma after it */
	bool is_last;
	struct field fields[ROLE_COUNT];
	const char *problem;
};

struct entries {
	struct c_source *source;
	struct layout layout;
	const struct token *next;
	const struct token *end;
};

void c_decode_cci(struct write *write)
{
	if (write->address <= UINT16_MAX || write->address >> CCI_BITS || !CCI_SIZE(write->address))
		return;
	write->size = CCI_SIZE(write->address);
	write->little_endian = write->address & CCI_LITTLE_ENDIAN;
	write->address &= UINT16_MAX;
}

/* False if the struct is something else than a register's address and value. */
static bool read_layout(const struct c_record *record, struct layout *layout)
{
	bool has_role[ROLE_COUNT] = {};

	*layout = (struct layout){ record, .n_members = record->n_members };
	if (record->n_members > MEMBERS_MAX)
		return false;

	for (size_t i = 0; i < record->n_members; i++) {
		const struct c_member *member = &record->members[i];
		enum role role = c_role(member->name);

		if (has_role[role])
			role = ROLE_UNKNOWN;
		if (has_role[role] || member->type.is_pointer || member->type.n_dimensions ||
		    (member->type.record && member->type.record->n_members))
			return false;
		has_role[role] = true;
		layout->roles[i] = role;
		if (role == ROLE_ADDRESS)
			layout->address_size = member->type.size;
		if (role == ROLE_VALUE)
			layout->value_size = member->type.size;
	}
	return has_role[ROLE_ADDRESS] && has_role[ROLE_VALUE];
}

static const struct c_record *record_of(const struct c_variable *array)
{
	return array && array->type.record && array->type.record->n_members ? array->type.record :
									      NULL;
}

static size_t count_items(const struct token *t, const struct token *end)
{
	size_t count = 0;

	for (; t < end; t = token_find(t, end, ",") + 1)
		count++;
	return count;
}

/* Sizes and rates are written in decimal; addresses are not. */
static bool is_address_like(const struct c_source *source, const struct token *t,
			    const struct token *end)
{
	const char *origin = token_origin(source, t, end);

	if (origin && scan_has_word(origin, WORDS("TABLE")))
		return true;
	for (; t < end; t++)
		if (scan_prefix(t->text, "0x") ||
		    (t->kind == TOKEN_NAME && scan_has_word(t->text, WORDS("REG", "TABLE"))))
			return true;
	return false;
}

static bool starts_with_pair(const struct c_source *source, const char *name,
			     const struct token *first)
{
	const struct token *close = token_close(first);
	size_t count = count_items(first + 1, close);

	if (!token_is(first, "{") || count < 2)
		return false;
	for (const struct token *t = first + 1; t < close; t++)
		if (t->kind == TOKEN_STRING || token_is(t, "{"))
			return false;
	if (token_is(first + 1, "."))
		return scan_has_word(first[2].text, WORDS("addr", "address", "reg"));
	if (count > 2 && !scan_has_word(name, TABLE_WORDS) &&
	    !scan_has_word(name, WORDS("mode", TABLE_MAIN)))
		return false;
	return is_address_like(source, first + 1, token_find(first + 1, close, ","));
}

/* Only its name and its layout tell a flat list of pairs from a gamma curve. */
static bool is_flat_pairs(const char *name, const struct token *first, const struct token *end)
{
	const struct token *second = token_find(token_find(first, end, ",") + 1, end, ",");
	bool has_wide_address = scan_prefix(first->text, "0x") && strlen(first->text) == 6;
	bool is_two_a_line =
		second < end && second->line == first->line && second[1].line > second->line;

	if (scan_has_word(name, WORDS("pair", "setting")) && has_wide_address)
		return true;
	if (scan_has_word(name, TABLE_WORDS))
		return is_two_a_line;
	return is_two_a_line && has_wide_address && !strcasestr(name, "gain") &&
	       !strcasestr(name, "gamma");
}

bool c_looks_like_entries(const struct c_source *source, const struct token *start,
			  const struct token *end)
{
	return start < end && starts_with_pair(source, TABLE_MAIN, start);
}

bool c_looks_like_table(const struct c_source *source, const struct c_variable *array)
{
	const struct token *first = array->initialiser + 1;
	const char *name = array->name->text;
	struct layout layout;

	if (!array->type.n_dimensions || array->type.is_pointer || !token_is(first - 1, "{"))
		return false;
	if (record_of(array))
		return read_layout(record_of(array), &layout);

	if (token_is(first, "[") && token_is(token_next(first), "="))
		first = token_next(first) + 1;
	if (token_is(first, "{") && token_is(first + 1, "{") && array->type.n_dimensions > 1)
		first++;
	if (array->type.size && !token_is(first, "{"))
		return is_flat_pairs(name, first, token_close(array->initialiser));
	/* Rows of gains are pairs of numbers too. */
	if (array->type.size && strcasestr(name, "gain") && !scan_has_word(name, TABLE_WORDS))
		return false;
	return starts_with_pair(source, name, first);
}

static void field_read(struct c_source *source, struct field *field, const struct token *start,
		       const struct token *end)
{
	field->is_given = true;
	field->problem = c_evaluate(source, start, end, &field->value);
	field->name = token_origin(source, start, end);
	if (!field->name && end == start + 1 && start->kind == TOKEN_NAME)
		field->name = start->text;
}

static size_t find_member(const struct layout *layout, const struct token *name)
{
	size_t i = 0;

	while (i < layout->n_members &&
	       (layout->record ? layout->record->members[i].name != name->text :
				 layout->roles[i] != c_role(name->text)))
		i++;
	return i;
}

static void read_fields(struct entries *e, struct entry *entry, const struct token *token,
			const struct token *end)
{
	const struct layout *layout = &e->layout;
	struct field *address = &entry->fields[ROLE_ADDRESS];

	for (size_t i = 0; token < end && !entry->problem; i++) {
		const struct token *comma = token_find(token, end, ",");
		struct field field;

		if (token_is(token, ".") && token + 2 < comma && token_is(token + 2, "=")) {
			i = find_member(layout, token + 1);
			token += 3;
		}
		field_read(e->source, &field, token, comma);
		token = comma + 1;

		if (layout->is_triple && i == 1) {
			address->value =
				(address->value & UINT8_MAX) << 8 | (field.value & UINT8_MAX);
			if (field.problem)
				address->problem = field.problem;
		} else if (i < layout->n_members && layout->roles[i] != ROLE_UNKNOWN) {
			entry->fields[layout->roles[i]] = field;
		} else if (i < layout->n_members) {
			entry->problem = pool_printf(&e->source->import->pool,
						     "what the member \"%s\" means is unknown",
						     layout->record->members[i].name);
		} else if (field.problem || field.value) {
			entry->problem =
				"there is more here than an address and a value; add the struct's definition to the file";
		}
	}
}

static bool next_entry(struct entries *e, struct entry *entry)
{
	const struct token *t = e->next, *comma;

	if (t >= e->end || e->source->import->limit)
		return false;
	comma = token_find(t, e->end, ",");
	if (e->layout.is_flat && comma < e->end)
		comma = token_find(comma + 1, e->end, ",");
	*entry = (struct entry){ t, comma, .is_last = comma + 1 >= e->end };
	e->next = comma + 1;

	if (e->layout.is_flat) {
		read_fields(e, entry, t, comma);
	} else if (token_is(t, "{") && token_next(t) == comma && token_is(comma - 1, "}")) {
		read_fields(e, entry, t + 1, comma - 1);
	} else if (t->kind == TOKEN_NAME) {
		field_read(e->source, &entry->fields[ROLE_ADDRESS], t, t + 1);
		entry->problem = pool_printf(&e->source->import->pool,
					     "%s is not defined in this file", t->text);
	} else {
		entry->problem = "expected { ADDRESS, VALUE } and a comma";
	}
	return true;
}

/* REG_DELAY and TABLE_WAIT_MS end with what they are. REG_SLEEP_MODE is a register. */
static bool is_marker_name(const char *name, const char *const *words)
{
	char copy[128], *parts[16];
	size_t count;

	string_copy(copy, sizeof(copy), name);
	count = scan_split(copy, "_", parts, ARRAY_SIZE(parts));
	if (count > ARRAY_SIZE(parts))
		return false;
	while (count > 1 &&
	       scan_is_any(parts[count - 1], WORDS("MS", "US", "REG", "ADDR", "FLAG", "MARK",
						   "MARKER", "TOKEN", "TABLE")))
		count--;
	return count && scan_is_any(parts[count - 1], words);
}

static bool is_marker(const struct entry *entry, const char *const *words, struct marker given)
{
	const struct field *command = &entry->fields[ROLE_COMMAND];
	const struct field *address = &entry->fields[ROLE_ADDRESS];

	if (given.is_given)
		return !address->problem && address->is_given && address->value == given.address;
	if (command->name && scan_has_word(command->name, words))
		return true;
	if (!address->name || !is_marker_name(address->name, words))
		return false;
	return address->problem || scan_has_word(address->name, WORDS("TABLE", "TOKEN")) ||
	       address->value <= 0 || address->value == 0xfe || address->value == 0xff ||
	       (address->value >= MARKER_MIN && address->value <= UINT16_MAX) ||
	       address->value >> CCI_BITS ||
	       (address->value <= 3 && scan_has_word(address->name, WORDS("MS", "US")));
}

/* { 0xff, 0xff }, { 0xffff, 0 }, { 0xffff, 0xff }, { 0, 0 } or { } in the last place. */
static bool is_bare_end(const struct entry *entry)
{
	const struct field *address = &entry->fields[ROLE_ADDRESS];
	int64_t value = entry->fields[ROLE_VALUE].value;
	bool is_all_ones = value == UINT8_MAX || value == UINT16_MAX;

	if (!entry->is_last || entry->problem || address->problem || address->name)
		return false;
	return (address->value == UINT16_MAX && (!value || is_all_ones)) ||
	       (address->value == UINT8_MAX && is_all_ones) || (!address->value && !value);
}

static bool is_end(struct c_source *source, const struct entry *entry)
{
	const struct field *address = &entry->fields[ROLE_ADDRESS];
	struct import *import = source->import;

	if (is_marker(entry, END_WORDS, import->options.end_marker))
		return !address->problem || entry->is_last;
	if (import->options.end_marker.is_given || !is_bare_end(entry))
		return false;
	import_assume(import, c_place(source, entry->start),
		      "a last entry for 0x%02x is taken as an end marker (--end-marker none)",
		      (unsigned int)address->value);
	return true;
}

static bool is_delay(struct c_source *source, const struct entry *entry)
{
	const struct field *address = &entry->fields[ROLE_ADDRESS];
	struct import *import = source->import;
	unsigned int line = c_place(source, entry->start);

	if (entry->problem)
		return false;
	if (is_marker(entry, DELAY_WORDS, import->options.delay_marker)) {
		if (address->problem && address->name)
			import_assume(import, line,
				      "%s is undefined, and is taken to mark a delay (-D %s=VALUE)",
				      address->name, address->name);
		return true;
	}
	if (import->options.delay_marker.is_given || address->problem ||
	    (address->value != UINT16_MAX && address->value != UINT16_MAX - 1))
		return false;
	import_assume(import, line, "0x%x is taken to mark a delay (--delay-marker none)",
		      (unsigned int)address->value);
	return true;
}

static void add_delay(struct c_source *source, const struct entry *entry, const char *comment)
{
	const struct field *value = &entry->fields[ROLE_VALUE];
	const char *name = entry->fields[ROLE_ADDRESS].name;
	struct import *import = source->import;
	uint64_t unit_us = import->options.delay_unit_us;
	unsigned int line = c_place(source, entry->start);

	if (value->problem) {
		import_error(import, line, "%s", value->problem);
		return;
	}
	if (!unit_us && name && scan_has_word(name, WORDS("US", "USEC")))
		unit_us = 1;
	if (!unit_us && !(name && scan_has_word(name, WORDS("MS", "MSEC", "MSLEEP"))))
		import_assume(import, line,
			      "delays are taken to be in milliseconds (--delay-unit)");
	import_delay(import, line, value->value, unit_us ? unit_us : US_PER_MS, comment);
}

static void add_write(struct entries *e, const struct entry *entry, const char *comment)
{
	struct import *import = e->source->import;
	const struct field *f = entry->fields;
	struct write write = {
		.line = c_place(e->source, entry->start),
		.comment = comment ? comment : f[ROLE_ADDRESS].name,
		.address = f[ROLE_ADDRESS].value,
		.value = f[ROLE_VALUE].value,
		.mask = (uint32_t)f[ROLE_MASK].value,
		.size = e->layout.value_size,
	};

	if (f[ROLE_SIZE].is_given) {
		int64_t size = f[ROLE_SIZE].value;

		write.size = (unsigned int)CLAMP(size >= 8 ? size / 8 : size, 0, 8);
	}
	if (!e->layout.address_size || e->layout.address_size > 2)
		c_decode_cci(&write);
	if (write.size == 1 && write.mask == UINT8_MAX)
		write.mask = 0;

	import_write(import, &write);
	if (f[ROLE_DELAY_MS].value)
		import_delay(import, write.line, f[ROLE_DELAY_MS].value, US_PER_MS, NULL);
	if (f[ROLE_DELAY_US].value)
		import_delay(import, write.line, f[ROLE_DELAY_US].value, 1, NULL);
}

static void add_entry(struct entries *e, const struct entry *entry, const char *comment)
{
	const struct field *command = &entry->fields[ROLE_COMMAND];
	struct import *import = e->source->import;
	unsigned int line = c_place(e->source, entry->start);
	const char *problem = entry->problem;

	for (enum role role = ROLE_ADDRESS; role < ROLE_COMMAND && !problem; role++)
		problem = entry->fields[role].problem;
	if (!problem && !entry->fields[ROLE_VALUE].is_given)
		problem = "expected { ADDRESS, VALUE }";

	if (is_delay(e->source, entry))
		add_delay(e->source, entry, comment);
	else if (problem)
		import_error(import, line, "%s", problem);
	else if (!command->is_given ||
		 (command->name && scan_has_word(command->name, WORDS("WRITE"))))
		add_write(e, entry, comment);
	else if (command->name && scan_has_word(command->name, WORDS("SKIP", "READ", "RESERVED")))
		import_notice(import, line, "left out: an entry marked %s", command->name);
	else
		import_error(import, line, "what this entry's type means is unknown");
}

/* A member of 16 bits often holds a register of 8, so its type is weaker evidence than its values. */
static void settle_widths(struct entries *e, struct c_widths widths)
{
	struct import *import = e->source->import;
	bool has_wide_address = false, has_odd_address = false, has_wide_value = false;
	unsigned int line = c_place(e->source, e->next);
	struct layout *layout = &e->layout;
	struct entries all = *e;
	struct entry entry;

	while (next_entry(&all, &entry)) {
		int64_t address = entry.fields[ROLE_ADDRESS].value;

		if (address >= MARKER_MIN && address <= UINT16_MAX)
			continue;
		has_wide_address |= (address & UINT16_MAX) > UINT8_MAX;
		has_odd_address |= address > UINT8_MAX && address & 1;
		has_wide_value |= entry.fields[ROLE_VALUE].value > UINT8_MAX;
	}

	if (layout->is_triple || layout->address_size == 1)
		widths.address = layout->is_triple ? 2 : 1;
	if (!import->table->address_bits)
		import->table->address_bits = 8 * widths.address;
	e->source->has_open_addresses |=
		!widths.address && layout->address_size && !has_wide_address;

	if (import->options.value_bits) {
		layout->value_size = import->options.value_bits / 8;
	} else if (layout->value_size != 1 && widths.value &&
		   (widths.value > 1 || !has_wide_value)) {
		layout->value_size = widths.value;
	} else if (layout->value_size == 2 && !has_wide_value) {
		layout->value_size = has_odd_address ? 1 : 2;
		import_assume(
			import, line,
			"values of a 16-bit type that all fit in 8 are taken as %u bits (--value-bits)",
			8 * layout->value_size);
	} else if (layout->value_size > 2) {
		layout->value_size = 0;
	}
}

static struct layout find_layout(struct c_source *source, const struct c_variable *array,
				 const struct token *first)
{
	struct layout layout = { .roles = { ROLE_ADDRESS, ROLE_VALUE }, .n_members = 2 };
	struct import *import = source->import;

	if (record_of(array)) {
		read_layout(record_of(array), &layout);
	} else if (array && array->type.size && !token_is(first, "{")) {
		layout.is_flat = true;
		import_assume(import, c_place(source, array->name),
			      "flat lists such as this are taken as pairs of address and value");
	} else if (array && array->type.size == 1 && import->options.address_bits != 8 &&
		   count_items(first + 1, token_close(first)) == 3) {
		layout = (struct layout){ .roles = { ROLE_ADDRESS, ROLE_ADDRESS, ROLE_VALUE },
					  .n_members = 3,
					  .value_size = 1,
					  .is_triple = true };
		import_assume(
			import, c_place(source, array->name),
			"three bytes are taken as a 16-bit address and a value (--address-bits)");
	}
	return layout;
}

void c_add_entries(struct c_source *source, const struct c_variable *array,
		   const struct token *start, const struct token *end, struct c_widths widths)
{
	struct entries e = { source, find_layout(source, array, start), start, end };
	struct table *table = source->import->table;
	struct entry entry;
	bool has_ended = false;

	settle_widths(&e, widths);
	while (next_entry(&e, &entry)) {
		const struct token *last = entry.end - 1;
		size_t first = table->n_steps;

		if (entry.start == start || entry.start[-1].line != entry.start->line)
			c_add_comments_before(source, entry.start);

		if (has_ended)
			import_notice(source->import, c_place(source, entry.start),
				      "left out: an entry after the end marker");
		else if (is_end(source, &entry))
			has_ended = true;
		else if (!entry.is_last && entry.end[1].line == last->line)
			add_entry(&e, &entry, NULL);
		else
			add_entry(&e, &entry, c_comment_after(source, last));

		for (size_t i = first; i < table->n_steps; i++)
			table->steps[i].origin = entry.start - source->tokens;
	}
}
