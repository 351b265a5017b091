/* Writing, reading and comparing PNGs. */
#include "backend/png.h"

#include <png.h>

#include "backend/compare.h"
#include "backend/compose.h"
#include "test/harness/unit.h"
#include "test/unit/backend/scene.h"

#define SIDE 9

static const struct kms_rect everywhere;

/* Stretched noise, so that rows suit different filters. */
static struct picture *noise(uint64_t seed, uint32_t width, uint32_t height, uint32_t depth)
{
	struct picture *picture = NULL;
	struct scene scene;

	scene_init(&scene, seed, width, height);

	const uint32_t columns = 1 + scene_random(&scene, width), rows = 1 + scene_random(&scene, height);
	struct kms_layer *layer =
		scene_add_layer(&scene, scene_format(DRM_FORMAT_XRGB16161616), columns, rows);

	layer->dst = scene.scanout->viewport;
	layer->filter = scene_random(&scene, 2);
	assert_int_equal(compose(scene.scanout, depth, &picture), 0);
	scene_finish(&scene);
	return picture;
}

static void libpng_reads_what_is_written(void **state)
{
	(void)state;
	for (uint32_t seed = 0; seed < 200; seed++) {
		struct picture *picture = noise(seed, 1 + seed * 7 % 150, 1 + seed % 31, seed % 2 ? 8 : 16),
			       *read = NULL;
		struct png_file file;

		assert_int_equal(png_encode(picture, seed % 3 ? DEFLATE_FAIR : DEFLATE_QUICK, &file), 0);
		assert_int_equal(png_decode(file.data, file.size, &read, NULL), 0);
		assert_true(picture_equal(picture, read));
		picture_unref(picture);
		picture_unref(read);
		free(file.data);
	}
}

/* A file by libpng, in which channel c of each pixel of a row is `samples[c]`, and each odd row is zeroes. */
static struct png_file write_kind(int type, int depth, int interlace, const uint16_t samples[4])
{
	png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
	png_infop info = png_create_info_struct(png);
	uint8_t row[SIDE * 8], zeroes[SIDE * 8] = { 0 }, *rows[SIDE];
	struct png_file file;
	FILE *stream = open_memstream((char **)&file.data, &file.size);

	png_init_io(png, stream);
	png_set_IHDR(png, info, SIDE, SIDE, depth, type, interlace, 0, 0);
	png_set_gAMA(png, info, 1.0);
	if (type == PNG_COLOR_TYPE_PALETTE) {
		png_set_PLTE(png, info, (png_color[]){ { 0, 0, 0 }, { 250, 100, 50 } }, 2);
		png_set_tRNS(png, info, (png_byte[]){ 255, 51 }, 2, NULL);
	}
	png_write_info(png, info);
	png_set_packing(png);
	for (size_t i = 0, size = depth == 16 ? 2 : 1; i < sizeof(row); i++)
		row[i] = samples[i / size % png_get_channels(png, info)] >> 8 * (size - 1 - i % size);
	for (size_t y = 0; y < SIDE; y++)
		rows[y] = y % 2 ? zeroes : row;
	png_write_image(png, rows);
	png_write_end(png, NULL);
	png_destroy_write_struct(&png, &info);
	fclose(stream);
	return file;
}

static void every_colour_type_and_depth_is_read(void **state)
{
	(void)state;
	static const struct {
		int type, depth;
		uint16_t samples[4], rgb[3];
	} kinds[] = {
		{ PNG_COLOR_TYPE_GRAY, 1, { 1 }, { 0xffff, 0xffff, 0xffff } },
		{ PNG_COLOR_TYPE_GRAY, 2, { 2 }, { 0xaaaa, 0xaaaa, 0xaaaa } },
		{ PNG_COLOR_TYPE_GRAY, 4, { 7 }, { 0x7777, 0x7777, 0x7777 } },
		{ PNG_COLOR_TYPE_GRAY, 8, { 0x12 }, { 0x1212, 0x1212, 0x1212 } },
		{ PNG_COLOR_TYPE_GRAY, 16, { 0x1234 }, { 0x1234, 0x1234, 0x1234 } },
		{ PNG_COLOR_TYPE_GRAY_ALPHA, 8, { 0x50, 0x33 }, { 0x1010, 0x1010, 0x1010 } },
		{ PNG_COLOR_TYPE_GRAY_ALPHA, 16, { 0x5005, 0x3333 }, { 0x1001, 0x1001, 0x1001 } },
		{ PNG_COLOR_TYPE_PALETTE, 1, { 1 }, { 0x3232, 0x1414, 0x0a0a } },
		{ PNG_COLOR_TYPE_PALETTE, 2, { 1 }, { 0x3232, 0x1414, 0x0a0a } },
		{ PNG_COLOR_TYPE_PALETTE, 4, { 1 }, { 0x3232, 0x1414, 0x0a0a } },
		{ PNG_COLOR_TYPE_PALETTE, 8, { 1 }, { 0x3232, 0x1414, 0x0a0a } },
		{ PNG_COLOR_TYPE_RGB, 8, { 1, 2, 3 }, { 0x0101, 0x0202, 0x0303 } },
		{ PNG_COLOR_TYPE_RGB, 16, { 0x0102, 0x0304, 0x0506 }, { 0x0102, 0x0304, 0x0506 } },
		{ PNG_COLOR_TYPE_RGBA, 8, { 1, 2, 3, 255 }, { 0x0101, 0x0202, 0x0303 } },
		{ PNG_COLOR_TYPE_RGBA, 16, { 0xffff, 5, 0, 0x3333 }, { 0x3333, 1, 0 } },
	};

	for (size_t i = 0; i < 2 * ARRAY_SIZE(kinds); i++) {
		const __typeof__(kinds[0]) *kind = &kinds[i / 2];
		const struct png_file file = write_kind(kind->type, kind->depth, (int)i % 2, kind->samples);
		struct picture *picture = NULL;

		assert_int_equal(png_decode(file.data, file.size, &picture, NULL), 0);
		for (uint32_t at = 0; at < SIDE * SIDE; at++)
			for (size_t c = 0; c < 3; c++)
				assert_int_equal(
					picture_sample(picture, at % SIDE, at / SIDE, PICTURE_RED - c),
					at / SIDE % 2 ? 0 : kind->rgb[c]);
		picture_unref(picture);
		free(file.data);
	}
}

static void assert_refused(const void *data, size_t size, const char *words)
{
	struct picture *picture = NULL;
	struct kms_refusal why;

	assert_true(png_decode(data, size, &picture, &why) < 0);
	if (!strstr(why.text, words))
		fail_msg("\"%s\" lacks \"%s\"", why.text, words);
}

static void damage_is_named(void **state)
{
	(void)state;
	struct picture *picture = noise(1, 12, 12, 8);
	struct png_file file;

	assert_refused("", 0, "empty");
	assert_refused("GIF89a", 6, "no PNG");
	assert_refused("\x89PNG\n\x1a\n\0", 8, "line ends");
	assert_refused("version https://git-lfs", 23, "Git LFS");
	assert_int_equal(png_encode(picture, DEFLATE_FAIR, &file), 0);
	for (size_t at = 1; at < file.size; at++) {
		assert_refused(file.data, at, "cut short");
		/* Newer libpng forgives a wrong checksum of the empty last chunk. */
		if (at >= file.size - 4)
			continue;
		file.data[at] ^= 0x04;
		assert_refused(file.data, file.size, "PNG");
		file.data[at] ^= 0x04;
	}
	free(file.data);
	picture_unref(picture);
}

static struct picture *black(uint32_t width, uint32_t height, uint32_t depth)
{
	struct picture *picture = picture_create(width, height, depth);

	pixels_fill(picture->pixels, depth, (size_t)width * height, 0);
	return picture;
}

static uint32_t *pixel(const struct picture *picture, uint32_t x, uint32_t y)
{
	return picture_at(picture, x, y);
}

/* An empty region means all. */
static int compare(struct picture *shown, const struct picture *golden, struct kms_rect region,
		   double tolerance, struct comparison *result, struct kms_refusal *why)
{
	return picture_compare(shown, golden,
			       &(struct compare_rule){ tolerance, { { region }, region.width != 0 } }, result,
			       why);
}

static uint64_t differing(struct picture *shown, struct picture *golden, struct kms_rect region,
			  double tolerance)
{
	struct comparison result;

	assert_int_equal(compare(shown, golden, region, tolerance, &result, NULL), 0);
	assert_int_equal(result.matches, result.differing == 0);
	picture_unref(golden);
	return result.differing;
}

static void differences_are_counted_and_shown(void **state)
{
	(void)state;
	struct picture *shown = black(20, 10, 8), *golden = black(20, 10, 8);
	struct comparison result;
	struct kms_refusal why;

	*pixel(shown, 3, 8) |= 0x000200;
	*pixel(shown, 15, 2) |= 0x090000;
	assert_int_equal(compare(shown, golden, everywhere, 0, &result, &why), 0);
	assert_string_equal(
		why.text,
		"2 pixels differ, within 13x7+3+2; the largest difference is 9, at 15,2, which is #090000 and should be #000000");

	struct picture *difference = picture_difference(shown, golden, &(struct compare_rule){ 0 });

	for (uint32_t at = 0; at < 200; at++)
		assert_int_equal(*pixel(difference, at % 20, at / 20) == 0xffff0000, at == 163 || at == 55);
	picture_unref(difference);

	assert_int_equal(differing(shown, black(20, 10, 8), everywhere, 2), 1);
	assert_int_equal(differing(shown, black(20, 10, 16), everywhere, 9), 0);
	assert_int_equal(differing(shown, black(20, 10, 8), (struct kms_rect){ 4, 0, 11, 10 }, 0), 0);
	assert_int_equal(differing(shown, black(5, 3, 8), (struct kms_rect){ 15, 0, 5, 3 }, 0), 1);

	assert_int_equal(compare(shown, golden, (struct kms_rect){ 15, 0, 6, 3 }, 0, &result, &why), -ERANGE);
	golden = picture_recycle(golden, 10, 20, 8);
	assert_int_equal(compare(shown, golden, everywhere, 255, &result, &why), 0);
	assert_false(result.matches);
	assert_string_equal(why.text, "the screen is 20x10, but the golden picture is 10x20");
	picture_unref(shown);
	picture_unref(golden);
}

static void masks_hide_the_same_pixels_on_every_path(void **state)
{
	(void)state;
	unsigned seed = 16;

	for (int round = 0; round < 300; round++) {
		struct picture *shown = black(40, 12, 8), *golden = black(40, 12, 8);
		struct compare_rule rule = { .tolerance = rand_r(&seed) % 3,
					     .masks.count = rand_r(&seed) % 5 };
		struct comparison result;
		uint64_t wanted = 0, changed = 0;

		for (size_t i = 0; i < rule.masks.count; i++)
			rule.masks.items[i] =
				(struct kms_rect){ rand_r(&seed) % 45, 1 + rand_r(&seed) % 12,
						   1 + rand_r(&seed) % 40, 1 + rand_r(&seed) % 12 };
		for (int32_t at = 0; at < 480; at++) {
			const int32_t x = at % 40, y = at / 40;
			const uint32_t distance = rand_r(&seed) % (round + 1) ? 0 : rand_r(&seed) % 4;
			bool masked = false;

			for (const struct kms_rect *mask = rule.masks.items;
			     mask < rule.masks.items + rule.masks.count; mask++)
				masked |= x >= mask->x && x < mask->x + (int32_t)mask->width &&
					  y >= mask->y && y < mask->y + (int32_t)mask->height;
			*pixel(shown, x, y) |= distance << 8 * (rand_r(&seed) % 3);
			wanted += !masked && distance > rule.tolerance;
			changed += !masked && distance;
		}
		for (int quick = 0; quick < 2; quick++) {
			rule.only_count = quick;
			assert_int_equal(picture_compare(shown, golden, &rule, &result, NULL), 0);
			assert_int_equal(result.differing, wanted);
		}
		assert_int_equal(picture_equal_outside(shown, golden, &rule.masks), !changed);
		picture_unref(shown);
		picture_unref(golden);
	}
}

static void comparison_has_the_golden_depth(void **state)
{
	(void)state;
	struct picture *shown = black(1, 1, 16);

	*pixel(shown, 0, 0) = 1;
	assert_int_equal(differing(shown, black(1, 1, 8), everywhere, 0), 0);
	assert_int_equal(differing(shown, black(1, 1, 16), everywhere, 0), 1);
	picture_unref(shown);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(libpng_reads_what_is_written),
		cmocka_unit_test(every_colour_type_and_depth_is_read),
		cmocka_unit_test(damage_is_named),
		cmocka_unit_test(differences_are_counted_and_shown),
		cmocka_unit_test(masks_hide_the_same_pixels_on_every_path),
		cmocka_unit_test(comparison_has_the_golden_depth),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
