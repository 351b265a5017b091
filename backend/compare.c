#include "backend/compare.h"

#include <inttypes.h>
#include <stdlib.h>

#define HIGHLIGHT UINT32_C(0xffff0000)

struct pair {
	const struct picture *shown, *golden;
	uint32_t left, top, right, bottom; /* the region */
	uint32_t golden_x, golden_y;	   /* where the golden picture's corner lies on the screen */
	double tolerance;		   /* at 16 bits */
};

/* The largest difference in a channel, at 16 bits. */
static uint32_t distance(const struct pair *pair, uint32_t x, uint32_t y)
{
	uint32_t largest = 0;

	for (size_t i = 0; i < 3; i++) {
		const int golden = picture_sample(pair->golden, x - pair->golden_x, y - pair->golden_y, i);

		largest = (uint32_t)max_u64(largest,
					    (uint64_t)abs(picture_sample(pair->shown, x, y, i) - golden));
	}
	return largest;
}

static uint32_t colour_at(const struct picture *picture, uint32_t x, uint32_t y)
{
	uint32_t colour = 0;

	for (size_t i = 0; i < 3; i++)
		colour |= (uint32_t)sample_narrow(picture_sample(picture, x, y, i)) << 8 * i;
	return colour;
}

static struct picture *draw_difference(const struct pair *pair)
{
	struct picture *picture = picture_create(pair->shown->width, pair->shown->height, 8);

	for (uint32_t y = 0; picture && y < picture->height; y++) {
		uint32_t *row = picture_at(picture, 0, y);

		for (uint32_t x = 0; x < picture->width; x++) {
			const bool inside =
				x >= pair->left && x < pair->right && y >= pair->top && y < pair->bottom;
			const uint32_t colour = colour_at(pair->shown, x, y);
			const uint32_t grey =
				((colour >> 16) + 2 * (colour >> 8 & 0xff) + (colour & 0xff)) / 4;

			if (inside && distance(pair, x, y) > pair->tolerance)
				row[x] = HIGHLIGHT;
			else
				row[x] = PICTURE_BLACK | (inside ? 32 + grey / 3 : grey / 8) * 0x010101;
		}
	}
	return picture;
}

static void count_differences(const struct pair *pair, struct comparison *result, struct kms_refusal *why)
{
	uint32_t left = UINT32_MAX, top = UINT32_MAX, right = 0, bottom = 0;
	uint32_t largest = 0, worst_x = 0, worst_y = 0;

	for (uint32_t y = pair->top; y < pair->bottom; y++) {
		for (uint32_t x = pair->left; x < pair->right; x++) {
			const uint32_t here = distance(pair, x, y);

			if (here > largest) {
				largest = here;
				worst_x = x;
				worst_y = y;
			}
			if (here <= pair->tolerance)
				continue;
			result->differing++;
			left = (uint32_t)min_u64(left, x);
			top = (uint32_t)min_u64(top, y);
			right = (uint32_t)max_u64(right, x + 1);
			bottom = y + 1;
		}
	}
	result->matches = result->differing == 0;
	if (result->matches)
		return;
	kms_refusal_set(
		why,
		"%" PRIu64
		" %s, within %ux%u+%u+%u; the largest difference is %.3g, at %u,%u, which is #%06x and should be #%06x",
		result->differing, result->differing == 1 ? "pixel differs" : "pixels differ", right - left,
		bottom - top, left, top, largest / 257.0, worst_x, worst_y,
		colour_at(pair->shown, worst_x, worst_y),
		colour_at(pair->golden, worst_x - pair->golden_x, worst_y - pair->golden_y));
}

int picture_compare(struct picture *shown, const struct picture *golden, struct kms_rect region,
		    double tolerance, struct comparison *result, struct kms_refusal *why)
{
	const bool whole = region.width == 0 || region.height == 0;

	*result = (struct comparison){ 0 };
	if (whole)
		region = (struct kms_rect){ 0, 0, shown->width, shown->height };
	if (region.x < 0 || region.y < 0 || (int64_t)region.x + region.width > shown->width ||
	    (int64_t)region.y + region.height > shown->height)
		return refuse(why, ERANGE, "the region %ux%u+%d+%d lies outside the screen, which is %ux%u",
			      region.width, region.height, region.x, region.y, shown->width, shown->height);

	const bool cropped = golden->width == region.width && golden->height == region.height;

	if (!cropped && (golden->width != shown->width || golden->height != shown->height)) {
		if (whole)
			kms_refusal_set(why, "the screen is %ux%u, but the golden picture is %ux%u",
					shown->width, shown->height, golden->width, golden->height);
		else
			kms_refusal_set(
				why,
				"the screen is %ux%u and the region %ux%u, but the golden picture is %ux%u",
				shown->width, shown->height, region.width, region.height, golden->width,
				golden->height);
		return 0;
	}

	struct picture *alike = picture_at_depth(shown, golden->depth);
	const uint32_t x = (uint32_t)region.x, y = (uint32_t)region.y;
	const struct pair pair = {
		.shown = alike,
		.golden = golden,
		.left = x,
		.top = y,
		.right = x + region.width,
		.bottom = y + region.height,
		.golden_x = cropped ? x : 0,
		.golden_y = cropped ? y : 0,
		.tolerance = tolerance * 257,
	};

	if (!alike)
		return refuse_no_memory(why);
	count_differences(&pair, result, why);
	if (!result->matches)
		result->difference = draw_difference(&pair);
	picture_unref(alike);
	return result->matches || result->difference ? 0 : refuse_no_memory(why);
}
