// SPDX-License-Identifier: GPL-2.0-only
/*
 * Maps a description's roles to the board. A role is filled by what the camera file says, else by
 * what the stub's firmware node has under its name, else by nothing, and is then skipped.
 */
#include "hw/power.h"

#include "hw/resource.h"

static const enum camsensor_resource_kind stub_kinds[] = {
	[ROLE_SUPPLY] = CAMSENSOR_RESOURCE_REGULATOR,
	[ROLE_LINE] = CAMSENSOR_RESOURCE_GPIO,
	[ROLE_CLOCK] = CAMSENSOR_RESOURCE_CLOCK,
};

const char *role_state_name(const struct role *role, bool on)
{
	if (role->kind == ROLE_LINE)
		return on ? "asserted" : "released";
	return on ? "on" : "off";
}

static const struct role *power_role(const struct power *power, size_t index)
{
	return &power->config->description->roles[index];
}

static bool is_wired(const struct power *power, size_t index)
{
	return power->config->port || power->resources[index];
}

static uint8_t *find_active(struct power *power, size_t index)
{
	return memchr(power->active, (int)index, power->n_active);
}

static int get_from_stub(const struct role *role, struct resource_request *request,
			 struct resource **ret, struct error *error)
{
	int r;

	request->kind = stub_kinds[role->kind];
	request->idle_level = role->idle != role->inverted;
	r = resource_get(request, ret, error);
	if (r != -ENOENT || role->kind == ROLE_LINE)
		return r;

	/* Boards also gate a rail or an oscillator with a plain GPIO. */
	request->kind = CAMSENSOR_RESOURCE_GPIO;
	return resource_get(request, ret, error);
}

/* Returns 1 if the role was adopted while active. */
static int connect_role(struct power *power, size_t index, bool adopt, struct error *error)
{
	const struct role *role = power_role(power, index);
	const struct camera_role *wiring = camera_chip_role(power->chip, role->name);
	struct resource_request request = {
		.stub = power->config->stub,
		.name = wiring ? wiring->name : role->name,
		.adopt = adopt,
	};
	int r;

	if ((wiring && wiring->kind == CAMERA_ROLE_UNWIRED) || (!wiring && !request.stub))
		return 0;

	if (wiring && wiring->kind != CAMERA_ROLE_STUB) {
		request.wiring = wiring;
		request.idle_level = role->idle != wiring->active_low;
		r = resource_get(&request, &power->resources[index], error);
	} else if (request.stub) {
		r = get_from_stub(role, &request, &power->resources[index], error);
		if (r == -ENOENT && !wiring)
			return 0;
		if (r == -ENOENT)
			error_format(error, "the firmware node has nothing named \"%s\"",
				     request.name);
	} else {
		r = error_set(error, -ENOLINK, "it is held by the stub, but no stub is bound");
	}

	if (r < 0)
		error_prepend(error, "%s: ", role->name);
	if (r < 0 && wiring)
		error_place(error, power->config->file->path, wiring->line);
	return r;
}

static int connect_domain(struct power *power, bool adopt, struct error *error)
{
	const struct resource_request request = {
		.stub = power->config->stub,
		.kind = CAMSENSOR_RESOURCE_DOMAIN,
		.name = "",
		.adopt = adopt,
	};
	int r = resource_get(&request, &power->domain, error);

	if (r < 0)
		error_prepend(error, "power domain: ");
	power->domain_on = r > 0;
	return r;
}

int power_connect(struct power *power, bool adopt, struct error *error)
{
	const struct description *description = power->config->description;
	bool kept = true;
	int r;

	/* A simulated chip lives and dies with the daemon. */
	if (power->config->port)
		return 0;

	if (power->config->stub) {
		r = connect_domain(power, adopt, error);
		if (r < 0)
			return r;
		kept = power->domain_on;
	}

	for (size_t i = 0; i < description->n_roles; i++) {
		r = connect_role(power, i, adopt, error);
		if (r < 0)
			return r;
		if (r > 0)
			power->active[power->n_active++] = i;
		else if (power->resources[i] && description->roles[i].powers)
			kept = false;
	}
	return adopt && kept;
}

void power_disconnect(struct power *power)
{
	for (size_t i = 0; i < ARRAY_SIZE(power->resources); i++)
		power->resources[i] = resource_put(power->resources[i]);
	power->domain = resource_put(power->domain);
	power->domain_on = false;
	power->n_active = 0;
}

bool power_vanished(struct power *power)
{
	for (size_t i = 0; i < ARRAY_SIZE(power->resources); i++) {
		int r = power->resources[i] ? resource_read(power->resources[i], NULL) : 0;

		if (r == -ENODEV || r == -ENOENT)
			return true;
	}
	return false;
}

int power_wake(struct power *power, struct error *error)
{
	int r;

	if (!power->domain || power->domain_on)
		return 0;
	r = resource_activate(power->domain);
	if (r < 0)
		return error_set(error, r, "cannot resume the stub's power domain: %s",
				 strerror(-r));
	power->domain_on = true;
	return 0;
}

static int switch_role(struct power *power, size_t index, bool active)
{
	const struct hw_port *port = power->config->port;

	if (port)
		return port->set_role(port->userdata, index,
				      active != power_role(power, index)->idle);
	if (active)
		return resource_activate(power->resources[index]);
	return resource_deactivate(power->resources[index]);
}

int power_set(struct power *power, size_t index, bool on, struct error *error)
{
	const struct role *role = power_role(power, index);
	uint8_t *slot = find_active(power, index);
	bool active = on != role->idle, was_active = slot;
	int r;

	if (!is_wired(power, index) || active == was_active)
		return 0;

	r = switch_role(power, index, active);
	/* A role that cannot be made idle is given up all the same, or power_off() would not end. */
	if (was_active) {
		power->n_active--;
		memmove(slot, slot + 1, power->active + power->n_active - slot);
	} else if (r >= 0) {
		assert(power->n_active < ARRAY_SIZE(power->active));
		power->active[power->n_active++] = index;
	}

	if (r < 0)
		return error_set(error, r, "%s (%s) cannot be %s%s: %s", role->name,
				 power->config->port ? "simulated" :
						       resource_name(power->resources[index]),
				 role->kind == ROLE_LINE ? "" : "switched ",
				 role_state_name(role, on), strerror(-r));
	hw_trace(power->trace, .kind = HW_EVENT_POWER, .text = role->name, .on = on);
	return 0;
}

int power_off(struct power *power, struct error *error)
{
	int first = 0, r;

	while (power->n_active) {
		size_t index = power->active[power->n_active - 1];

		r = power_set(power, index, power_role(power, index)->idle, first ? NULL : error);
		if (!first)
			first = r;
	}

	if (power->domain_on) {
		power->domain_on = false;
		r = resource_deactivate(power->domain);
		if (r < 0 && !first)
			return error_set(error, r, "cannot release the stub's power domain: %s",
					 strerror(-r));
	}
	return first;
}

void power_get(struct power *power, size_t index, struct hw_role_state *state)
{
	struct resource *resource = power->resources[index];
	bool idle = power_role(power, index)->idle;

	*state = (struct hw_role_state){
		.wired = is_wired(power, index),
		.on = find_active(power, index) ? !idle : idle,
	};
	state->actual = state->on;
	if (resource) {
		int active = resource_read(resource, &state->rate_hz);

		state->actual = active < 0 ? active : active != idle;
		string_copy(state->source, sizeof(state->source), resource_name(resource));
	} else if (state->wired) {
		string_copy(state->source, sizeof(state->source), "simulated");
	}
}

void power_describe(struct power *power, struct error *error)
{
	for (size_t i = 0; i < power->config->description->n_roles; i++) {
		const struct role *role = power_role(power, i);
		struct hw_role_state state;

		power_get(power, i, &state);
		error_append(error, "%s%s ", i ? ", " : "; power: ", role->name);
		if (!state.wired)
			error_append(error, "not wired");
		else if (state.actual < 0)
			error_append(error, "unreadable (%s)", strerror(-state.actual));
		else
			error_append(error, "%s", role_state_name(role, state.actual));
	}
}
