#include <png.h>
#include <string.h>

#include "backend/png.h"

/* Twice 8K each way. A small file can claim any size. */
#define MAX_PIXELS (UINT64_C(15360) * 8640)
#define GIT_LFS_POINTER "version https://git-lfs"

struct reader {
	const uint8_t *data;
	size_t left;
	struct picture *picture;
	struct kms_refusal *why;
};

static void read_bytes(png_structp png, png_bytep to, size_t size)
{
	struct reader *reader = png_get_io_ptr(png);

	if (size > reader->left)
		png_error(png, "it is cut short");
	memcpy(to, reader->data, size);
	reader->data += size;
	reader->left -= size;
}

static void on_error(png_structp png, png_const_charp text)
{
	const struct reader *reader = png_get_error_ptr(png);

	kms_refusal_set(reader->why, "the PNG is damaged: %s", text);
	png_longjmp(png, 1);
}

/* They are about chunks that have no bearing on the samples. */
static void ignore_warning(png_structp png, png_const_charp text)
{
	(void)png;
	(void)text;
}

static int read_picture(struct reader *reader, png_structp png, png_infop info)
{
	if (setjmp(png_jmpbuf(png)))
		return -EINVAL;
	png_set_read_fn(png, reader, read_bytes);
	png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
	png_read_info(png, info);

	const uint32_t width = png_get_image_width(png, info), height = png_get_image_height(png, info);

	if ((uint64_t)width * height > MAX_PIXELS)
		return refuse(reader->why, EFBIG, "the PNG is %ux%u, which is larger than any screen", width,
			      height);
	reader->picture = picture_create(width, height, png_get_bit_depth(png, info) == 16 ? 16 : 8);
	if (!reader->picture)
		return refuse_no_memory(reader->why);

	png_set_expand(png);
	png_set_gray_to_rgb(png);
	png_set_add_alpha(png, UINT16_MAX, PNG_FILLER_AFTER);
	png_set_bgr(png);
	png_set_swap(png);

	const int passes = png_set_interlace_handling(png);

	png_read_update_info(png, info);
	for (int pass = 0; pass < passes; pass++)
		for (uint32_t y = 0; y < height; y++)
			png_read_row(png, picture_at(reader->picture, 0, y), NULL);
	png_read_end(png, NULL);
	return 0;
}

/* Alpha itself, which comes last in a pixel, becomes `max`. */
static uint32_t on_black(size_t index, uint32_t sample, uint32_t alpha, uint32_t max)
{
	return index % 4 == PICTURE_ALPHA ? max : (sample * alpha + max / 2) / max;
}

static void lay_on_black(struct picture *picture)
{
	const size_t samples = (size_t)picture->width * picture->height * 4;
	uint8_t *narrow = picture->pixels;
	uint16_t *wide = picture_at(picture, 0, 0);

	for (size_t i = 0; i < samples; i++) {
		if (picture->depth == 8)
			narrow[i] = (uint8_t)on_black(i, narrow[i], narrow[i | PICTURE_ALPHA], UINT8_MAX);
		else
			wide[i] = (uint16_t)on_black(i, wide[i], wide[i | PICTURE_ALPHA], UINT16_MAX);
	}
}

static int check_signature(const uint8_t *data, size_t size, struct kms_refusal *why)
{
	if (size == 0)
		return refuse(why, EINVAL, "the file is empty, and no PNG");
	if (png_sig_cmp(data, 0, (size_t)min_u64(size, 8)) == 0)
		return 0;
	if (size >= 4 && png_sig_cmp(data, 0, 4) == 0)
		return refuse(why, EINVAL,
			      "the PNG is damaged: its line ends were converted, as if it were text");
	if (size >= strlen(GIT_LFS_POINTER) && memcmp(data, GIT_LFS_POINTER, strlen(GIT_LFS_POINTER)) == 0)
		return refuse(why, EINVAL, "the file is a Git LFS pointer, and no PNG; try `git lfs pull`");
	return refuse(why, EINVAL, "the file is no PNG");
}

int png_decode(const uint8_t *data, size_t size, struct picture **picture, struct kms_refusal *why)
{
	struct reader reader = { .data = data, .left = size, .why = why };
	int error = check_signature(data, size, why);

	if (error)
		return error;

	png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &reader, on_error, ignore_warning);
	png_infop info = png_create_info_struct(png);

	error = info ? read_picture(&reader, png, info) : refuse_no_memory(why);
	png_destroy_read_struct(&png, &info, NULL);
	if (error) {
		picture_unref(reader.picture);
		return error;
	}
	lay_on_black(reader.picture);
	*picture = reader.picture;
	return 0;
}
