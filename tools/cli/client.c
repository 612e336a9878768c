// SPDX-License-Identifier: GPL-2.0-only
/* Calls the daemon over D-Bus, and turns its errors into advice and exit statuses. */
#include "cli/client.h"

/* Writing a large EEPROM a byte at a time takes minutes. */
#define CALL_TIMEOUT_US (UINT64_C(600) * 1000000)
#define QUERY_TIMEOUT_US (UINT64_C(25) * 1000000)

#define _cleanup_bus_error_ _cleanup_(sd_bus_error_free)

static int connect_bus(struct cli *cli)
{
	int r;

	if (cli->bus)
		return EXIT_OK;
	r = cli->user ? sd_bus_open_user(&cli->bus) : sd_bus_open_system(&cli->bus);
	if (r < 0)
		return cli_fail(cli, EXIT_NO_DAEMON, "cannot connect to the %s bus: %s",
				cli->user ? "session" : "system", strerror(-r));
	sd_bus_set_method_call_timeout(cli->bus, QUERY_TIMEOUT_US);
	return EXIT_OK;
}

bool client_daemon_is_running(const struct cli *cli)
{
	_cleanup_(sd_bus_flush_close_unrefp) sd_bus *bus = NULL;

	return (cli->user ? sd_bus_open_user(&bus) : sd_bus_open_system(&bus)) >= 0 &&
	       sd_bus_get_name_creds(bus, CLIENT_SERVICE, 0, NULL) >= 0;
}

static int call_failed(struct cli *cli, const sd_bus_error *error, int r)
{
	const char *message = error->message ?: strerror(-r);

	if (sd_bus_error_has_names(error, SD_BUS_ERROR_SERVICE_UNKNOWN,
				   SD_BUS_ERROR_NAME_HAS_NO_OWNER,
				   "org.freedesktop.systemd1.NoSuchUnit"))
		return cli_fail(cli, EXIT_NO_DAEMON, "camsensord is not running on the %s",
				cli->user ?
					"session bus; start it with 'camsensord --user'" :
					"system bus; try 'systemctl start camsensord', or --user");
	if (sd_bus_error_has_names(error, SD_BUS_ERROR_NO_REPLY, SD_BUS_ERROR_TIMEOUT,
				   SD_BUS_ERROR_DISCONNECTED))
		return cli_fail(cli, EXIT_NO_DAEMON, "camsensord does not answer: %s", message);
	if (sd_bus_error_has_name(error, SD_BUS_ERROR_ACCESS_DENIED))
		return cli_fail(
			cli, EXIT_DENIED, "%s",
			strstr(message, "Rejected send message") ?
				"not allowed: changing a camera needs the group 'video'; registers, traces, EEPROM writes and reload need root" :
				message);
	return cli_fail(cli, EXIT_FAILED, "%s", message);
}

int client_check_reply(struct cli *cli, int r)
{
	if (r < 0)
		return cli_fail(cli, EXIT_FAILED, "cannot read camsensord's reply: %s",
				strerror(-r));
	return EXIT_OK;
}

static int read_basic(sd_bus_message *message, char type, json_object **ret)
{
	union {
		uint8_t y;
		int32_t i;
		uint32_t u;
		int64_t x;
		double d;
		const char *s;
	} value = {};
	int r;

	r = sd_bus_message_read_basic(message, type, &value);
	if (r < 0)
		return r;

	if (type == 's' || type == 'o')
		*ret = json_text(value.s);
	else if (type == 'd')
		*ret = json_real(value.d);
	else if (type == 'b')
		*ret = json_object_new_boolean(value.i);
	else if (type == 'x' || type == 't')
		*ret = json_object_new_int64(value.x);
	else if (type == 'y' || type == 'u')
		*ret = json_object_new_int64(type == 'y' ? value.y : value.u);
	else
		*ret = type == 'i' ? json_object_new_int(value.i) : NULL;
	return 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): D-Bus limits the nesting */
static int read_value(sd_bus_message *message, json_object **ret)
{
	_cleanup_json_ json_object *all = NULL;
	const char *contents = NULL;
	bool dictionary;
	char type;
	int r;

	r = sd_bus_message_peek_type(message, &type, &contents);
	if (r <= 0)
		return r ?: -EBADMSG;
	if (!contents)
		return read_basic(message, type, ret);

	dictionary = type == SD_BUS_TYPE_ARRAY && contents[0] == '{';
	all = dictionary ? json_object_new_object() : json_object_new_array();
	r = sd_bus_message_enter_container(message, type, contents);
	while (r >= 0 && (r = sd_bus_message_at_end(message, false)) == 0) {
		_cleanup_json_ json_object *item = NULL;

		r = read_value(message, &item);
		if (r >= 0 && dictionary)
			json_set(all, json_item_string(item, 0) ?: "",
				 json_object_get(json_item(item, 1)));
		else if (r >= 0)
			json_append(all, TAKE_PTR(item));
	}
	if (r < 0)
		return r;

	*ret = json_object_get(type == SD_BUS_TYPE_VARIANT ? json_item(all, 0) : all);
	return sd_bus_message_exit_container(message);
}

int client_read(struct cli *cli, sd_bus_message *reply, json_object **ret)
{
	return client_check_reply(cli, read_value(reply, ret));
}

/* Calls a method of one of D-Bus's standard interfaces, and reads its one result. */
static int query(struct cli *cli, const char *path, const char *interface, const char *method,
		 json_object **ret, const char *types, ...)
{
	_cleanup_bus_error_ sd_bus_error error = SD_BUS_ERROR_NULL;
	_cleanup_message_ sd_bus_message *reply = NULL;
	va_list args;
	int r;

	if (connect_bus(cli))
		return EXIT_NO_DAEMON;
	va_start(args, types);
	r = sd_bus_call_methodv(cli->bus, CLIENT_SERVICE, path, interface, method, &error, &reply,
				types, args);
	va_end(args);
	return r < 0 ? call_failed(cli, &error, r) : client_read(cli, reply, ret);
}

static int compare_names(const void *a, const void *b)
{
	return strverscmp(json_string(*(json_object *const *)a, "Name"),
			  json_string(*(json_object *const *)b, "Name"));
}

int client_list(struct cli *cli, json_object **ret)
{
	_cleanup_json_ json_object *objects = NULL;
	int status;

	status = query(cli, CLIENT_ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects",
		       &objects, "");
	if (status)
		return status;

	*ret = json_object_new_array();
	json_object_object_foreach(objects, path, interfaces) {
		json_object *properties = json_get(interfaces, CLIENT_CAMERA);

		if (!properties)
			continue;
		json_set_string(properties, "Path", path);
		json_append(*ret, json_object_get(properties));
	}
	json_object_array_sort(*ret, compare_names);
	return EXIT_OK;
}

int client_errors(struct cli *cli, json_object **ret)
{
	return query(cli, CLIENT_ROOT, "org.freedesktop.DBus.Properties", "Get", ret, "ss",
		     CLIENT_MANAGER, "Errors");
}

int client_reload(struct cli *cli, struct error *refusal)
{
	_cleanup_bus_error_ sd_bus_error error = SD_BUS_ERROR_NULL;
	int r;

	if (connect_bus(cli))
		return EXIT_NO_DAEMON;
	r = sd_bus_call_method(cli->bus, CLIENT_SERVICE, CLIENT_ROOT, CLIENT_MANAGER, "Reload",
			       &error, NULL, "");
	if (refusal && sd_bus_error_has_name(&error, "io.camsensor1.Error.Config"))
		return error_set(refusal, EXIT_OK, "%s", error.message ?: "a file was refused");
	return r < 0 ? call_failed(cli, &error, r) : EXIT_OK;
}

/* @name is what stands where a camera's name would, or NULL. */
static int refuse_camera(struct cli *cli, json_object *cameras, const char *name)
{
	struct error error;

	if (json_count(cameras) == 0)
		return cli_fail(cli, EXIT_FAILED,
				"camsensord has no cameras; see 'camsensorctl list'");

	if (name)
		error_format(&error, "there is no camera '%s'; choose from", name);
	else
		error_format(&error, "name one of the cameras:");
	for (size_t i = 0; i < json_count(cameras); i++)
		error_append(&error, "%s %s", i ? "," : "",
			     json_string(json_item(cameras, i), "Name"));
	return cli_fail(cli, name ? EXIT_FAILED : EXIT_USAGE, "%s", error.text);
}

int remote_open(struct cli *cli, int *argc, char **argv, int min, int max, struct remote *camera)
{
	_cleanup_json_ json_object *cameras = NULL;
	json_object *found;
	int status, count = *argc - 1;

	if (count < min || count - 1 > max)
		return cli_usage(cli, "too %s arguments", count < min ? "few" : "many");
	status = client_list(cli, &cameras);
	if (status)
		return status;

	found = json_find(cameras, "Name", argv[1]);
	if (found && count == min)
		return cli_usage(cli, "too few arguments");
	if (found)
		memmove(&argv[1], &argv[2], (size_t)(--(*argc)) * sizeof(char *));
	else if (json_count(cameras) == 1 && count <= max)
		found = json_item(cameras, 0);
	else
		return refuse_camera(cli, cameras, count > min ? argv[1] : NULL);

	*camera =
		(struct remote){ cli, strdup(json_string(found, "Path")), json_object_get(found) };
	return camera->path ? EXIT_OK : cli_fail(cli, EXIT_FAILED, "out of memory");
}

void remote_clear(struct remote *camera)
{
	json_object_put(camera->properties);
	free(camera->path);
	*camera = (struct remote){};
}

int remote_refresh(struct remote *camera)
{
	int status;

	json_object_put(TAKE_PTR(camera->properties));
	status = query(camera->cli, camera->path, "org.freedesktop.DBus.Properties", "GetAll",
		       &camera->properties, "s", CLIENT_CAMERA);
	if (!status)
		json_set_string(camera->properties, "Path", camera->path);
	return status;
}

bool remote_is_allowed(struct remote *camera)
{
	_cleanup_bus_error_ sd_bus_error error = SD_BUS_ERROR_NULL;

	sd_bus_call_method(camera->cli->bus, CLIENT_SERVICE, camera->path, CLIENT_CAMERA,
			   "GetControls", &error, NULL, "as", 1, "");
	return !sd_bus_error_has_name(&error, SD_BUS_ERROR_ACCESS_DENIED);
}

int remote_new_call(struct remote *camera, const char *method, sd_bus_message **call)
{
	int r = sd_bus_message_new_method_call(camera->cli->bus, call, CLIENT_SERVICE, camera->path,
					       CLIENT_CAMERA, method);

	if (r < 0)
		return cli_fail(camera->cli, EXIT_FAILED, "cannot call %s: %s", method,
				strerror(-r));
	return EXIT_OK;
}

int remote_send(struct remote *camera, sd_bus_message *call, int appended, sd_bus_message **reply)
{
	_cleanup_bus_error_ sd_bus_error error = SD_BUS_ERROR_NULL;
	int r;

	if (appended < 0)
		return cli_fail(camera->cli, EXIT_FAILED, "cannot send these arguments: %s",
				strerror(-appended));
	r = sd_bus_call(camera->cli->bus, call, CALL_TIMEOUT_US, &error, reply);
	return r < 0 ? call_failed(camera->cli, &error, r) : EXIT_OK;
}

int remote_call(struct remote *camera, const char *method, sd_bus_message **reply,
		const char *types, ...)
{
	_cleanup_message_ sd_bus_message *call = NULL;
	va_list args;
	int r;

	if (remote_new_call(camera, method, &call))
		return EXIT_FAILED;
	va_start(args, types);
	r = sd_bus_message_appendv(call, types, args);
	va_end(args);
	return remote_send(camera, call, r, reply);
}

int remote_write(struct remote *camera, const char *method, uint32_t address, const uint8_t *bytes,
		 size_t count)
{
	_cleanup_message_ sd_bus_message *call = NULL;
	int r;

	if (remote_new_call(camera, method, &call))
		return EXIT_FAILED;
	r = sd_bus_message_append(call, "u", address);
	if (r >= 0)
		r = sd_bus_message_append_array(call, 'y', bytes, count);
	return remote_send(camera, call, r, NULL);
}
