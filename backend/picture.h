/* A finished, opaque picture. Once it is shared it does not change, and any thread may drop it. */
#pragma once

#include <stdatomic.h>

#include "objects/base/util.h"

/* Where a channel lies in a pixel, counted in samples. */
enum {
	PICTURE_BLUE,
	PICTURE_GREEN,
	PICTURE_RED,
	PICTURE_ALPHA
};

#define PICTURE_BLACK UINT32_C(0xff000000)

struct picture {
	atomic_uint refs;
	uint32_t width, height;
	uint32_t depth; /* 8: ARGB8888; 16: ARGB16161616 */
	size_t pitch;	/* rows have no padding */
	uint8_t *pixels;
};

/* Its pixels are not set. NULL without memory. */
struct picture *picture_create(uint32_t width, uint32_t height, uint32_t depth);
/* The same, but it takes `old`, which may be NULL, and uses it again if it fits and is not shared. */
struct picture *picture_recycle(struct picture *old, uint32_t width, uint32_t height, uint32_t depth);
/*
 * For a new picture that has a deadline. Huge pages are mostly quicker to fault in, but can take longer than
 * a refresh in a VM that gives its free memory back to the host.
 */
void picture_use_small_pages(const struct picture *picture);
struct picture *picture_ref(struct picture *picture);
/* Takes NULL. */
void picture_unref(struct picture *picture);

/* A reference to `picture`, or to a copy of it where `depth` is not its own. NULL without memory. */
struct picture *picture_at_depth(struct picture *picture, uint32_t depth);
bool picture_equal(const struct picture *a, const struct picture *b);
/* The CRC-32 of its pixels at 8 bits, whatever its depth. */
uint32_t picture_crc(const struct picture *picture);

/* For free(). NULL without memory. */
void *pixels_allocate(size_t size);
void pixels_convert(void *to, uint32_t to_depth, const void *from, uint32_t from_depth, size_t count);
/* `colour` is XRGB16161616. */
void pixels_fill(void *pixels, uint32_t depth, size_t count, uint64_t colour);

static inline bool picture_is_shared(const struct picture *picture)
{
	return atomic_load(&picture->refs) > 1;
}

static inline size_t pixel_size(uint32_t depth)
{
	return depth / 2;
}

static inline size_t picture_size(const struct picture *picture)
{
	return picture->pitch * picture->height;
}

static inline void *picture_at(const struct picture *picture, uint32_t x, uint32_t y)
{
	return picture->pixels + y * picture->pitch + x * pixel_size(picture->depth);
}

static inline uint16_t sample_widen(uint32_t sample)
{
	return (uint16_t)(sample * 257);
}

/* sample / 257, rounded. */
static inline uint8_t sample_narrow(uint32_t sample)
{
	return (uint8_t)((sample * 255 + 32895) >> 16);
}

/* One channel of one pixel, at 16 bits. */
static inline uint16_t picture_sample(const struct picture *picture, uint32_t x, uint32_t y, size_t channel)
{
	const void *pixel = picture_at(picture, x, y);

	return picture->depth == 16 ? ((const uint16_t *)pixel)[channel]
				    : sample_widen(((const uint8_t *)pixel)[channel]);
}
