// SPDX-License-Identifier: GPL-2.0-only
/*
 * Calls. The file's own functions are followed, down to the calls that other code provides: those
 * of the kernel and the vendors' kits that send a register or a buffer, read, or wait.
 */
#include "base/clock.h"
#include "import/c-entry.h"
#include "import/c-run.h"

#define NONE (-1)
#define I2C_M_READ "I2C_M_RD"

/* Where the arguments are, and the widths in bytes if the call does not give them. */
static const struct register_call {
	const char *name;
	int address, value, mask, address_size, value_size;
	struct c_widths widths;
	bool little_endian;
} register_calls[] = {
	{ "cci_write", 1, 2, NONE, NONE, NONE },
	{ "cci_update_bits", 1, 3, 2, NONE, NONE },
	{ "regmap_write", 1, 2, NONE, NONE, NONE },
	{ "regmap_update_bits", 1, 3, 2, NONE, NONE },
	{ "i2c_smbus_write_byte_data", 1, 2, NONE, NONE, NONE, { 1, 1 } },
	{ "i2c_smbus_write_word_swapped", 1, 2, NONE, NONE, NONE, { 1, 2 } },
	{ "i2c_smbus_write_word_data", 1, 2, NONE, NONE, NONE, { 1, 2 }, true },
	{ "SCCB_Write", 1, 2, NONE, NONE, NONE, { 1, 1 } },
	{ "SCCB_Write16", 1, 2, NONE, NONE, NONE, { 2, 1 } },
	{ "SCCB_Write_Addr16_Val16", 1, 2, NONE, NONE, NONE, { 2, 2 } },
	{ "SCCB_Write_Addr8_Val16", 1, 2, NONE, NONE, NONE, { 1, 2 } },
	{ "omv_i2c_write_sccb", 2, 3, NONE, NONE, NONE, { 1, 1 } },
	{ "omv_i2c_write_reg", 2, 4, NONE, 3, 5 },
	{ "iWriteReg", 0, 1, NONE, NONE, 2, { 2 } },
};

/* With .each, the buffer holds messages of that length. With .address, it holds only values. */
static const struct buffer_call {
	const char *name;
	int buffer, length, each, address;
} buffer_calls[] = {
	{ "i2c_master_send", 1, 2, NONE, NONE },    { "iWriteRegI2C", 0, 1, NONE, NONE },
	{ "iWriteRegI2CTiming", 0, 1, NONE, NONE }, { "iBurstWriteReg", 0, 1, NONE, NONE },
	{ "iBurstWriteReg_multi", 0, 1, 3, NONE },  { "regmap_bulk_write", 2, 3, NONE, 1 },
	{ "regmap_raw_write", 2, 3, NONE, 1 },
};

static struct value argument(const struct call *call, int index)
{
	if (index < 0 || (size_t)index >= call->n_arguments)
		return value_unknown(NULL, 0);
	return call->arguments[index];
}

/* Ingenic's kit wraps the kernel's functions as private_NAME. */
static bool is_named(const struct call *call, const char *name)
{
	const char *wrapped = scan_prefix(call->name->text, "private_");

	return streq(wrapped ? wrapped : call->name->text, name);
}

static const struct token *origin_of(struct run *run, const struct call *call, struct value value)
{
	return value.origin ? run->source->tokens + value.origin : call->name;
}

/* Adds the comments above the token's line, and returns the one after it, once for each line. */
static const char *take_comments(struct run *run, const struct token *token)
{
	const struct token *last = run->commented;

	run->commented = token;
	if (last && last->line == token->line && last->file == token->file)
		return NULL;
	c_add_comments_before(run->source, token);
	return c_comment_after(run->source, token);
}

static void leave_out(struct run *run, const struct call *call, struct value address,
		      struct value unknown)
{
	struct import *import = run->source->import;
	const struct token *token = origin_of(run, call, unknown.is_from_array ? unknown : address);
	unsigned int line = c_place(run->source, token);
	struct step *step;

	if (unknown.kind == VALUE_PAST_END)
		step = import_assume(import, line,
				     "left out: a write from past the end of a table");
	else if (unknown.kind == VALUE_SYMBOL ||
		 (unknown.is_from_array && unknown.name && unknown.kind == VALUE_UNKNOWN))
		step = import_error(import, line, "%s is not defined in this file%s",
				    value_cause(unknown), value_option(run, unknown));
	else if (address.kind == VALUE_NUMBER)
		step = import_assume(import, line,
				     "left out: a write to 0x%02x that depends on %s%s",
				     (unsigned int)(address.number & UINT16_MAX),
				     value_cause(unknown), value_option(run, unknown));
	else
		step = import_assume(import, line, "left out: a write that depends on %s%s",
				     value_cause(unknown), value_option(run, unknown));
	step->origin = token - run->source->tokens;
	if (step->kind == STEP_ASSUMPTION) {
		run->n_left_out++;
		run->n_entries_left_out += address.is_from_array;
		run->left_out_for = unknown;
	}
}

static void set_address_size(struct run *run, const struct token *token, unsigned int size)
{
	struct import *import = run->source->import;

	if (!size)
		run->source->has_open_addresses = true;
	else if (!run->table.address_bits)
		run->table.address_bits = 8 * size;
	else if (run->table.address_bits != 8 * size && !import->options.address_bits)
		import_error(
			import, c_place(run->source, token),
			"this has %u-bit addresses, unlike the writes before it (--address-bits)",
			8 * size);
}

/* Turns a value that was read from the same register, and then changed, into a masked one. */
static bool take_update(struct register_write *w)
{
	if (w->data.kind != VALUE_READ ||
	    w->data.read.address != (w->address.number & UINT16_MAX) || !w->data.read.kept_bits ||
	    w->data.read.kept_bits == UINT32_MAX)
		return false;
	w->mask = ~w->data.read.kept_bits;
	w->data = value_number(w->data.number);
	return true;
}

/* Says so if the write cannot be known. */
static bool is_writable(struct run *run, const struct call *call, struct register_write *w)
{
	if (w->address.kind != VALUE_NUMBER)
		leave_out(run, call, w->address, w->address);
	else if (w->data.kind != VALUE_NUMBER && !take_update(w))
		leave_out(run, call, w->address, w->data);
	else
		return true;
	if (run->write)
		run->write->is_done = true;
	return false;
}

/* A function may take a page in the high byte, and write that by itself. */
static bool is_same_register(const struct register_write *outer, const struct register_write *w)
{
	return outer->address.number == w->address.number ||
	       ((outer->address.number & UINT8_MAX) == w->address.number &&
		outer->data.number == w->data.number);
}

static void add_write(struct run *run, const struct call *call, struct register_write w,
		      bool little_endian)
{
	struct register_write *outer = run->write;
	struct import *import = run->source->import;
	struct write write = { .little_endian = little_endian };
	const struct token *token;

	if (!is_writable(run, call, &w))
		return;
	if (outer && is_same_register(outer, &w)) {
		/* Once more is a retry. */
		if (outer->is_sent)
			return;
		outer->is_sent = true;
		w.mask = outer->mask;
		w.address.origin = outer->address.origin;
	}
	if (outer)
		outer->is_done = true;

	write.address = w.address.number;
	write.size = w.widths.value;
	c_decode_cci(&write);
	if (import->options.value_bits && write.address == w.address.number)
		write.size = import->options.value_bits / 8;
	run->driver->guessed_value_width |= !write.size;

	write.value = w.data.number;
	write.mask = w.mask;
	if (write.size && write.size <= sizeof(uint32_t)) {
		uint32_t all = UINT32_MAX >> (32 - 8 * write.size);

		write.value &= all;
		write.mask = (write.mask & all) == all ? 0 : write.mask & all;
	} else {
		write.mask &= UINT8_MAX;
	}
	if (w.widths.address == 1)
		write.address &= UINT8_MAX;

	token = origin_of(run, call, w.address);
	set_address_size(run, token, w.widths.address);
	write.comment = take_comments(run, token);
	if (!write.comment)
		write.comment = token_origin(run->source, token, token + 1);
	write.line = c_place(run->source, token);
	import_write(import, &write)->origin = token - run->source->tokens;
	run->n_writes++;
}

static struct c_widths complete_widths(struct c_widths widths, struct c_widths from)
{
	if (!widths.address)
		widths.address = from.address;
	if (!widths.value)
		widths.value = from.value;
	return widths;
}

static unsigned int size_argument(const struct call *call, int index)
{
	struct value size = argument(call, index);

	if (size.kind != VALUE_NUMBER || size.number < 1 || size.number > 4)
		return 0;
	return (unsigned int)size.number;
}

static void write_register(struct run *run, const struct call *call, const struct register_call *r)
{
	struct register_write w = {
		.address = argument(call, r->address),
		.data = argument(call, r->value),
		.widths = { size_argument(call, r->address_size),
			    size_argument(call, r->value_size) },
	};

	w.widths = complete_widths(w.widths, r->widths);
	w.widths = complete_widths(w.widths, c_named_widths(call->name->text));
	w.widths = complete_widths(w.widths, run->driver->widths);
	if (run->write)
		w.widths = complete_widths(w.widths, run->write->widths);

	if (r->mask != NONE) {
		struct value mask = argument(call, r->mask);

		if (mask.kind != VALUE_NUMBER)
			w.data = mask;
		else if (!mask.number)
			return;
		w.mask = (uint32_t)mask.number;
	}
	add_write(run, call, w, r->little_endian);
}

static struct value buffer_byte(struct run *run, struct value buffer, int64_t index)
{
	struct cell *cell = NULL;
	struct value byte;

	if (buffer.kind == VALUE_ELEMENT && buffer.cell->type->size == 1 && buffer.number >= 0 &&
	    buffer.number <= INT32_MAX)
		cell = cell_element(run, buffer.cell, buffer.number + index);
	if (!cell)
		return value_unknown(value_is_pointer(buffer) ? buffer.cell->name : NULL, 0);

	byte = cell_load(run, cell);
	byte.number &= UINT8_MAX;
	return byte;
}

/* Joins @size bytes, high first. The result is as the first of them that is not known, if any. */
static struct value buffer_number(struct run *run, struct value buffer, int64_t start, int64_t size)
{
	struct value number = buffer_byte(run, buffer, start);

	for (int64_t i = 1; i < size && number.kind == VALUE_NUMBER; i++) {
		struct value byte = buffer_byte(run, buffer, start + i);

		if (byte.kind != VALUE_NUMBER)
			return byte;
		number.number = number.number << 8 | byte.number;
	}
	return number;
}

/* In a function that writes one register, its parameters tell where the address ends. */
static unsigned int address_size_in(struct run *run, struct value buffer, int64_t start,
				    int64_t length)
{
	const struct register_write *outer = run->write;

	if (length == 2)
		return 1;
	if (outer) {
		struct value word = buffer_number(run, buffer, start, 2);

		if (outer->widths.address == 1)
			return 1;
		if (word.kind == VALUE_NUMBER && word.number != outer->address.number &&
		    word.number >> 8 == outer->address.number)
			return 1;
		return 2;
	}
	if (run->table.address_bits)
		return run->table.address_bits / 8;
	return run->driver->widths.address ? run->driver->widths.address : 2;
}

/* Up to two bytes are one value. More are a run of registers, which become a write each. */
static void write_values(struct run *run, const struct call *call, struct register_write w,
			 struct value buffer, int64_t start, int64_t length)
{
	const struct register_write *outer = run->write;

	w.widths.value = length <= 2 || (outer && length <= 4) ? (unsigned int)length : 1;
	for (int64_t i = 0; i < length && run_spend(run, 1); i += w.widths.value) {
		w.data = buffer_number(run, buffer, start + i, w.widths.value);
		/* Bytes that were put there through a cast are the value, high byte first. */
		if (w.data.kind != VALUE_NUMBER && outer && length == w.widths.value)
			w.data = outer->data;
		add_write(run, call, w, false);
		if (w.address.kind != VALUE_NUMBER || w.data.kind != VALUE_NUMBER)
			break;
		w.address.number += w.widths.value;
	}
}

static void write_message(struct run *run, const struct call *call, struct value buffer,
			  int64_t start, int64_t length)
{
	struct register_write w = { .widths = { address_size_in(run, buffer, start, length) } };

	if (length <= w.widths.address)
		return;
	w.address = buffer_number(run, buffer, start, w.widths.address);
	if (w.address.kind != VALUE_NUMBER && run->write)
		w.address = run->write->address;
	write_values(run, call, w, buffer, start + w.widths.address, length - w.widths.address);
}

static bool is_length(struct run *run, const struct call *call, struct value length)
{
	if (length.kind == VALUE_NUMBER && length.number >= 0 && length.number <= UINT16_MAX)
		return true;
	if (!run->write)
		leave_out(run, call, value_unknown(NULL, 0), length);
	return false;
}

static struct value write_buffer(struct run *run, const struct call *call,
				 const struct buffer_call *b)
{
	struct value buffer = argument(call, b->buffer), length = argument(call, b->length);
	struct value each = b->each == NONE ? length : argument(call, b->each);

	if (!is_length(run, call, length) || !is_length(run, call, each))
		return length;

	if (b->address != NONE) {
		struct register_write w = { argument(call, b->address),
					    .widths = run->driver->widths };

		if (length.number)
			write_values(run, call, w, buffer, 0, length.number);
		return value_number(0);
	}
	for (int64_t i = 0; each.number && i + each.number <= length.number; i += each.number)
		write_message(run, call, buffer, i, each.number);
	return is_named(call, "i2c_master_send") ? length : value_number(0);
}

static struct value message_member(struct run *run, struct cell *message, const char *name)
{
	const struct word *word = c_word(run->source, name);

	return cell_load(run, cell_member(run, message, word->text));
}

/* i2c_transfer(adapter, messages, count). Two messages are a read. */
static struct value transfer(struct run *run, const struct call *call)
{
	struct cell *message = value_target(run, argument(call, 1));
	struct value count = argument(call, 2), length, flags;

	if (!message || count.number != 1)
		return count;
	flags = message_member(run, message, "flags");
	length = message_member(run, message, "len");
	if (!streq(value_cause(flags), I2C_M_READ) && is_length(run, call, length))
		write_message(run, call, message_member(run, message, "buf"), 0, length.number);
	return count;
}

/* The microseconds in one unit, if the name is that of a function that waits; otherwise 0. */
static uint64_t delay_unit(struct run *run, const struct call *call)
{
	struct import *import = run->source->import;
	const char *name = call->name->text;

	if ((!strcasestr(name, "sleep") && !strcasestr(name, "delay")) || !call->n_arguments ||
	    strstr(name, "cansleep") || strstr(name, "work") || strstr(name, "autosuspend"))
		return 0;
	if (strcasestr(name, "usleep") || strcasestr(name, "udelay") ||
	    strcasestr(name, "ussleep") || strcasestr(name, "usdelay") ||
	    scan_has_word(name, WORDS("us", "fsleep")))
		return 1;
	/* A tick is defined as a millisecond. */
	if (strcasestr(name, "msleep") || strcasestr(name, "mdelay") ||
	    strcasestr(name, "mssleep") || strcasestr(name, "msdelay") ||
	    scan_has_word(name, WORDS("ms", "vTaskDelay", "HAL_Delay")))
		return US_PER_MS;
	if (is_named(call, "sleep") || is_named(call, "ssleep"))
		return US_PER_S;
	if (call->n_arguments > 1 || call->arguments->kind != VALUE_NUMBER)
		return 0;

	if (import->options.delay_unit_us)
		return import->options.delay_unit_us;
	import_assume(import, c_place(run->source, call->name),
		      "%s() is taken to count milliseconds (--delay-unit)", name);
	return US_PER_MS;
}

static void add_delay(struct run *run, const struct call *call, uint64_t unit_us)
{
	struct import *import = run->source->import;
	struct value count = argument(call, 0);
	const struct token *token = origin_of(run, call, count);
	const char *comment;

	/* Within one write, it is the pause before a retry or a habit of the bus. */
	if (run->write || (count.kind == VALUE_NUMBER && !count.number))
		return;
	if (count.kind != VALUE_NUMBER) {
		import_assume(import, c_place(run->source, call->name),
			      "left out: a delay that depends on %s%s", value_cause(count),
			      value_option(run, count));
		return;
	}
	comment = take_comments(run, token);
	import_delay(import, c_place(run->source, token), count.number, unit_us, comment)->origin =
		token - run->source->tokens;
}

static int find_parameter(const struct c_function *function, enum role role)
{
	for (size_t i = 0; i < function->n_parameters; i++) {
		const struct c_member *parameter = &function->parameters[i];

		if (c_role(parameter->name) == role && !parameter->type.is_pointer &&
		    !parameter->type.n_dimensions)
			return (int)i;
	}
	return NONE;
}

/* The value goes where a pointer says, or else is returned. */
static struct value read_register(struct run *run, const struct call *call, int index)
{
	struct value address = argument(call, index), read = { .kind = VALUE_READ };
	struct write cci = { .address = address.number };

	c_decode_cci(&cci);
	read.read.kept_bits = UINT32_MAX;
	read.read.address = (uint16_t)cci.address;
	read.read.size = cci.size;
	/* Where a call gives both widths, the value's is the later. */
	for (size_t i = index + 1; i < call->n_arguments && !cci.size; i++)
		if (size_argument(call, (int)i))
			read.read.size = size_argument(call, (int)i);
	if (address.kind != VALUE_NUMBER || cci.little_endian)
		read = value_unknown("what the chip answers", 0);

	for (size_t i = index + 1; i < call->n_arguments; i++) {
		struct value pointer = call->arguments[i];

		if (pointer.kind == VALUE_OBJECT)
			cell_store(run, pointer.cell, read);
		else if (pointer.kind == VALUE_ELEMENT && read.kind == VALUE_READ &&
			 read.read.size <= 1 && value_target(run, pointer))
			cell_store(run, value_target(run, pointer), read);
		else if (pointer.kind == VALUE_ELEMENT)
			cell_forget(pointer.cell, "what the chip answers");
		if (value_is_pointer(pointer))
			return value_number(0);
	}
	return read;
}

static unsigned int byte_or_open(const struct c_function *function, int parameter)
{
	return function->parameters[parameter].type.size == 1;
}

/* It, or a function that it calls, has such a word. */
static bool uses_spi(const struct c_function *function, bool looks_deeper)
{
	for (const struct token *t = function->body; t < function->end; t++) {
		const struct c_function *callee =
			t->kind == TOKEN_NAME ? token_word(t)->function : NULL;

		if (scan_has_word(t->text, WORDS("spi", "ssp", "spidev")) ||
		    (callee && looks_deeper && uses_spi(callee, false)))
			return true;
	}
	return false;
}

/* If following the function leads to no call that is known, its arguments are the write. */
static struct value call_writer(struct run *run, const struct call *call, int address, int data)
{
	struct register_write w = { argument(call, address), argument(call, data) };
	struct register_write *outer = run->write;
	struct call plain = *call;

	if (!is_writable(run, call, &w))
		return value_number(0);
	if (!w.address.origin)
		w.address.origin = call->name - run->source->tokens;
	w.address = value_convert(w.address, &call->function->parameters[address].type);
	w.widths.address = byte_or_open(call->function, address);
	w.widths.value = byte_or_open(call->function, data);
	if (outer && is_same_register(outer, &w))
		w.mask = outer->mask;
	if ((size_t)data < plain.n_arguments)
		plain.arguments[data] = w.data;

	run->write = &w;
	run_function(run, call->function, plain.arguments, plain.n_arguments);
	run->write = outer;

	if (w.is_done && outer)
		outer->is_done = true;
	if (!w.is_done && !run->n_writes && uses_spi(call->function, true))
		import_assume(run->source->import, c_place(run->source, call->function->body),
			      "%s() seems to use SPI, and its writes are taken for I2C's",
			      call->function->name);
	if (!w.is_done) {
		struct c_widths stated = {
			.value = size_argument(call, find_parameter(call->function, ROLE_SIZE))
		};

		w.widths = complete_widths(complete_widths(stated, run->driver->widths), w.widths);
		add_write(run, call, w, false);
	}
	return value_number(0);
}

static struct value call_defined(struct run *run, const struct call *call)
{
	struct c_function *function = call->function;
	const struct word *word = token_word(call->name);
	int address = NONE, data = NONE;

	if (word->reads || word->writes) {
		address = find_parameter(function, ROLE_ADDRESS);
		data = find_parameter(function, ROLE_VALUE);
	}
	if (word->reads && address != NONE && !c_is_sequence(c_function_activity(function)))
		return read_register(run, call, address);
	if (word->writes && address != NONE && data != NONE &&
	    find_parameter(function, ROLE_MASK) == NONE && !strcasestr(function->name, "bit"))
		return call_writer(run, call, address, data);
	return run_function(run, function, call->arguments, call->n_arguments);
}

static const struct c_variable *table_of(struct value pointer)
{
	const struct c_variable *variable;

	if (pointer.kind != VALUE_ELEMENT || pointer.number || !pointer.cell->is_global ||
	    pointer.cell->dimension)
		return NULL;
	variable = cell_variable(pointer.cell);
	return variable && variable->is_table ? variable : NULL;
}

/* A function of another file that writes: a whole table, or its last two arguments. */
static void call_unknown_writer(struct run *run, const struct call *call)
{
	int last = (int)call->n_arguments - 1;
	bool has_buffer = false;
	struct register_call r = { .address = last - 1, .value = last, NONE, NONE, NONE };

	for (size_t i = 0; i < call->n_arguments; i++) {
		const struct c_variable *table = table_of(call->arguments[i]);
		size_t before = run->table.n_steps;

		has_buffer |= call->arguments[i].kind == VALUE_ELEMENT;
		if (!table)
			continue;
		c_add_entries(run->source, table, table->initialiser + 1,
			      token_close(table->initialiser), run->driver->widths);
		run->n_writes += run->table.n_steps - before;
		return;
	}

	if (argument(call, r.address).kind == VALUE_NUMBER && !has_buffer &&
	    !value_is_pointer(argument(call, last)) &&
	    (!run->write || c_named_widths(call->name->text).address ||
	     argument(call, r.address).number == run->write->address.number))
		write_register(run, call, &r);
	else if (argument(call, r.address).kind == VALUE_SYMBOL && !has_buffer && !run->write)
		leave_out(run, call, argument(call, r.address), argument(call, r.address));
	else if (!run->write)
		import_assume(run->source->import, c_place(run->source, call->name),
			      "left out: what %s() writes here, which the file does not show",
			      call->name->text);
}

/* Not the kernel's own, such as mutex_init(). */
static bool may_program_the_chip(const char *name)
{
	return scan_has_word(name, WORDS("init", "setting", "apply", "load")) &&
	       !scan_has_word(name, WORDS("v4l2", "mutex", "lock", "pm", "i2c", "spi", "gpio",
					  "media", "work", "timer", "list", "isp"));
}

/* The value is the last argument of each call that makes or changes a control. */
static void note_pixel_rate(struct run *run, const struct call *call)
{
	struct value value = argument(call, (int)call->n_arguments - 1);

	if (!strstr(call->name->text, "v4l2_ctrl_") || value.kind != VALUE_NUMBER)
		return;
	if (streq(value_cause(argument(call, 0)), "pixel_rate") ||
	    streq(value_cause(argument(call, 2)), "V4L2_CID_PIXEL_RATE"))
		run->pixel_rate_hz = value.number;
}

static struct value call_elsewhere(struct run *run, const struct call *call)
{
	const char *name = call->name->text;

	if ((is_named(call, "kmalloc") || is_named(call, "kzalloc") || is_named(call, "malloc")) &&
	    argument(call, 0).kind == VALUE_NUMBER && argument(call, 0).number > 1)
		return run_buffer(run, call->name, argument(call, 0).number);
	if (is_named(call, "clk_get_rate") && run->board.clock_hz)
		return value_number((int64_t)run->board.clock_hz);
	if (run->finds_pixel_rate)
		note_pixel_rate(run, call);
	if (may_program_the_chip(name))
		import_assume(run->source->import, c_place(run->source, call->name),
			      "%s() is in another file, and is taken to write nothing", name);

	for (size_t i = 0; i < call->n_arguments; i++) {
		struct value pointer = call->arguments[i];

		if (value_is_pointer(pointer) && !pointer.cell->is_global &&
		    !pointer.cell->type->is_pointer && pointer.cell->type->name)
			cell_forget(pointer.cell, pointer.cell->name);
	}
	return (struct value){ .kind = VALUE_STATUS, .name = name };
}

struct value run_call(struct run *run, const struct call *call)
{
	const struct word *word = token_word(call->name);
	uint64_t unit_us;

	for (size_t i = 0; word->writes && i < ARRAY_SIZE(register_calls); i++) {
		if (is_named(call, register_calls[i].name)) {
			write_register(run, call, &register_calls[i]);
			return value_number(0);
		}
	}
	for (size_t i = 0; word->writes && i < ARRAY_SIZE(buffer_calls); i++)
		if (is_named(call, buffer_calls[i].name))
			return write_buffer(run, call, &buffer_calls[i]);
	if (call->function)
		return call_defined(run, call);

	if (is_named(call, "i2c_transfer"))
		return transfer(run, call);
	if (word->writes) {
		call_unknown_writer(run, call);
		return value_number(0);
	}
	for (size_t i = 0; word->reads && i < call->n_arguments; i++)
		if (call->arguments[i].kind == VALUE_NUMBER)
			return read_register(run, call, (int)i);

	unit_us = delay_unit(run, call);
	if (!unit_us)
		return call_elsewhere(run, call);
	add_delay(run, call, unit_us);
	return value_number(0);
}
