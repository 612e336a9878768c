// SPDX-License-Identifier: GPL-2.0-only
/*
 * Bus numbers change between kernels, boots and replugs, so adapters are looked up in sysfs by
 * what lasts: a name, the controller's device, or a channel of a mux on either.
 */
#include "hw/adapter.h"

#include <fcntl.h>
#include <glob.h>
#include <linux/i2c-dev.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include "hw/smbus.h"
#include "hw/sysfs.h"

struct search {
	const char *sysfs;
	const struct camera_bus *bus;
	int parent; /* the adapter that the mux sits on */
};

/* Enough to match it by. Resolving the link costs several times as much. */
static int adapter_peek(const char *link, struct adapter *adapter)
{
	*adapter = ADAPTER_NONE;
	string_copy(adapter->directory, sizeof(adapter->directory), link);
	adapter->number = (int)strtol(basename(link) + strlen("i2c-"), NULL, 10);
	return sysfs_read(link, "name", adapter->name, sizeof(adapter->name));
}

/* The name is read again after the inode, since the number may have changed hands meanwhile. */
static int adapter_resolve(const char *link, struct adapter *adapter)
{
	struct stat status;

	if (!realpath(link, adapter->directory) || stat(adapter->directory, &status) < 0)
		return -errno;
	adapter->inode = status.st_ino;
	return sysfs_read(link, "name", adapter->name, sizeof(adapter->name));
}

/* Whether @prefix and @path, joined, lead to the same place as @entry of the adapter. */
static bool leads_to(const char *prefix, const char *path, const struct adapter *adapter,
		     const char *entry)
{
	char text[2 * PATH_MAX];
	struct stat a, b;

	snprintf(text, sizeof(text), "%s%s", prefix, path);
	if (stat(text, &a) < 0)
		return false;
	snprintf(text, sizeof(text), "%s/%s", adapter->directory, entry);
	return !stat(text, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

static bool matches_path(const struct search *search, const struct adapter *adapter)
{
	const char *path = search->bus->name;
	char text[PATH_MAX], node[32];

	snprintf(node, sizeof(node), "/dev/i2c-%d", adapter->number);
	if (realpath(path, text) && streq(text, node))
		return true;
	if (leads_to("", path, adapter, ".") || leads_to("", path, adapter, "of_node"))
		return true;

	snprintf(text, sizeof(text), "%s/firmware/devicetree/base", search->sysfs);
	if (leads_to(text, path, adapter, "of_node"))
		return true;

	/* The parent of a mux's channel is an adapter, which the path would then name itself. */
	return leads_to("", path, adapter, "..") &&
	       sysfs_link_name(adapter->directory, "mux_device", text, sizeof(text)) < 0;
}

static bool matches_bus(const struct search *search, const struct adapter *adapter)
{
	switch (search->bus->kind) {
	case CAMERA_BUS_NUMBER:
		return search->bus->number == (uint32_t)adapter->number;
	case CAMERA_BUS_NAME:
		return streq(search->bus->name, adapter->name);
	case CAMERA_BUS_PATH:
		return matches_path(search, adapter);
	default:
		return false;
	}
}

/* A channel of a multiplexer, or of an address translator such as a camera deserialiser. */
static bool matches_channel(const struct search *search, const struct adapter *adapter)
{
	char mux_name[64], atr_name[64], wanted[32], device[NAME_MAX + 1];
	int channel = search->bus->mux_channel;
	const char *link;

	snprintf(mux_name, sizeof(mux_name), "i2c-%d-mux (chan_id %d)", search->parent, channel);
	snprintf(atr_name, sizeof(atr_name), "i2c-%d-atr-%d", search->parent, channel);
	if (streq(adapter->name, mux_name))
		link = "mux_device";
	else if (streq(adapter->name, atr_name))
		link = "atr_device";
	else
		return false;
	if (!search->bus->mux_address)
		return true;

	snprintf(wanted, sizeof(wanted), "%d-%04x", search->parent, search->bus->mux_address);
	return !sysfs_link_name(adapter->directory, link, device, sizeof(device)) &&
	       streq(device, wanted);
}

static int search_run(const struct search *search,
		      bool (*matches)(const struct search *, const struct adapter *),
		      struct adapter *adapter)
{
	struct adapter candidate;
	char pattern[PATH_MAX];
	size_t count = 0;
	glob_t found;

	snprintf(pattern, sizeof(pattern), "%s/bus/i2c/devices/i2c-[0-9]*", search->sysfs);
	if (glob(pattern, 0, NULL, &found))
		return -ENOLINK;

	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *link = found.gl_pathv[i];

		if (adapter_peek(link, &candidate) < 0 || !matches(search, &candidate) ||
		    adapter_resolve(link, &candidate) < 0 || !matches(search, &candidate))
			continue;
		*adapter = candidate;
		count++;
	}
	globfree(&found);
	if (count == 1)
		return 0;
	*adapter = ADAPTER_NONE;
	return count ? -ENOTUNIQ : -ENOLINK;
}

int adapter_find(const char *sysfs, const struct camera_bus *bus, struct adapter *adapter,
		 struct error *error)
{
	struct search search = { .sysfs = sysfs, .bus = bus };
	int r = search_run(&search, matches_bus, adapter);

	if (r == -ENOTUNIQ)
		return error_set(error, r, "several I2C adapters match \"%s\"; give a device path",
				 bus->name);
	if (r < 0 && bus->kind == CAMERA_BUS_NUMBER)
		return error_set(error, r, "there is no I2C bus %u; see i2cdetect -l", bus->number);
	if (r < 0)
		return error_set(error, r, "there is no I2C adapter \"%s\"; see i2cdetect -l",
				 bus->name);
	if (bus->mux_channel < 0)
		return 0;

	search.parent = adapter->number;
	r = search_run(&search, matches_channel, adapter);
	if (r == -ENOTUNIQ)
		return error_set(error, r,
				 "i2c-%d has several muxes with a channel %d; give the address",
				 search.parent, bus->mux_channel);
	if (r < 0)
		return error_set(error, r,
				 "i2c-%d has no such mux with a channel %d; see i2cdetect -l",
				 search.parent, bus->mux_channel);
	return 0;
}

bool adapter_is_present(const struct adapter *adapter)
{
	struct stat status;

	return adapter->number >= 0 && !stat(adapter->directory, &status) &&
	       status.st_ino == adapter->inode;
}

/* Whether what is sent on @inner passes @outer with the same address. */
static bool passes_through(const struct adapter *inner, const struct adapter *outer)
{
	char directory[PATH_MAX], device[NAME_MAX + 1];
	char *slash;

	string_copy(directory, sizeof(directory), inner->directory);
	while (!streq(directory, outer->directory)) {
		slash = strrchr(directory, '/');
		if (!slash || !sysfs_link_name(directory, "atr_device", device, sizeof(device)))
			return false;
		*slash = '\0';
	}
	return true;
}

bool adapter_overlaps(const struct adapter *adapter, const struct adapter *other)
{
	return passes_through(adapter, other) || passes_through(other, adapter);
}

int adapter_get_driver(const struct adapter *adapter, uint16_t address, char *name, size_t size)
{
	char link[32];

	snprintf(link, sizeof(link), "%d-%04x/driver", adapter->number, address);
	return sysfs_link_name(adapter->directory, link, name, size);
}

int adapter_open(struct adapter *adapter, struct error *error)
{
	_cleanup_close_ int fd = -1;
	char node[32];

	if (adapter->fd >= 0)
		return 0;

	snprintf(node, sizeof(node), "/dev/i2c-%d", adapter->number);
	fd = open(node, O_RDWR | O_CLOEXEC);
	if (fd < 0 && (errno == ENOENT || errno == ENODEV || errno == ENXIO))
		return error_set(error, -ENOLINK, "%s is missing; is the module i2c-dev loaded?",
				 node);
	if (fd < 0 || ioctl(fd, I2C_FUNCS, &adapter->funcs) < 0)
		return error_set(error, -errno, "cannot open %s: %m", node);
	/* Until it was open, the number could have passed to another adapter. */
	if (!adapter_is_present(adapter))
		return error_set(error, -ENOLINK, "i2c-%d has gone", adapter->number);

	adapter->smbus_address = -1;
	adapter->fd = TAKE_FD(fd);
	return 0;
}

void adapter_close(struct adapter *adapter)
{
	closep(&adapter->fd);
	adapter->fd = -1;
}

int adapter_transfer(struct adapter *adapter, struct i2c_msg *msgs, unsigned int n_msgs)
{
	struct i2c_rdwr_ioctl_data request = { .msgs = msgs, .nmsgs = n_msgs };
	int r;

	if (adapter->funcs & I2C_FUNC_I2C) {
		r = ioctl(adapter->fd, I2C_RDWR, &request);
		/* Drivers that check sizes themselves, as Tegra's BPMP does, refuse with EINVAL. */
		if (r < 0)
			return errno == EINVAL ? -EOPNOTSUPP : -errno;
		return (unsigned int)r == n_msgs ? 0 : -EIO;
	}

	/* By force, because the stub is bound at this address. */
	if (adapter->smbus_address != msgs->addr) {
		if (ioctl(adapter->fd, I2C_SLAVE_FORCE, (unsigned long)msgs->addr) < 0)
			return -errno;
		adapter->smbus_address = msgs->addr;
	}
	return smbus_transfer(adapter->fd, adapter->funcs, msgs, n_msgs);
}
