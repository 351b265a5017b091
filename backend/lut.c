#include "backend/lut.h"

#include <stdlib.h>

#define LEGACY_SIZE 256

static const struct drm_color_lut straight_line[] = { { 0 }, { UINT16_MAX, UINT16_MAX, UINT16_MAX, 0 } };

/*
 * Older programs, and Linux's own default table, put 8-bit values in the high bytes, where hardware looks
 * for them. Their 0xff00 means white.
 */
static bool holds_high_bytes(const struct kms_lut *lut)
{
	if (lut->size != LEGACY_SIZE)
		return false;
	for (size_t i = 0; i < lut->size; i++)
		if ((lut->entries[i].red | lut->entries[i].green | lut->entries[i].blue) & 0xff)
			return false;
	return true;
}

/* The points that a table means. They may be put in `widened`. */
static struct kms_lut interpret(const struct kms_lut *lut, struct drm_color_lut widened[LEGACY_SIZE])
{
	if (!lut->entries || lut->size == 0)
		return (struct kms_lut){ straight_line, ARRAY_SIZE(straight_line) };
	if (!holds_high_bytes(lut))
		return *lut;
	for (size_t i = 0; i < LEGACY_SIZE; i++) {
		widened[i].red = lut->entries[i].red | lut->entries[i].red >> 8;
		widened[i].green = lut->entries[i].green | lut->entries[i].green >> 8;
		widened[i].blue = lut->entries[i].blue | lut->entries[i].blue >> 8;
	}
	return (struct kms_lut){ widened, LEGACY_SIZE };
}

/* `weight` is in units of 2^-32. */
static uint16_t between(int64_t low, int64_t high, uint32_t weight)
{
	return (uint16_t)(((low << 32) + (high - low) * weight + INT32_MAX) >> 32);
}

void lut_resample(const struct kms_lut *lut, struct drm_color_lut *samples, size_t count)
{
	struct drm_color_lut widened[LEGACY_SIZE];
	const struct kms_lut points = interpret(lut, widened);
	const uint64_t end = (uint64_t)(points.size - 1) << 32, step = div_round_up(end, count - 1);

	for (size_t i = 0; i < count; i++) {
		const uint64_t place = min_u64(i * step, end);
		const uint32_t weight = (uint32_t)place;
		const struct drm_color_lut *low = &points.entries[place >> 32], *high = low + (weight > 0);

		samples[i] = (struct drm_color_lut){
			.red = between(low->red, high->red, weight),
			.green = between(low->green, high->green, weight),
			.blue = between(low->blue, high->blue, weight),
		};
	}
}

bool lut_is_identity(const struct kms_lut *lut)
{
	struct drm_color_lut widened[LEGACY_SIZE];
	const struct kms_lut points = interpret(lut, widened);

	if (points.size < 2)
		return false;
	for (size_t i = 0; i < points.size; i++) {
		const struct drm_color_lut *entry = &points.entries[i];
		const int straight = (int)((uint64_t)i * UINT16_MAX / (points.size - 1));

		if (abs(entry->red - straight) > 1 || abs(entry->green - straight) > 1 ||
		    abs(entry->blue - straight) > 1)
			return false;
	}
	return true;
}
