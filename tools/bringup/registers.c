// SPDX-License-Identifier: GPL-2.0-only
/* registers: a live sensor's registers, by the names and widths that its description gives them. */
#include "cli/client.h"
#include "commands.h"
#include "engine/plan.h"

#define ACCESS_MAX_BYTES 4096 /* the daemon's limit for one call */
#define MAX_ARGUMENTS 256
#define ROW_BYTES 16

struct session {
	struct cli *cli;
	struct remote camera;
	struct catalogue_item *item;
	const struct description *description;
	json_object *registers;
};

static void session_clear(struct session *session)
{
	json_object_put(session->registers);
	catalogue_item_unref(session->item);
	remote_clear(&session->camera);
}

static int address_digits(const struct session *session)
{
	return session->description->protocol.address_bytes == 1 ? 2 : 4;
}

static int parse_register(struct session *session, const char *text, struct reg *reg)
{
	struct error error;

	if (description_parse_register(session->description, text, reg, &error) < 0)
		return cli_usage(session->cli, "%s", error.text);
	return EXIT_OK;
}

static int read_bytes(struct session *session, uint32_t address, uint8_t *bytes, size_t count)
{
	_cleanup_message_ sd_bus_message *reply = NULL;
	const void *data;
	size_t size;
	int status, r;

	status = remote_call(&session->camera, "ReadRegisters", &reply, "uu", address,
			     (uint32_t)count);
	if (status)
		return status;
	r = sd_bus_message_read_array(reply, 'y', &data, &size);
	if (client_check_reply(session->cli, r >= 0 && size != count ? -EBADMSG : r))
		return EXIT_FAILED;
	memcpy(bytes, data, count);
	return EXIT_OK;
}

static int select_page(struct session *session, const struct reg *reg)
{
	const struct description *description = session->description;
	const struct reg page = { .bytes = description->value_bytes,
				  .little_endian = description->little_endian };
	uint8_t bytes[PLAN_VALUE_MAX];

	if (reg->page < 0 || description->page_register < 0)
		return EXIT_OK;
	reg_encode(&page, (uint32_t)reg->page, bytes);
	return remote_write(&session->camera, "WriteRegisters",
			    (uint32_t)description->page_register, bytes, page.bytes);
}

/* The name of @reg itself, or else of the register that it is a part of. */
static const char *register_name(const struct session *session, const struct reg *reg)
{
	const struct description *description = session->description;
	const struct reg_name *found = description_find_register(description, reg->address);

	for (size_t i = 0; i < description->n_registers; i++) {
		const struct reg *named = &description->registers[i].reg;

		if (named->address == reg->address && named->page == reg->page &&
		    reg_mask(named) == reg_mask(reg))
			return description->registers[i].name;
	}
	return found ? found->name : "";
}

static void show_register(struct session *session, const struct reg *reg, uint32_t value)
{
	const char *name = register_name(session, reg);
	json_object *entry = json_wrap("name", json_text(name));
	char bits[16] = "", hex[16];

	if (reg->bits != 8 * reg->bytes)
		snprintf(bits, sizeof(bits), "[%d:%d]", reg->shift + reg->bits - 1, reg->shift);
	snprintf(hex, sizeof(hex), "0x%0*x", DIV_ROUND_UP(reg->bits, 4), value);
	cli_print(session->cli, "0x%0*x%-8s%10s %10u%s%s\n", address_digits(session), reg->address,
		  bits, hex, value, *name ? "  " : "", name);

	json_set_int(entry, "address", reg->address);
	json_set_int(entry, "bits", reg->bits);
	json_set_int(entry, "shift", reg->shift);
	json_set_int(entry, "value", value);
	json_append(session->registers, entry);
}

static int read_register(struct session *session, const struct reg *reg)
{
	uint8_t bytes[PLAN_VALUE_MAX];
	int status = select_page(session, reg);

	if (!status)
		status = read_bytes(session, reg->address, bytes, reg->bytes);
	if (!status)
		show_register(session, reg, (reg_decode(reg, bytes) & reg_mask(reg)) >> reg->shift);
	return status;
}

static int verb_read(struct session *session, int count, char **words)
{
	int status = EXIT_OK;
	struct reg reg;

	for (int i = 0; i < count && !status; i++) {
		status = parse_register(session, words[i], &reg);
		if (!status)
			status = read_register(session, &reg);
	}
	return status;
}

static int write_register(struct session *session, const struct reg_value *write)
{
	const struct reg *reg = &write->reg;
	uint8_t bytes[PLAN_VALUE_MAX] = {};
	int status = select_page(session, reg);

	if (!status && reg->bits != 8 * reg->bytes)
		status = read_bytes(session, reg->address, bytes, reg->bytes);
	reg_encode(reg, (reg_decode(reg, bytes) & ~reg_mask(reg)) | write->value << reg->shift,
		   bytes);
	if (!status)
		status = remote_write(&session->camera, "WriteRegisters", reg->address, bytes,
				      reg->bytes);
	if (!status)
		show_register(session, reg, write->value);
	return status;
}

static int verb_write(struct session *session, int count, char **words)
{
	struct reg_value writes[MAX_ARGUMENTS];
	size_t n_writes = 0;
	int status = EXIT_OK;

	/* All are parsed first, so that a slip in the last does not leave the first written. */
	for (int i = 0; i < count; i++) {
		struct reg_value *write = &writes[n_writes++];
		char *value = words[i];
		const char *name = strsep(&value, "=");

		if (!value && i + 1 == count)
			return cli_usage(session->cli, "'%s' needs a value", name);
		if (!value)
			value = words[++i];
		if (parse_register(session, name, &write->reg) ||
		    cli_parse_u32(session->cli, name, value, 0,
				  reg_mask(&write->reg) >> write->reg.shift, &write->value))
			return EXIT_USAGE;
	}
	for (size_t i = 0; i < n_writes && !status; i++)
		status = write_register(session, &writes[i]);
	return status;
}

static void show_row(struct session *session, uint32_t address, const uint8_t *bytes, size_t count)
{
	size_t unit = session->description->protocol.unit_bytes;
	const struct reg_name *last = NULL;

	assert(unit > 0);
	cli_print(session->cli, "0x%0*x:", address_digits(session), address);
	for (size_t i = 0; i < count; i++)
		cli_print(session->cli, "%s%02x", i % unit ? "" : " ", bytes[i]);

	for (size_t i = 0; i + unit <= count; i += unit) {
		const struct reg reg = { .address = (uint16_t)(address + i / unit),
					 .bytes = (uint8_t)unit,
					 .little_endian = session->description->little_endian };
		const struct reg_name *named =
			description_find_register(session->description, reg.address);
		json_object *entry = json_wrap("name", json_text(named ? named->name : ""));

		json_set_int(entry, "address", reg.address);
		json_set_int(entry, "value", reg_decode(&reg, &bytes[i]));
		json_append(session->registers, entry);
		if (named && named != last) {
			cli_print(session->cli, "%s%s", last ? ", " : "  # ", named->name);
			last = named;
		}
	}
	cli_print(session->cli, "\n");
}

static int dump_range(struct session *session, const struct reg *first, const struct reg *last)
{
	size_t unit = session->description->protocol.unit_bytes;
	size_t left = (size_t)(last->address - first->address) * unit + last->bytes;
	int status = select_page(session, first);
	uint8_t bytes[ACCESS_MAX_BYTES];

	for (uint32_t address = first->address; left > 0 && !status;) {
		size_t count = MIN(left, sizeof(bytes));

		status = read_bytes(session, address, bytes, count);
		for (size_t i = 0; i < count && !status; i += ROW_BYTES)
			show_row(session, address + (uint32_t)(i / unit), &bytes[i],
				 MIN(count - i, ROW_BYTES));
		address += (uint32_t)(count / unit);
		left -= count;
	}
	return status;
}

static int verb_dump(struct session *session, int count, char **words)
{
	const struct description *description = session->description;
	struct reg first, last;
	int status = EXIT_OK;

	if (count == 0 && description->n_registers == 0)
		return cli_usage(session->cli, "%s names no registers; give a range",
				 description->model);
	for (size_t i = 0; count == 0 && i < description->n_registers && !status; i++)
		status = read_register(session, &description->registers[i].reg);
	if (count == 0)
		return status;

	if (count == 1)
		return cli_usage(session->cli, "give both the first and the last register");
	if (parse_register(session, words[0], &first) || parse_register(session, words[1], &last))
		return EXIT_USAGE;
	if (last.address < first.address)
		return cli_usage(session->cli, "%s comes before %s", words[1], words[0]);
	return dump_range(session, &first, &last);
}

static int verb_diff(struct session *session, int count, char **words)
{
	_cleanup_message_ sd_bus_message *reply = NULL;
	int digits = 2 * session->description->protocol.unit_bytes, status, r;
	uint32_t address, written, read;
	size_t compared = 0;
	const char *name;

	status = remote_call(&session->camera, "CompareRegisters", &reply, "");
	if (status)
		return status;
	r = sd_bus_message_enter_container(reply, 'a', "(uuus)");
	while (r >= 0 &&
	       (r = sd_bus_message_read(reply, "(uuus)", &address, &written, &read, &name)) > 0) {
		json_object *entry;

		compared++;
		if (written == read)
			continue;
		cli_print(session->cli, "0x%0*x  written 0x%0*x  reads 0x%0*x%s%s\n",
			  address_digits(session), address, digits, written, digits, read,
			  *name ? "  " : "", name);
		entry = json_wrap("name", json_text(name));
		json_set_int(entry, "address", address);
		json_set_int(entry, "written", written);
		json_set_int(entry, "value", read);
		json_append(session->registers, entry);
	}
	if (r >= 0 && compared == 0)
		return cli_fail(
			session->cli, EXIT_FAILED,
			"the description has written nothing since power-on; start the camera first");
	cli_print(session->cli, "%zu of %zu registers differ\n", json_count(session->registers),
		  compared);
	return client_check_reply(session->cli, r);
}

static const struct verb {
	const char *name;
	int min, max;
	int (*run)(struct session *session, int count, char **words);
} verbs[] = {
	{ "read", 1, MAX_ARGUMENTS, verb_read },
	{ "write", 1, MAX_ARGUMENTS, verb_write },
	{ "dump", 0, 2, verb_dump },
	{ "diff", 0, 0, verb_diff },
};

static const struct verb *find_verb(const char *name)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(verbs); i++)
		if (streq(name, verbs[i].name))
			return &verbs[i];
	return NULL;
}

static int run_registers(struct cli *cli, int argc, char **argv)
{
	_cleanup_(session_clear) struct session session = { cli,
							    .registers = json_object_new_array() };
	const struct verb *verb;
	const char *file;
	int status;

	status = cli_parse_options(cli, &argc, argv, NULL);
	if (status)
		return status;
	verb = find_verb(argv[1]);
	if (!verb)
		return cli_usage(cli, "say what to do first: read, write, dump or diff");
	argc--;
	argv++;
	status = remote_open(cli, &argc, argv, verb->min, verb->max, &session.camera);
	if (status)
		return status;

	file = json_string(session.camera.properties, "DescriptionFile");
	if (!*file)
		return cli_fail(cli, EXIT_FAILED, "this camera has no description yet: %s",
				json_string(session.camera.properties, "LastError"));
	status = cli_load_description(cli, file, &session.item);
	if (status)
		return status;
	session.description = session.item->description;

	status = verb->run(&session, argc - 1, argv + 1);
	if (!status)
		cli_print_json(cli, json_wrap("registers", TAKE_PTR(session.registers)));
	return status;
}

const struct command command_registers = {
	"registers",
	"read [CAMERA] REGISTER...\nwrite [CAMERA] REGISTER=VALUE...\ndump [CAMERA] [FIRST LAST]\n"
	"diff [CAMERA]",
	"Read, write, dump or compare a sensor's registers",
	"A register is spelled as in a description: a name, 0x0157, 0x0160:16, 0x3018:24le or\n"
	"0x3820[2:1]. dump shows a range, or else all that have names. diff shows those that no longer\n"
	"hold what the description wrote. A write lasts until the sensor is next powered down or\n"
	"started. Needs root.\n\n"
	"  camsensorctl registers read 0x0000:16\n"
	"  camsensorctl registers write '0x0172[0]=1'\n",
	run_registers,
};
