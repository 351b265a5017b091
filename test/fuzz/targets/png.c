/* A golden picture: reading it, and holding it against itself. */
#include "backend/png.h"

#include <libdeflate.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "backend/compare.h"
#include "test/fuzz/parsers/target.h"

#define SIGNATURE_SIZE 8
#define CHUNK_FRAME 12 /* bytes: the length, the type and the CRC */
#define MAX_SIDE 256   /* a larger one takes time, and no other path */

static void decode(const uint8_t *data, size_t size)
{
	struct kms_refusal why = { 0 };
	struct picture *picture, *again;
	struct comparison comparison;
	struct png_file file;

	if (!parser_accepted(png_decode(data, size, &picture, &why), &why))
		return;
	MUST(png_encode(picture, size % 2 ? DEFLATE_FAIR : DEFLATE_QUICK, &file) == 0 &&
	     png_decode(file.data, file.size, &again, &why) == 0);
	MUST(picture_compare(again, picture, &(struct compare_rule){ 0 }, &comparison, &why) == 0);
	MUST(comparison.matches);
	free(file.data);
	picture_unref(again);
	picture_unref(picture);
}

/* Hardly any change would get past the CRCs. Returns whether the picture is small, or one to be refused. */
static bool mend_chunks(uint8_t *bytes, size_t size)
{
	for (size_t at = SIGNATURE_SIZE; at + CHUNK_FRAME <= size;) {
		uint8_t *type = bytes + at + 4;
		const size_t length = png_get_uint_32(bytes + at);

		if (length > size - at - CHUNK_FRAME)
			break;
		if (length >= 8 && memcmp(type, "IHDR", 4) == 0) {
			const uint64_t width = png_get_uint_32(type + 4), height = png_get_uint_32(type + 8);

			if (max_u64(width, height) > MAX_SIDE && width * height <= UINT32_MAX)
				return false;
		}
		png_save_uint_32(type + 4 + length, libdeflate_crc32(0, type, 4 + length));
		at += CHUNK_FRAME + length;
	}
	return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t *mended = memcpy(malloc(size + !size), data, size);

	if (mend_chunks(mended, size))
		decode(mended, size);
	free(mended);
	return 0;
}

/* Not compressed, so that a change to its bytes is one to its pixels. */
static void add_picture(void (*add)(const void *, size_t), int type, int depth, int interlace)
{
	static uint8_t row[64] = { 0x01, 0x80, 0x40, 0xff, 0x11, 0x10 };
	static const png_color palette[] = { { 255, 0, 0 }, { 0, 0, 255 } };
	png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
	png_infop info = png_create_info_struct(png);
	char *bytes;
	size_t size;
	FILE *file = open_memstream(&bytes, &size);

	png_init_io(png, file);
	png_set_compression_level(png, 0);
	png_set_IHDR(png, info, 5, 3, depth, type, interlace, PNG_COMPRESSION_TYPE_BASE,
		     PNG_FILTER_TYPE_BASE);
	if (type == PNG_COLOR_TYPE_PALETTE)
		png_set_PLTE(png, info, palette, ARRAY_SIZE(palette));
	if (!(type & PNG_COLOR_MASK_ALPHA))
		png_set_tRNS(png, info, row, 1, &(png_color_16){ 0 });
	png_set_rows(png, info, (png_bytep[]){ row, row + 1, row + 2 });
	png_write_png(png, info, PNG_TRANSFORM_IDENTITY, NULL);
	png_destroy_write_struct(&png, &info);
	fclose(file);
	add(bytes, size);
	free(bytes);
}

void fuzz_seeds(void (*add)(const void *bytes, size_t size))
{
	static const char pointer[] = "version https://git-lfs";
	static const int types[] = { PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA, PNG_COLOR_TYPE_RGB,
				     PNG_COLOR_TYPE_RGB_ALPHA };

	for (int interlace = PNG_INTERLACE_NONE; interlace <= PNG_INTERLACE_ADAM7; interlace++) {
		add_picture(add, PNG_COLOR_TYPE_PALETTE, 1, interlace);
		add_picture(add, PNG_COLOR_TYPE_GRAY, 2, interlace);
		for (size_t i = 0; i < 2 * ARRAY_SIZE(types); i++)
			add_picture(add, types[i / 2], i % 2 ? 16 : 8, interlace);
	}
	add(pointer, strlen(pointer));
}
