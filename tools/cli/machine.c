// SPDX-License-Identifier: GPL-2.0-only
#include "cli/machine.h"

#include "board/resolve.h"
#include "hw/device.h"
#include "hw/udev.h"

static void add_stub(const struct stub_monitor_event *event, void *userdata)
{
	struct machine *machine = userdata;
	struct machine_stub stub = { .adapter = event->adapter, .address = event->address };

	string_copy(stub.node, sizeof(stub.node), event->node);
	stub.has_firmware = stub_read_firmware(event->node, &stub.firmware) >= 0;
	POOL_APPEND(&machine->pool, machine->stubs, machine->n_stubs, stub);
}

void machine_find_stubs(const struct cli *cli, struct machine *machine)
{
	_cleanup_(sd_event_unrefp) sd_event *loop = NULL;
	_cleanup_(stub_monitor_freep) struct stub_monitor *monitor = NULL;

	if (!cli->user && sd_event_new(&loop) >= 0 &&
	    stub_monitor_new(loop, add_stub, machine, &monitor, NULL) >= 0)
		stub_monitor_enumerate(monitor, NULL);
}

void machine_clear(struct machine *machine)
{
	pool_clear(&machine->pool);
	*machine = (struct machine){};
}

static struct machine_stub *pair(struct machine *machine, struct catalogue *catalogue,
				 const struct camera_file *file)
{
	int adapter = hw_bus_find(&file->sensor.bus, NULL);
	struct machine_stub *best = NULL;

	for (size_t i = 0; i < machine->n_stubs; i++) {
		struct machine_stub *stub = &machine->stubs[i];

		if (stub->paired || (int)stub->adapter != adapter ||
		    !resolve_is_at(file, catalogue, stub->address))
			continue;
		if (!best || stub->address < best->address)
			best = stub;
	}
	if (best)
		best->paired = true;
	return best;
}

int machine_add_file(struct machine *machine, struct catalogue *catalogue,
		     const struct camera_file *file, const struct machine_stub **ret,
		     struct error *error)
{
	for (size_t i = 0; i < machine->n_files; i++) {
		int r = camera_file_conflict(file, &machine->files[i], error);

		if (r < 0)
			return r;
	}

	POOL_APPEND(&machine->pool, machine->files, machine->n_files, *file);
	*ret = pair(machine, catalogue, file);
	return 0;
}

void machine_forget_files(struct machine *machine)
{
	machine->n_files = 0;
	for (size_t i = 0; i < machine->n_stubs; i++)
		machine->stubs[i].paired = false;
}
