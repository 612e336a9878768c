// SPDX-License-Identifier: GPL-2.0-only
/* The simulated chip's pins: power, the I2C slave, and the module's EEPROM beside it. */
#include "sim/chip.h"

#include "sim/loopback.h"
#include "sim/registers.h"
#include "sim/render.h"

struct sim_chip {
	const struct description *description;
	struct hw_port port;
	struct sensor *model;
	struct registers registers;
	struct registers *further; /* of each of the description's devices, which always answer */
	struct loopback *loopback;

	/* A bit a role: those that are not idle, and those that must not be. */
	uint32_t active, needed;

	struct camera_eeprom eeprom;
	uint8_t *eeprom_data;
	uint32_t eeprom_cursor;
};

static bool chip_answers(const struct sim_chip *chip)
{
	return (chip->active & chip->needed) == chip->needed;
}

static struct registers *registers_of(struct sim_chip *chip, unsigned int device)
{
	return device ? &chip->further[device - 1] : &chip->registers;
}

static int chip_peek(void *userdata, const struct reg *reg, uint8_t *bytes)
{
	return registers_peek(registers_of(userdata, reg->device), reg, bytes);
}

static void chip_view(struct sim_chip *chip, struct view *view)
{
	*view = (struct view){};
	if (chip_answers(chip) && chip->description->kind == DESCRIPTION_SENSOR)
		view_observe(view, chip->model, chip_peek, chip);
}

static void chip_changed(struct sim_chip *chip)
{
	struct view view;

	if (!chip->loopback)
		return;
	chip_view(chip, &view);
	loopback_show(chip->loopback, &view);
}

static uint32_t with_role(const struct description *description, uint32_t active, size_t role,
			  bool on)
{
	return on != description->roles[role].idle ? active | 1U << role : active & ~(1U << role);
}

static int chip_set_role(void *userdata, size_t role, bool on)
{
	struct sim_chip *chip = userdata;
	uint32_t before = chip->active;
	int r = 0;

	chip->active = with_role(chip->description, before, role, on);
	/* Registers outlast a pause of the clock. */
	if ((before & ~chip->active & chip->needed) &&
	    chip->description->roles[role].kind != ROLE_CLOCK)
		r = registers_reset(&chip->registers);
	chip_changed(chip);
	return r;
}

static void eeprom_transfer(struct sim_chip *chip, struct i2c_msg *msg)
{
	const struct camera_eeprom *eeprom = &chip->eeprom;
	uint32_t size = eeprom->size / eeprom->blocks, at = chip->eeprom_cursor;
	uint8_t *block = chip->eeprom_data + (size_t)(msg->addr - eeprom->address) * size;

	if (msg->flags & I2C_M_RD) {
		for (size_t i = 0; i < msg->len; i++)
			msg->buf[i] = block[at++ % size];
	} else if (msg->len >= eeprom->address_bytes) {
		at = eeprom->address_bytes == 2 ? msg->buf[0] << 8 | msg->buf[1] : msg->buf[0];
		for (size_t i = eeprom->address_bytes; i < msg->len; i++) {
			block[at % size] = msg->buf[i];
			at = at - at % eeprom->page_size + (at + 1) % eeprom->page_size;
		}
	}
	chip->eeprom_cursor = at;
}

static int chip_transfer(void *userdata, struct i2c_msg *msgs, unsigned int n_msgs)
{
	struct sim_chip *chip = userdata;
	int r = 0;

	for (size_t i = 0; i < chip->description->n_devices; i++) {
		if (msgs->addr != chip->description->devices[i].address)
			continue;
		for (unsigned int k = 0; !r && k < n_msgs; k++)
			r = registers_transfer(&chip->further[i], &msgs[k]);
		return r;
	}
	if (!chip_answers(chip))
		return -EREMOTEIO;

	for (struct i2c_msg *msg = msgs; !r && msg < msgs + n_msgs; msg++) {
		if (chip->eeprom_data &&
		    (uint32_t)(msg->addr - chip->eeprom.address) < chip->eeprom.blocks)
			eeprom_transfer(chip, msg);
		else
			r = registers_transfer(&chip->registers, msg);
	}
	if (!(msgs[n_msgs - 1].flags & I2C_M_RD))
		chip_changed(chip);
	return r;
}

static void chip_await(void *userdata, const struct plan_op *poll)
{
	const struct reg reg = { .address = poll->address, .page = -1, .bytes = poll->length };
	struct sim_chip *chip = userdata;

	if (poll->device || chip_answers(chip))
		registers_poke(registers_of(chip, poll->device), &reg, poll->data, poll->mask);
}

/* The chip needs the roles that are active when power-on first talks to it, or else ends. */
static int listen_to_power_on(void *userdata, const struct plan *plan, struct error *error)
{
	struct sim_chip *chip = userdata;

	for (const struct plan_op *op = plan->ops; op < plan->ops + plan->n_ops; op++) {
		if (op->kind == PLAN_DELAY)
			continue;
		if (op->kind != PLAN_ROLE)
			return error_set(error, -ECANCELED, "heard enough");
		chip->active = with_role(chip->description, chip->active, op->role, op->on);
		chip->needed |= chip->active;
	}
	return 0;
}

static void learn_needs(struct sim_chip *chip)
{
	struct error ignored;

	sensor_set_runner(chip->model, listen_to_power_on, chip);
	sensor_power_on(chip->model, &ignored);
	sensor_set_runner(chip->model, NULL, NULL);
	sensor_power_off(chip->model, &ignored);
	chip->active = 0;
}

static int add_further_devices(struct sim_chip *chip)
{
	const struct description *description = chip->description;
	int r = 0;

	if (!description->n_devices)
		return 0;
	chip->further = calloc(description->n_devices, sizeof(*chip->further));
	if (!chip->further)
		return -ENOMEM;
	for (size_t i = 0; !r && i < description->n_devices; i++) {
		chip->further[i] =
			(struct registers){ .description = description, .device = i + 1 };
		r = registers_reset(&chip->further[i]);
	}
	return r;
}

static int add_extras(struct sim_chip *chip, const struct camera_file *file, struct error *error)
{
	int r;

	if (file->eeprom.size) {
		chip->eeprom = file->eeprom;
		chip->eeprom_data = malloc(file->eeprom.size);
		if (!chip->eeprom_data)
			return error_oom(error);
		memset(chip->eeprom_data, 0xff, file->eeprom.size);
	}

	if (!*file->loopback)
		return 0;
	r = loopback_new(file->name, file->loopback,
			 file->loopback_yuyv ? SIM_FORMAT_YUYV : SIM_FORMAT_RAW, &chip->loopback);
	return r < 0 ? error_set(error, r, "cannot start the frame thread: %s", strerror(-r)) : 0;
}

int sim_chip_new(const struct description *description, const struct camera_file *file,
		 struct sim_chip **ret, struct error *error)
{
	_cleanup_(sim_chip_freep) struct sim_chip *chip = calloc(1, sizeof(*chip));
	bool is_sensor = description->kind == DESCRIPTION_SENSOR;
	int r;

	if (!chip)
		return error_oom(error);

	chip->description = description;
	chip->registers.description = description;
	chip->port = (struct hw_port){ chip_transfer, chip_set_role, chip_await, chip };
	if (registers_reset(&chip->registers) < 0 || add_further_devices(chip) < 0)
		return error_oom(error);

	r = sensor_new(description, is_sensor ? &file->board : NULL, NULL, NULL, &chip->model,
		       error);
	if (r < 0)
		return r;
	learn_needs(chip);

	if (is_sensor) {
		r = add_extras(chip, file, error);
		if (r < 0)
			return r;
	}
	*ret = TAKE_PTR(chip);
	return 0;
}

void sim_chip_free(struct sim_chip *chip)
{
	if (!chip)
		return;
	loopback_free(chip->loopback);
	sensor_free(chip->model);
	registers_clear(&chip->registers);
	for (size_t i = 0; chip->further && i < chip->description->n_devices; i++)
		registers_clear(&chip->further[i]);
	free(chip->further);
	free(chip->eeprom_data);
	free(chip);
}

const struct hw_port *sim_chip_port(struct sim_chip *chip)
{
	return &chip->port;
}

void sim_chip_expect(struct sim_chip *chip, const struct sensor_mode *mode)
{
	struct sensor_format format = { mode->codes[0], mode->width, mode->height, mode->crop };

	/* A free geometry's name does not give its crop. */
	sensor_set_mode(chip->model, mode->name, NULL);
	if (sensor_info(chip->model)->free_geometry)
		sensor_set_format(chip->model, &format, true, NULL);
}

int sim_chip_snapshot(struct sim_chip *chip, enum sim_format format, struct sim_picture *picture,
		      struct error *error)
{
	_cleanup_(renderer_clear) struct renderer renderer = {};
	struct view view;

	chip_view(chip, &view);
	if (!view.streaming)
		return error_set(
			error, -ENODATA,
			"the simulated sensor sends no frames: its registers say that it is "
			"stopped, or give no usable size");
	if (renderer_draw(&renderer, &view, format) < 0)
		return error_oom(error);

	*picture = renderer.picture;
	renderer.picture.pixels = NULL;
	return 0;
}
