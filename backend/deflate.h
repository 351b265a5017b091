/* Bytes as a zlib stream. */
#pragma once

#include "objects/base/util.h"

enum deflate_effort {
	/* For a picture at each refresh: ISA-L, which takes a sixth of the time. Without it, DEFLATE_FAIR. */
	DEFLATE_QUICK = 1,
	/* libdeflate, at the level that is the value. */
	DEFLATE_FAIR = 2,
	DEFLATE_SMALL = 3,
};

size_t deflate_bound(size_t size);
/* `to` has room for deflate_bound(). Gives the stream's size, or 0 without memory. */
size_t deflate_bytes(uint8_t *to, const uint8_t *from, size_t size, enum deflate_effort effort);
