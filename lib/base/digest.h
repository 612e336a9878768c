/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A 64-bit FNV-1a digest, by which a reload tells whether a file has changed.
 * The files are root's, so it need not resist forgery.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define DIGEST_INIT UINT64_C(0xcbf29ce484222325)

static inline uint64_t digest_bytes(uint64_t digest, const void *data, size_t size)
{
	const unsigned char *bytes = data;

	for (size_t i = 0; i < size; i++)
		digest = (digest ^ bytes[i]) * UINT64_C(0x100000001b3);
	return digest;
}

static inline uint64_t digest_u64(uint64_t digest, uint64_t value)
{
	return digest_bytes(digest, &value, sizeof(value));
}
