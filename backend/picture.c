#include "backend/picture.h"

#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "backend/vector.h"

#define CACHE_LINE 64
#define HUGE_PAGE ((size_t)2 << 20)

void *pixels_allocate(size_t size)
{
	const bool huge = size >= HUGE_PAGE;
	void *pixels = NULL;

	if (huge && size < SIZE_MAX - HUGE_PAGE)
		size = (size_t)div_round_up(size, HUGE_PAGE) * HUGE_PAGE;
	if (posix_memalign(&pixels, huge ? HUGE_PAGE : CACHE_LINE, size) != 0)
		return NULL;
	/* Faulting small pages in takes longer than composing into them. */
	if (huge)
		madvise(pixels, size, MADV_HUGEPAGE);
	return pixels;
}

struct picture *picture_create(uint32_t width, uint32_t height, uint32_t depth)
{
	size_t pitch = 0, size = 0;

	if (__builtin_mul_overflow(width, pixel_size(depth), &pitch) ||
	    __builtin_mul_overflow(pitch, height, &size))
		return NULL;

	struct picture *picture = malloc(sizeof(*picture));
	void *pixels = picture ? pixels_allocate(size) : NULL;

	if (!pixels) {
		free(picture);
		return NULL;
	}
	*picture = (struct picture){
		.refs = 1, .width = width, .height = height, .depth = depth, .pitch = pitch, .pixels = pixels
	};
	return picture;
}

void picture_use_small_pages(const struct picture *picture)
{
	if (picture_size(picture) >= HUGE_PAGE)
		madvise(picture->pixels, picture_size(picture), MADV_NOHUGEPAGE);
}

static bool has_shape(const struct picture *picture, uint32_t width, uint32_t height, uint32_t depth)
{
	return picture->width == width && picture->height == height && picture->depth == depth;
}

struct picture *picture_recycle(struct picture *old, uint32_t width, uint32_t height, uint32_t depth)
{
	if (old && has_shape(old, width, height, depth) && !picture_is_shared(old))
		return old;
	picture_unref(old);
	return picture_create(width, height, depth);
}

struct picture *picture_ref(struct picture *picture)
{
	atomic_fetch_add(&picture->refs, 1);
	return picture;
}

void picture_unref(struct picture *picture)
{
	if (!picture || atomic_fetch_sub(&picture->refs, 1) > 1)
		return;
	free(picture->pixels);
	free(picture);
}

struct picture *picture_at_depth(struct picture *picture, uint32_t depth)
{
	if (picture->depth == depth)
		return picture_ref(picture);

	struct picture *copy = picture_create(picture->width, picture->height, depth);

	if (copy)
		pixels_convert(copy->pixels, depth, picture->pixels, picture->depth,
			       (size_t)picture->width * picture->height);
	return copy;
}

bool picture_equal(const struct picture *a, const struct picture *b)
{
	return has_shape(a, b->width, b->height, b->depth) &&
	       memcmp(a->pixels, b->pixels, picture_size(a)) == 0;
}

uint32_t picture_crc(const struct picture *picture)
{
	if (picture->depth == 8)
		return libdeflate_crc32(0, picture->pixels, picture_size(picture));

	const size_t total = (size_t)picture->width * picture->height;
	uint32_t narrow[2048], crc = 0;

	for (size_t done = 0; done < total; done += ARRAY_SIZE(narrow)) {
		const size_t count = (size_t)min_u64(total - done, ARRAY_SIZE(narrow));

		pixels_convert(narrow, 8, picture->pixels + done * pixel_size(16), 16, count);
		crc = libdeflate_crc32(crc, narrow, count * sizeof(narrow[0]));
	}
	return crc;
}

VECTORISED static void widen(uint16_t *restrict to, const uint8_t *restrict from, size_t samples)
{
	for (size_t i = 0; i < samples; i++)
		to[i] = sample_widen(from[i]);
}

VECTORISED static void narrow(uint8_t *restrict to, const uint16_t *restrict from, size_t samples)
{
	for (size_t i = 0; i < samples; i++)
		to[i] = sample_narrow(from[i]);
}

void pixels_convert(void *to, uint32_t to_depth, const void *from, uint32_t from_depth, size_t count)
{
	if (to_depth == from_depth)
		memcpy(to, from, count * pixel_size(to_depth));
	else if (to_depth == 16)
		widen(to, from, count * 4);
	else
		narrow(to, from, count * 4);
}

void pixels_fill(void *pixels, uint32_t depth, size_t count, uint64_t colour)
{
	const uint16_t wide[4] = { [PICTURE_BLUE] = (uint16_t)colour,
				   [PICTURE_GREEN] = (uint16_t)(colour >> 16),
				   [PICTURE_RED] = (uint16_t)(colour >> 32),
				   [PICTURE_ALPHA] = UINT16_MAX };
	uint32_t narrow = 0;

	if (depth == 8) {
		pixels_convert(&narrow, 8, wide, 16, 1);
		for (size_t i = 0; i < count; i++)
			((uint32_t *)pixels)[i] = narrow;
		return;
	}
	for (size_t i = 0; i < count; i++)
		memcpy((uint16_t *)pixels + 4 * i, wide, sizeof(wide));
}
