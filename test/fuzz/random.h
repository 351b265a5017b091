#pragma once

#include <stddef.h>
#include <stdint.h>

/* The same bytes for the same seed, on every machine. */
static inline void random_bytes(uint64_t seed, uint8_t *bytes, size_t size)
{
	uint64_t state = seed * 0x9e3779b97f4a7c15;

	for (size_t i = 0; i < size; i++) {
		state = state * 6364136223846793005 + 1442695040888963407;
		bytes[i] = (uint8_t)(state >> 56);
	}
}
