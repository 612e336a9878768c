// SPDX-License-Identifier: GPL-2.0-only
/*
 * The table of shared lines and rails. Its lock covers only finding an entry. Each entry has its
 * own lock for switching, since a GPIO expander on a slow bus must not hold up other cameras.
 */
#include "hw/resource.h"

#include <pthread.h>
#include <sys/queue.h>

#include "hw/gpio.h"
#include "hw/rail.h"

struct resource {
	/* Together, these say which one it is. */
	enum camera_role_kind kind;
	struct stub_device *stub;
	uint32_t number; /* a line's offset, or a stub's handle */
	char *path; /* a line's chip, a rail's directory, or empty */
	char name[128];

	unsigned int n_users; /* under table_lock */
	bool listed;
	LIST_ENTRY(resource) link;

	pthread_mutex_t lock;
	bool ready;
	bool idle_level;
	unsigned int n_active;
	struct gpio_line *line;
};

static pthread_mutex_t table_lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, resource) table = LIST_HEAD_INITIALIZER(table);

static struct resource *table_get(const struct resource *key)
{
	struct resource *resource;

	pthread_mutex_lock(&table_lock);
	for (resource = LIST_FIRST(&table); resource; resource = LIST_NEXT(resource, link))
		if (resource->kind == key->kind && resource->stub == key->stub &&
		    resource->number == key->number && streq(resource->path, key->path))
			break;

	if (!resource && (resource = malloc(sizeof(*resource) + strlen(key->path) + 1))) {
		*resource = *key;
		resource->path = memcpy(resource + 1, key->path, strlen(key->path) + 1);
		resource->listed = true;
		pthread_mutex_init(&resource->lock, NULL);
		LIST_INSERT_HEAD(&table, resource, link);
	}
	if (resource)
		resource->n_users++;
	pthread_mutex_unlock(&table_lock);
	return resource;
}

static void table_unlist_locked(struct resource *resource)
{
	if (resource->listed)
		LIST_REMOVE(resource, link);
	resource->listed = false;
}

struct resource *resource_put(struct resource *resource)
{
	if (!resource)
		return NULL;

	/* The line goes under the lock, or its next user could find it still busy. */
	pthread_mutex_lock(&table_lock);
	if (!--resource->n_users) {
		table_unlist_locked(resource);
		gpio_line_free(resource->line);
		pthread_mutex_destroy(&resource->lock);
		free(resource);
	}
	pthread_mutex_unlock(&table_lock);
	return NULL;
}

static int set_level(struct resource *resource, bool level)
{
	if (resource->kind == CAMERA_ROLE_GPIO)
		return gpio_line_set(resource->line, level);
	if (resource->kind == CAMERA_ROLE_REGULATOR)
		return rail_set(resource->path, level);
	return stub_device_set(resource->stub, resource->number, level);
}

static int get_level(struct resource *resource, uint64_t *rate_hz)
{
	struct camsensor_resource held;
	int r;

	if (resource->kind == CAMERA_ROLE_GPIO)
		return gpio_line_get(resource->line);
	if (resource->kind == CAMERA_ROLE_REGULATOR)
		return rail_get(resource->path);

	r = stub_device_get(resource->stub, resource->number, &held);
	if (r < 0)
		return r;
	if (rate_hz)
		*rate_hz = held.rate_hz;
	return !!held.actual;
}

/* What locating a resource has learnt. */
struct location {
	struct resource key;
	struct gpio_info gpio;
	char directory[PATH_MAX];
	bool stub_level;
};

static int locate_line(const struct camera_role *wiring, struct location *at, struct error *error)
{
	int r = gpio_find(*wiring->chip ? wiring->chip : NULL, *wiring->name ? wiring->name : NULL,
			  wiring->offset, &at->gpio);

	if (r == -ENOTUNIQ)
		return error_set(error, r, "several GPIO chips match; name one, as in gpiochip0");
	if (r == -EACCES || r == -EPERM)
		return error_set(error, r, "cannot open the GPIO chips: %s", strerror(-r));
	if (r < 0 && *wiring->name)
		return error_set(error, -ENOLINK, "there is no GPIO line \"%s\"; see gpioinfo",
				 wiring->name);
	if (r < 0)
		return error_set(error, -ENOLINK,
				 "there is no GPIO chip \"%s\" with a line %u; see gpioinfo",
				 wiring->chip, wiring->offset);

	at->key.path = at->gpio.chip_path;
	at->key.number = at->gpio.offset;
	snprintf(at->key.name, sizeof(at->key.name), "%s line %u", basename(at->key.path),
		 at->gpio.offset);
	return 0;
}

static int locate_rail(const struct camera_role *wiring, struct location *at, struct error *error)
{
	int r = rail_find("/sys", wiring->name, at->directory);

	if (r == -ENOTUNIQ)
		return error_set(error, r, "several regulators are named \"%s\"; give a path",
				 wiring->name);
	if (r < 0)
		return error_set(
			error, -ENOLINK,
			"there is no regulator \"%s\"; it has to be a device of the driver "
			"reg-userspace-consumer",
			wiring->name);

	at->key.path = at->directory;
	snprintf(at->key.name, sizeof(at->key.name), "regulator %s", basename(at->directory));
	return 0;
}

static int locate_held(const struct resource_request *request, struct location *at,
		       struct error *error)
{
	struct camsensor_resource held;
	int r = stub_device_acquire(request->stub, request->kind, request->name,
				    request->idle_level, &held);

	if (r == -EAGAIN)
		return error_set(error, -ENOLINK, "its provider has no driver yet");
	if (r == -ENODEV)
		return error_set(error, -ENOLINK, "the stub has gone");
	if (r < 0)
		return error_set(error, r, "the stub cannot take \"%s\": %s", request->name,
				 strerror(-r));

	at->key.stub = request->stub;
	at->key.number = held.handle;
	at->key.path = at->directory;
	at->stub_level = held.value;
	string_copy(at->key.name, sizeof(at->key.name), "stub");
	return 0;
}

static int locate(const struct resource_request *request, struct location *at, struct error *error)
{
	at->key.kind = request->wiring ? request->wiring->kind : CAMERA_ROLE_STUB;
	if (at->key.kind == CAMERA_ROLE_GPIO)
		return locate_line(request->wiring, at, error);
	if (at->key.kind == CAMERA_ROLE_REGULATOR)
		return locate_rail(request->wiring, at, error);
	return locate_held(request, at, error);
}

/* The first user takes it from the kernel. Returns the level that it then has. */
static int take(struct resource *resource, const struct location *at, bool adopt)
{
	int level, r;

	if (resource->kind == CAMERA_ROLE_GPIO) {
		if (adopt)
			return gpio_line_inherit(&resource->line, &at->gpio, resource->idle_level);
		r = gpio_line_request(&resource->line, &at->gpio, resource->idle_level);
	} else {
		level = resource->kind == CAMERA_ROLE_STUB ? at->stub_level :
							     rail_get(resource->path);
		if (level < 0 || adopt || level == resource->idle_level)
			return level;
		r = set_level(resource, resource->idle_level);
	}
	return r < 0 ? r : resource->idle_level;
}

static int join_locked(struct resource *resource, const struct resource_request *request,
		       const struct location *at, struct error *error)
{
	bool active = resource->n_active;

	if (!resource->ready) {
		int level;

		resource->idle_level = request->idle_level;
		level = take(resource, at, request->adopt);
		if (level == -EBUSY && resource->kind == CAMERA_ROLE_GPIO)
			return error_set(error, level, "%s is held by %s", resource->name,
					 *at->gpio.consumer ? at->gpio.consumer : "the kernel");
		if (level < 0)
			return error_set(error, level, "cannot take %s: %s", resource->name,
					 strerror(-level));
		resource->ready = true;
		active = level != resource->idle_level;
	}

	if (resource->idle_level != request->idle_level)
		return error_set(
			error, -EINVAL,
			"%s also fills a role that wants it at %d while off; check active_low",
			resource->name, resource->idle_level);
	if (!request->adopt || !active)
		return 0;
	resource->n_active++;
	return 1;
}

/* A line of a chip that was removed, whose number a new chip has since been given. */
static bool retire_if_dead(struct resource *resource)
{
	bool dead;

	pthread_mutex_lock(&resource->lock);
	dead = resource->line && gpio_line_get(resource->line) == -ENODEV;
	pthread_mutex_unlock(&resource->lock);
	if (!dead)
		return false;

	pthread_mutex_lock(&table_lock);
	table_unlist_locked(resource);
	pthread_mutex_unlock(&table_lock);
	resource_put(resource);
	return true;
}

int resource_get(const struct resource_request *request, struct resource **ret, struct error *error)
{
	struct resource *resource;
	struct location at = {};
	int r;

	r = locate(request, &at, error);
	if (r < 0)
		return r;

	do {
		resource = table_get(&at.key);
		if (!resource)
			return error_oom(error);
	} while (retire_if_dead(resource));

	pthread_mutex_lock(&resource->lock);
	r = join_locked(resource, request, &at, error);
	pthread_mutex_unlock(&resource->lock);

	if (r < 0)
		resource = resource_put(resource);
	*ret = resource;
	return r;
}

int resource_activate(struct resource *resource)
{
	int r;

	/* Set even if it should be so already: a rail's device may have gone and come back off. */
	pthread_mutex_lock(&resource->lock);
	r = set_level(resource, !resource->idle_level);
	if (!r)
		resource->n_active++;
	pthread_mutex_unlock(&resource->lock);
	return r;
}

int resource_deactivate(struct resource *resource)
{
	int r = 0;

	pthread_mutex_lock(&resource->lock);
	assert(resource->n_active > 0);
	if (--resource->n_active == 0)
		r = set_level(resource, resource->idle_level);
	pthread_mutex_unlock(&resource->lock);
	return r;
}

int resource_read(struct resource *resource, uint64_t *rate_hz)
{
	int level;

	pthread_mutex_lock(&resource->lock);
	level = get_level(resource, rate_hz);
	pthread_mutex_unlock(&resource->lock);
	return level < 0 ? level : level != resource->idle_level;
}

const char *resource_name(const struct resource *resource)
{
	return resource->name;
}
