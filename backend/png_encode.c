/* Filtered by vector code and compressed in one go: several times as fast as libpng with zlib. */
#include <endian.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>

#include "backend/png.h"
#include "backend/vector.h"

#define CHUNK_HEAD 8
#define CHUNK_OVERHEAD (CHUNK_HEAD + 4)
#define HEADER_SIZE 13
#define COLOUR_TYPE_RGB 2
/* Zeroes before each unfiltered row, which stand for the pixel left of its first. */
#define ROW_MARGIN 8

enum filter {
	FILTER_SUB = 1,
	FILTER_UP = 2,
	FILTER_PAETH = 4,
};

static const uint8_t signature[] = { 0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n' };

/* Red, green and blue, high bytes first. */
VECTORISED static void pack_row(uint8_t *restrict row, const uint8_t *restrict pixels, size_t count,
				uint32_t depth)
{
	if (depth == 8) {
		for (size_t i = 0; i < count; i++)
			for (size_t byte = 0; byte < 3; byte++)
				row[3 * i + byte] = pixels[4 * i + 2 - byte];
	} else {
		for (size_t i = 0; i < count; i++)
			for (size_t byte = 0; byte < 6; byte++)
				row[6 * i + byte] = pixels[8 * i + 5 - byte];
	}
}

SPECIALISED int16_t magnitude(int16_t value)
{
	return (int16_t)(value < 0 ? -value : value);
}

SPECIALISED uint8_t predict(enum filter filter, uint8_t left, uint8_t up, uint8_t corner)
{
	if (filter != FILTER_PAETH)
		return filter == FILTER_SUB ? left : up;

	const int16_t down = (int16_t)(left - corner), across = (int16_t)(up - corner);
	const int16_t from_left = magnitude(across), from_up = magnitude(down);
	const int16_t from_corner = magnitude((int16_t)(down + across));
	const uint8_t other = from_up <= from_corner ? up : corner;

	return (from_left <= from_up) & (from_left <= from_corner) ? left : other;
}

/* Returns a guess at what the row will cost: the sum of its bytes' magnitudes. */
SPECIALISED uint32_t filter_as(enum filter filter, uint8_t *restrict out, const uint8_t *restrict row,
			       const uint8_t *restrict above, size_t size, size_t step)
{
	const uint8_t *left = row - step, *corner = above - step;
	uint32_t cost = 0;

	*out++ = (uint8_t)filter;
	for (size_t i = 0; i < size; i++)
		out[i] = (uint8_t)(row[i] - predict(filter, left[i], above[i], corner[i]));
	for (size_t i = 0; i < size; i++)
		cost += (uint32_t)abs((out[i] ^ 0x80) - 0x80);
	return cost;
}

VECTORISED static void filter_row(uint8_t *out, const uint8_t *row, const uint8_t *above, size_t size,
				  size_t step)
{
	const uint32_t up = filter_as(FILTER_UP, out, row, above, size, step);

	if (up == 0)
		return;

	const uint32_t sub = filter_as(FILTER_SUB, out, row, above, size, step);
	const uint32_t paeth = filter_as(FILTER_PAETH, out, row, above, size, step);

	if (sub <= up && sub <= paeth)
		filter_as(FILTER_SUB, out, row, above, size, step);
	else if (up <= paeth)
		filter_as(FILTER_UP, out, row, above, size, step);
}

/* NULL without memory. */
static uint8_t *filter_picture(const struct picture *picture, size_t *size)
{
	const size_t step = 3 * picture->depth / 8, row_size = picture->width * step;
	const size_t pitch = ROW_MARGIN + row_size;
	uint8_t *rows = calloc(2, pitch);

	*size = (1 + row_size) * picture->height;

	uint8_t *filtered = rows ? pixels_allocate(*size) : NULL;

	for (uint32_t y = 0; filtered && y < picture->height; y++) {
		uint8_t *row = rows + y % 2 * pitch + ROW_MARGIN;
		const uint8_t *above = rows + (y + 1) % 2 * pitch + ROW_MARGIN;

		pack_row(row, picture_at(picture, 0, y), picture->width, picture->depth);
		filter_row(filtered + y * (1 + row_size), row, above, row_size, step);
	}
	free(rows);
	return filtered;
}

static void put_number(uint8_t *at, uint32_t value)
{
	value = htobe32(value);
	memcpy(at, &value, sizeof(value));
}

/* Where the next chunk's content goes. */
static uint8_t *next_content(const struct png_file *file)
{
	return file->data + file->size + CHUNK_HEAD;
}

/* Frames the `size` bytes at next_content(). */
static void end_chunk(struct png_file *file, const char type[4], size_t size)
{
	uint8_t *chunk = file->data + file->size;

	put_number(chunk, (uint32_t)size);
	memcpy(chunk + 4, type, 4);
	put_number(chunk + CHUNK_HEAD + size, libdeflate_crc32(0, chunk + 4, 4 + size));
	file->size += CHUNK_OVERHEAD + size;
}

static void put_header(struct png_file *file, const struct picture *picture)
{
	memcpy(file->data, signature, sizeof(signature));
	file->size = sizeof(signature);

	uint8_t *header = memset(next_content(file), 0, HEADER_SIZE);

	put_number(header, picture->width);
	put_number(header + 4, picture->height);
	header[8] = (uint8_t)picture->depth;
	header[9] = COLOUR_TYPE_RGB;
	end_chunk(file, "IHDR", HEADER_SIZE);
}

int png_encode(const struct picture *picture, enum deflate_effort effort, struct png_file *file)
{
	size_t size = 0, deflated = 0;
	uint8_t *filtered = filter_picture(picture, &size);
	const size_t bound = deflate_bound(size);

	*file = (struct png_file){ 0 };
	if (filtered && bound <= INT32_MAX)
		file->data = malloc(sizeof(signature) + HEADER_SIZE + bound + 3 * CHUNK_OVERHEAD);
	if (file->data) {
		put_header(file, picture);
		deflated = deflate_bytes(next_content(file), filtered, size, effort);
	}
	free(filtered);
	if (!deflated) {
		free(file->data);
		*file = (struct png_file){ 0 };
		return -ENOMEM;
	}
	end_chunk(file, "IDAT", deflated);
	end_chunk(file, "IEND", 0);
	return 0;
}
