// SPDX-License-Identifier: GPL-2.0-only
/*
 * I2C_RDWR lets anyone talk to any address, so the checks that the kernel makes when it binds a
 * driver are made here.
 */
#include "hw/claim.h"

#include <pthread.h>

static pthread_mutex_t claims_lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, claim) claims = LIST_HEAD_INITIALIZER(claims);

static bool claim_collides(const struct claim *claim, const struct claim *other)
{
	if (claim->address != other->address ||
	    (claim->kind == other->kind && streq(claim->camera, other->camera)))
		return false;
	return adapter_overlaps(claim->adapter, other->adapter) &&
	       adapter_is_present(other->adapter);
}

static int claim_check_locked(const struct claim *claim, struct error *error)
{
	const struct claim *other;
	char driver[64];

	if (!adapter_get_driver(claim->adapter, claim->address, driver, sizeof(driver)) &&
	    !streq(driver, "camsensor-stub") && !streq(driver, "dummy"))
		return error_set(
			error, -EBUSY,
			"the kernel driver %s is bound to %d-%04x; run camsensorctl adopt, and reboot",
			driver, claim->adapter->number, claim->address);

	for (other = LIST_FIRST(&claims); other; other = LIST_NEXT(other, link))
		if (claim_collides(claim, other))
			return error_set(
				error, -EADDRINUSE,
				"address 0x%02x on i2c-%d is taken by camera %s; two chips "
				"need two addresses, or two channels of a mux",
				claim->address, claim->adapter->number, other->camera);
	return 0;
}

int claim_check(const struct claim *claim, struct error *error)
{
	int r;

	pthread_mutex_lock(&claims_lock);
	r = claim_check_locked(claim, error);
	pthread_mutex_unlock(&claims_lock);
	return r;
}

int claim_take(struct claim *claim, struct error *error)
{
	int r;

	pthread_mutex_lock(&claims_lock);
	r = claim_check_locked(claim, error);
	if (!r) {
		LIST_INSERT_HEAD(&claims, claim, link);
		claim->taken = true;
	}
	pthread_mutex_unlock(&claims_lock);
	return r;
}

void claim_drop(struct claim *claim)
{
	if (!claim->taken)
		return;
	pthread_mutex_lock(&claims_lock);
	LIST_REMOVE(claim, link);
	claim->taken = false;
	pthread_mutex_unlock(&claims_lock);
}
