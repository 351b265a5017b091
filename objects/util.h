/* Small helpers for every layer. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define container_of(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, (format_index), (format_index) + 1)))

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)

/* Sets the uint32_t `index` to each set bit of the 32-bit `mask`, lowest first. */
#define kms_for_each_bit(index, mask)                                                                        \
	for (uint32_t index##_rest = (mask), (index) = 0;                                                    \
	     index##_rest && ((index) = (uint32_t)__builtin_ctz(index##_rest), true);                        \
	     index##_rest &= index##_rest - 1)

static inline uint32_t kms_bit(uint32_t index)
{
	return UINT32_C(1) << index;
}

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

static inline uint64_t div_round_up(uint64_t value, uint64_t divisor)
{
	return (value + divisor - 1) / divisor;
}

/* Source coordinates are 16.16 fixed point. */
static inline double from_fixed(int64_t value)
{
	return (double)value / 65536.0;
}
