// SPDX-License-Identifier: GPL-2.0-only
#include <systemd/sd-daemon.h>

#include "base/clock.h"
#include "base/log.h"
#include "dbus/object.h"
#include "dbus/service.h"

/* One camera on a bus that hangs must not keep the others from clients for longer. */
#define READY_TIMEOUT_US (3 * US_PER_S)
#define MAX_WAITING_RELOADS 16

struct service {
	sd_event *loop;
	sd_bus *bus;
	struct manager *manager;
	sd_event_source *ready_timer;
	sd_bus_message *reloads[MAX_WAITING_RELOADS];
	size_t n_reloads;
	bool ready, ending, failed;
};

static void service_fail(struct service *service, enum camera_ending ending)
{
	service->failed |= !service->ending;
	service_end(service, ending);
}

static void service_announce(struct service *service)
{
	int r;

	if (service->ready || service->ending)
		return;

	service->ready = true;
	service->ready_timer = sd_event_source_disable_unref(service->ready_timer);
	r = sd_bus_request_name(service->bus, DBUS_NAME, 0);
	if (r < 0) {
		log_error(NULL, "cannot own the bus name %s: %s", DBUS_NAME, strerror(-r));
		service_fail(service, CAMERA_LEAVES_RUNNING);
		return;
	}
	sd_notify(0, "READY=1");
}

static int on_ready_timeout(sd_event_source *source, uint64_t now_us, void *service)
{
	service_announce(service);
	return 0;
}

static void answer_reload(sd_bus_message *message, char *const *errors)
{
	_cleanup_free_ char *text = NULL;
	size_t size;
	FILE *stream;

	if (!*errors) {
		sd_bus_reply_method_return(message, NULL);
		return;
	}

	stream = open_memstream(&text, &size);
	for (char *const *error = errors; stream && *error; error++)
		fprintf(stream, "%s%s", *error, error[1] ? "\n" : "");
	if (stream)
		fclose(stream);
	sd_bus_reply_method_errorf(message, DBUS_ERROR("Config"), "%s", text ?: *errors);
}

static void on_loaded(void *userdata)
{
	struct service *service = userdata;

	sd_bus_emit_properties_changed(service->bus, DBUS_ROOT, DBUS_MANAGER_INTERFACE, "Errors",
				       NULL);
	for (size_t i = 0; i < service->n_reloads; i++) {
		answer_reload(service->reloads[i], manager_inventory(service->manager)->errors);
		sd_bus_message_unref(service->reloads[i]);
	}
	service->n_reloads = 0;
	service_announce(service);
}

void service_reload(struct service *service)
{
	log_info(NULL, "reloading");
	manager_load(service->manager);
}

static int on_reload(sd_bus_message *message, void *userdata, sd_bus_error *error)
{
	struct service *service = userdata;

	if (service->n_reloads == MAX_WAITING_RELOADS)
		return sd_bus_error_setf(error, SD_BUS_ERROR_LIMITS_EXCEEDED,
					 "%d reloads are waiting already", MAX_WAITING_RELOADS);

	service->reloads[service->n_reloads++] = sd_bus_message_ref(message);
	service_reload(service);
	return 1;
}

static int get_version(sd_bus *bus, const char *path, const char *interface, const char *name,
		       sd_bus_message *reply, void *userdata, sd_bus_error *error)
{
	return sd_bus_message_append(reply, "s", CAMSENSOR_VERSION);
}

static int get_errors(sd_bus *bus, const char *path, const char *interface, const char *name,
		      sd_bus_message *reply, void *userdata, sd_bus_error *error)
{
	struct service *service = userdata;

	return sd_bus_message_append_strv(reply, manager_inventory(service->manager)->errors);
}

static const sd_bus_vtable manager_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD("Reload", NULL, NULL, on_reload, 0),
	SD_BUS_PROPERTY("Version", "s", get_version, 0, SD_BUS_VTABLE_PROPERTY_CONST),
	SD_BUS_PROPERTY("Errors", "as", get_errors, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE),
	SD_BUS_VTABLE_END,
};

static void *on_camera_added(void *userdata, struct camera *camera, const char *stub_node)
{
	struct service *service = userdata;
	struct object *object = NULL;
	int r = object_new(service->bus, service->manager, camera, stub_node, &object);

	if (r < 0)
		log_error(camera_name(camera), "cannot show it on D-Bus: %s", strerror(-r));
	return object;
}

static void on_camera_changed(void *object)
{
	object_signal_changes(object);
}

static void on_camera_removed(void *object)
{
	object_free(object);
}

/* Failing makes the service manager start a daemon that connects anew, and adopts the cameras. */
static int on_disconnected(sd_bus_message *message, void *userdata, sd_bus_error *error)
{
	log_error(NULL, "the connection to the bus is lost");
	service_fail(userdata, CAMERA_LEAVES_RUNNING);
	return 0;
}

static int service_connect(struct service *service, bool user_bus, struct error *error)
{
	int r = user_bus ? sd_bus_open_user(&service->bus) : sd_bus_open_system(&service->bus);

	if (r >= 0)
		r = sd_bus_attach_event(service->bus, service->loop, SD_EVENT_PRIORITY_NORMAL);
	if (r >= 0)
		r = sd_bus_add_object_manager(service->bus, NULL, DBUS_ROOT);
	if (r >= 0)
		r = sd_bus_add_object_vtable(service->bus, NULL, DBUS_ROOT, DBUS_MANAGER_INTERFACE,
					     manager_vtable, service);
	if (r >= 0)
		r = sd_bus_match_signal(service->bus, NULL, "org.freedesktop.DBus.Local", NULL,
					"org.freedesktop.DBus.Local", "Disconnected",
					on_disconnected, service);
	if (r < 0)
		return error_set(error, r, "cannot connect to the %s bus: %s",
				 user_bus ? "session" : "system", strerror(-r));

	/* The name is taken late, and by then a second daemon would have touched the cameras. */
	if (sd_bus_get_name_creds(service->bus, DBUS_NAME, 0, NULL) >= 0)
		return error_set(error, -EEXIST, "another camsensord is running: it owns %s",
				 DBUS_NAME);
	return 0;
}

int service_new(sd_event *loop, bool user_bus, const struct manager_config *config,
		struct service **ret, struct error *error)
{
	_cleanup_(service_freep) struct service *service = calloc(1, sizeof(*service));
	const struct manager_hooks hooks = { on_camera_added, on_camera_changed, on_camera_removed,
					     on_loaded, service };
	int r;

	if (!service)
		return error_oom(error);

	service->loop = loop;
	r = manager_new(loop, config, &hooks, &service->manager, error);
	if (r >= 0)
		r = service_connect(service, user_bus, error);
	if (r < 0)
		return r;

	*ret = TAKE_PTR(service);
	return 0;
}

void service_free(struct service *service)
{
	if (!service)
		return;

	manager_free(service->manager);
	sd_event_source_disable_unref(service->ready_timer);
	sd_bus_flush_close_unref(service->bus);
	free(service);
}

int service_start(struct service *service, struct error *error)
{
	int r = sd_event_add_time_relative(service->loop, &service->ready_timer, CLOCK_MONOTONIC,
					   READY_TIMEOUT_US, 0, on_ready_timeout, service);

	if (r < 0)
		return error_set(error, r, "cannot set a timer: %s", strerror(-r));

	manager_load(service->manager);
	return 0;
}

void service_end(struct service *service, enum camera_ending ending)
{
	if (service->ending)
		return;

	service->ending = true;
	sd_notify(0, "STOPPING=1");
	manager_end(service->manager, ending);
}

struct manager *service_manager(const struct service *service)
{
	return service->manager;
}

bool service_has_failed(const struct service *service)
{
	return service->failed;
}
