#include "backend/colour.h"

#include <math.h>
#include <stdlib.h>

#include "backend/lut.h"
#include "backend/picture.h"
#include "backend/span.h"
#include "backend/vector.h"

/* Between the matrix and gamma. Each 8-bit level is one of the fine ones, whose table stays in the cache. */
#define FINE_LEVELS (255 * 64 + 1)
#define DEEP_LEVELS 65536

struct colour {
	uint32_t from_depth, to_depth;
	struct drm_color_lut *degamma; /* for each level that comes in */

	bool has_matrix;
	/* From degamma's values to gamma's levels, with the channels in a pixel's order. */
	float matrix[3][3];
	/*
	 * The short cut for 8 bits: what each level of each channel adds to the three results, as 16-bit
	 * fields. So that no field is negative, their sums lie `bias` too high.
	 */
	bool has_shares;
	uint64_t shares[3][256];
	uint16_t bias;

	uint32_t levels;	     /* of `gamma` */
	struct drm_color_lut *gamma; /* without a matrix, it does degamma's work too */
	uint8_t *narrow_gamma;	     /* the same at 8 bits, if that is wanted: all blue, green, red */
};

static const struct kms_lut no_lut;

/* The gamma table is taken while a C8 plane needs it as its palette. */
static const struct kms_lut *find_gamma(const struct kms_scanout *scanout)
{
	for (size_t i = 0; i < scanout->layer_count; i++)
		if (scanout->layers[i].image.format->fourcc == DRM_FORMAT_C8)
			return &no_lut;
	return lut_is_identity(&scanout->gamma) ? &no_lut : &scanout->gamma;
}

static const struct kms_lut *find_degamma(const struct kms_scanout *scanout)
{
	return lut_is_identity(&scanout->degamma) ? &no_lut : &scanout->degamma;
}

static bool has_matrix(const struct kms_scanout *scanout)
{
	for (size_t i = 0; scanout->has_ctm && i < 9; i++)
		if (scanout->ctm[i] != (i % 4 == 0))
			return true;
	return false;
}

bool colour_is_needed(const struct kms_scanout *scanout)
{
	return find_degamma(scanout) != &no_lut || has_matrix(scanout) || find_gamma(scanout) != &no_lut;
}

static struct drm_color_lut *sample(const struct kms_lut *lut, size_t count)
{
	struct drm_color_lut *samples = malloc(count * sizeof(*samples));

	if (samples)
		lut_resample(lut, samples, count);
	return samples;
}

/* False for a matrix so extreme that the sums would outgrow their fields. */
static bool init_shares(struct colour *colour)
{
	double lift = 0, reach = 0; /* the most by which a share lies below 0, and a sum above */

	for (size_t to = 0; to < 3; to++) {
		const float *row = colour->matrix[to];

		lift = fmax(lift, ceil(-UINT16_MAX * fmin(fmin(row[0], row[1]), row[2])));
		reach = fmax(reach, UINT16_MAX * (fmax(row[0], 0) + fmax(row[1], 0) + fmax(row[2], 0)));
	}
	if (3 * (lift + 1) + reach > UINT16_MAX)
		return false;
	colour->bias = (uint16_t)(3 * lift);
	for (size_t i = 0; i < 256; i++) {
		const struct drm_color_lut *entry = &colour->degamma[i];
		const double values[3] = { entry->blue, entry->green, entry->red };

		for (size_t from = 0; from < 3; from++)
			for (size_t to = 0; to < 3; to++)
				colour->shares[from][i] |=
					(uint64_t)(colour->matrix[to][from] * values[from] + lift + 0.5)
					<< 16 * to;
	}
	return true;
}

static void init_matrix(struct colour *colour, const double ctm[9])
{
	/* The CTM starts with red, and a pixel with blue. */
	for (size_t i = 0; i < 9; i++)
		colour->matrix[i / 3][i % 3] = (float)(ctm[8 - i] * (colour->levels - 1) / UINT16_MAX);
	colour->has_shares = colour->from_depth == 8 && init_shares(colour);
}

/* Leaves one table, for the levels that come in. `gamma` has DEEP_LEVELS. */
static void join_tables(struct colour *colour)
{
	struct drm_color_lut *joined = colour->degamma;

	colour->levels = kms_bit(colour->from_depth);
	for (size_t i = 0; i < colour->levels; i++) {
		joined[i].red = colour->gamma[joined[i].red].red;
		joined[i].green = colour->gamma[joined[i].green].green;
		joined[i].blue = colour->gamma[joined[i].blue].blue;
	}
	free(colour->gamma);
	colour->gamma = joined;
	colour->degamma = NULL;
}

VECTORISED static void narrow_entries(uint8_t *restrict to, const struct drm_color_lut *restrict entries,
				      size_t count)
{
	for (size_t i = 0; i < count; i++) {
		to[PICTURE_BLUE * count + i] = sample_narrow(entries[i].blue);
		to[PICTURE_GREEN * count + i] = sample_narrow(entries[i].green);
		to[PICTURE_RED * count + i] = sample_narrow(entries[i].red);
	}
}

struct colour *colour_create(const struct kms_scanout *scanout, uint32_t from_depth, uint32_t to_depth)
{
	struct colour *colour = calloc(1, sizeof(*colour));

	if (!colour)
		return NULL;
	colour->from_depth = from_depth;
	colour->to_depth = to_depth;
	colour->has_matrix = has_matrix(scanout);

	const bool only_gamma = !colour->has_matrix && find_degamma(scanout) == &no_lut;

	if (only_gamma)
		colour->levels = kms_bit(from_depth);
	else
		colour->levels = colour->has_matrix && from_depth == 8 ? FINE_LEVELS : DEEP_LEVELS;
	colour->gamma = sample(find_gamma(scanout), colour->levels);
	colour->degamma = sample(find_degamma(scanout), kms_bit(from_depth));
	colour->narrow_gamma = malloc(3 * (size_t)colour->levels);
	if (!colour->gamma || !colour->degamma || !colour->narrow_gamma) {
		colour_destroy(colour);
		return NULL;
	}
	if (colour->has_matrix)
		init_matrix(colour, scanout->ctm);
	else if (!only_gamma)
		join_tables(colour);
	if (to_depth == 8)
		narrow_entries(colour->narrow_gamma, colour->gamma, colour->levels);
	return colour;
}

void colour_destroy(struct colour *colour)
{
	if (!colour)
		return;
	free(colour->degamma);
	free(colour->gamma);
	free(colour->narrow_gamma);
	free(colour);
}

SPECIALISED uint32_t sample_at(const void *pixels, uint32_t depth, size_t i, size_t channel)
{
	return depth == 8 ? ((const uint8_t *)pixels)[4 * i + channel]
			  : ((const uint16_t *)pixels)[4 * i + channel];
}

SPECIALISED void look_up_narrow(const struct colour *colour, uint32_t *to, const void *from,
				uint32_t from_depth, size_t count)
{
	const uint8_t *blue = colour->narrow_gamma, *green = blue + colour->levels,
		      *red = green + colour->levels;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++)
		to[i] = (uint32_t)keep_scalar(
			PICTURE_BLACK | (uint32_t)red[sample_at(from, from_depth, i, PICTURE_RED)] << 16 |
			(uint32_t)green[sample_at(from, from_depth, i, PICTURE_GREEN)] << 8 |
			blue[sample_at(from, from_depth, i, PICTURE_BLUE)]);
}

SPECIALISED void look_up_wide(const struct drm_color_lut *table, uint16_t *to, const void *from,
			      uint32_t from_depth, size_t count)
{
	for (size_t i = 0; i < count; i++, to += 4) {
		to[PICTURE_BLUE] = table[sample_at(from, from_depth, i, PICTURE_BLUE)].blue;
		to[PICTURE_GREEN] = table[sample_at(from, from_depth, i, PICTURE_GREEN)].green;
		to[PICTURE_RED] = table[sample_at(from, from_depth, i, PICTURE_RED)].red;
		to[PICTURE_ALPHA] = UINT16_MAX;
	}
}

static void apply_gamma(const struct colour *colour, void *to, const void *from, uint32_t from_depth,
			size_t count)
{
	if (from_depth == 8 && colour->to_depth == 8)
		look_up_narrow(colour, to, from, 8, count);
	else if (from_depth == 8)
		look_up_wide(colour->gamma, to, from, 8, count);
	else if (colour->to_depth == 8)
		look_up_narrow(colour, to, from, 16, count);
	else
		look_up_wide(colour->gamma, to, from, 16, count);
}

/* The levels of gamma for some pixels, laid out as 16-bit pixels. */
union levels {
	alignas(64) uint64_t pixels[SPAN_PIXELS];
	uint16_t samples[4 * SPAN_PIXELS];
};

VECTORISED static void add_shares(const struct colour *restrict colour, union levels *restrict levels,
				  const uint8_t *restrict from, size_t count)
{
	const uint16_t bias = colour->bias;

#pragma GCC unroll 4
	for (size_t i = 0; i < count; i++, from += 4)
		levels->pixels[i] = keep_scalar(colour->shares[0][from[0]] + colour->shares[1][from[1]] +
						colour->shares[2][from[2]]);
	for (size_t i = 0; i < 4 * count; i++) {
		const uint16_t level =
			(uint16_t)((levels->samples[i] > bias ? levels->samples[i] : bias) - bias);

		levels->samples[i] = level < FINE_LEVELS - 1 ? level : FINE_LEVELS - 1;
	}
}

VECTORISED static void multiply(const struct colour *restrict colour, union levels *restrict levels,
				const void *restrict from, size_t count)
{
	alignas(64) int32_t blue[SPAN_PIXELS], green[SPAN_PIXELS], red[SPAN_PIXELS];
	const float top = (float)(colour->levels - 1);

	for (size_t i = 0; i < count; i++) {
		blue[i] = colour->degamma[keep_scalar(sample_at(from, colour->from_depth, i, PICTURE_BLUE))]
				  .blue;
		green[i] = colour->degamma[sample_at(from, colour->from_depth, i, PICTURE_GREEN)].green;
		red[i] = colour->degamma[sample_at(from, colour->from_depth, i, PICTURE_RED)].red;
	}
	for (size_t i = 0; i < count; i++) {
		uint64_t pixel = 0;

		for (size_t to = 0; to < 3; to++) {
			const float *row = colour->matrix[to];

			pixel |= (uint64_t)quantise(row[0] * (float)blue[i] + row[1] * (float)green[i] +
							    row[2] * (float)red[i],
						    top)
				 << 16 * to;
		}
		levels->pixels[i] = pixel;
	}
}

void colour_apply(const struct colour *colour, void *to, const void *from, size_t count)
{
	union levels levels;

	if (!colour->has_matrix) {
		apply_gamma(colour, to, from, colour->from_depth, count);
		return;
	}
	for (size_t done = 0; done < count; done += SPAN_PIXELS) {
		const size_t run = (size_t)min_u64(count - done, SPAN_PIXELS);
		const uint8_t *pixels = (const uint8_t *)from + done * pixel_size(colour->from_depth);

		if (colour->has_shares)
			add_shares(colour, &levels, pixels, run);
		else
			multiply(colour, &levels, pixels, run);
		apply_gamma(colour, (uint8_t *)to + done * pixel_size(colour->to_depth), levels.samples, 16,
			    run);
	}
}
