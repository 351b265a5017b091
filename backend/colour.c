#include "backend/colour.h"

#include <stdlib.h>

#include "backend/lut.h"
#include "backend/picture.h"
#include "backend/span.h"
#include "backend/vector.h"

/* Between the matrix and gamma. Each 8-bit level is one of the fine ones, whose table stays in the cache. */
#define FINE_LEVELS (255 * 64 + 1)
#define DEEP_LEVELS 65536

/* Blue, green and red after the matrix, counted in levels of the gamma table, and a spare lane. */
typedef float mixture __attribute__((vector_size(16)));

struct colour {
	uint32_t from_depth, to_depth;
	bool has_matrix;
	struct drm_color_lut *degamma; /* for each level that comes in */
	mixture columns[3];	       /* what one unit of degamma's blue, green and red adds */
	mixture shares[3][256];	       /* what each 8-bit level of them adds, degamma included */
	uint32_t levels;	       /* of `gamma` */
	/* Its entries have `to_depth`. Without a matrix, it does degamma's work too. */
	struct drm_color_lut *gamma;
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

static void init_matrix(struct colour *colour, const double ctm[9])
{
	const double scale = (double)(colour->levels - 1) / UINT16_MAX;

	/* The CTM starts with red, and a pixel with blue. */
	for (size_t from = 0; from < 3; from++)
		for (size_t to = 0; to < 3; to++)
			colour->columns[from][to] = (float)(ctm[(2 - to) * 3 + 2 - from] * scale);
	for (size_t i = 0; colour->from_depth == 8 && i < 256; i++) {
		const struct drm_color_lut *level = &colour->degamma[i];

		colour->shares[PICTURE_BLUE][i] = colour->columns[PICTURE_BLUE] * (float)level->blue;
		colour->shares[PICTURE_GREEN][i] = colour->columns[PICTURE_GREEN] * (float)level->green;
		colour->shares[PICTURE_RED][i] = colour->columns[PICTURE_RED] * (float)level->red;
	}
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

VECTORISED static void narrow_entries(struct drm_color_lut *entries, size_t count)
{
	for (size_t i = 0; i < count; i++)
		entries[i] = (struct drm_color_lut){ sample_narrow(entries[i].red),
						     sample_narrow(entries[i].green),
						     sample_narrow(entries[i].blue), 0 };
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
	if (!colour->gamma || !colour->degamma) {
		colour_destroy(colour);
		return NULL;
	}
	if (colour->has_matrix)
		init_matrix(colour, scanout->ctm);
	else if (!only_gamma)
		join_tables(colour);
	if (to_depth == 8)
		narrow_entries(colour->gamma, colour->levels);
	return colour;
}

void colour_destroy(struct colour *colour)
{
	if (!colour)
		return;
	free(colour->degamma);
	free(colour->gamma);
	free(colour);
}

SPECIALISED uint32_t sample_at(const void *pixels, uint32_t depth, size_t i, size_t channel)
{
	return depth == 8 ? ((const uint8_t *)pixels)[4 * i + channel]
			  : ((const uint16_t *)pixels)[4 * i + channel];
}

SPECIALISED void look_up_as(const struct drm_color_lut *restrict table, void *to, uint32_t to_depth,
			    const void *from, uint32_t from_depth, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const uint32_t blue = table[sample_at(from, from_depth, i, PICTURE_BLUE)].blue;
		const uint32_t green = table[sample_at(from, from_depth, i, PICTURE_GREEN)].green;
		const uint32_t red = table[sample_at(from, from_depth, i, PICTURE_RED)].red;

		if (to_depth == 8)
			((uint32_t *)to)[i] = PICTURE_BLACK | red << 16 | green << 8 | blue;
		else
			((uint64_t *)to)[i] = (uint64_t)(0xffff0000 | red) << 32 | green << 16 | blue;
	}
}

static void apply_gamma(const struct colour *colour, void *to, const void *from, uint32_t from_depth,
			size_t count)
{
	if (from_depth == 8 && colour->to_depth == 8)
		look_up_as(colour->gamma, to, 8, from, 8, count);
	else if (from_depth == 8)
		look_up_as(colour->gamma, to, 16, from, 8, count);
	else if (colour->to_depth == 8)
		look_up_as(colour->gamma, to, 8, from, 16, count);
	else
		look_up_as(colour->gamma, to, 16, from, 16, count);
}

/* Degamma and the matrix. */
VECTORISED static void mix(const struct colour *restrict colour, uint16_t *restrict levels,
			   const void *restrict from, size_t count)
{
	union {
		alignas(64) mixture pixels[SPAN_PIXELS];
		float samples[4 * SPAN_PIXELS];
	} mixed;
	const float top = (float)(colour->levels - 1);

	if (colour->from_depth == 8) {
		for (size_t i = 0; i < count; i++)
			mixed.pixels[i] =
				colour->shares[PICTURE_BLUE][sample_at(from, 8, i, PICTURE_BLUE)] +
				colour->shares[PICTURE_GREEN][sample_at(from, 8, i, PICTURE_GREEN)] +
				colour->shares[PICTURE_RED][sample_at(from, 8, i, PICTURE_RED)];
	} else {
		for (size_t i = 0; i < count; i++) {
			const float blue = colour->degamma[sample_at(from, 16, i, PICTURE_BLUE)].blue;
			const float green = colour->degamma[sample_at(from, 16, i, PICTURE_GREEN)].green;
			const float red = colour->degamma[sample_at(from, 16, i, PICTURE_RED)].red;

			mixed.pixels[i] = colour->columns[PICTURE_BLUE] * blue +
					  colour->columns[PICTURE_GREEN] * green +
					  colour->columns[PICTURE_RED] * red;
		}
	}
	for (size_t i = 0; i < 4 * count; i++)
		levels[i] = (uint16_t)quantise(mixed.samples[i], top);
}

void colour_apply(const struct colour *colour, void *to, const void *from, size_t count)
{
	alignas(64) uint16_t levels[4 * SPAN_PIXELS];

	if (!colour->has_matrix) {
		apply_gamma(colour, to, from, colour->from_depth, count);
		return;
	}
	for (size_t done = 0; done < count; done += SPAN_PIXELS) {
		const size_t run = (size_t)min_u64(count - done, SPAN_PIXELS);

		mix(colour, levels, (const uint8_t *)from + done * pixel_size(colour->from_depth), run);
		apply_gamma(colour, (uint8_t *)to + done * pixel_size(colour->to_depth), levels, 16, run);
	}
}
