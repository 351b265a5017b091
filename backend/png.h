/* Pictures as the bytes of PNG files. */
#pragma once

#include "backend/deflate.h"
#include "backend/picture.h"
#include "objects/base/refusal.h"

struct png_file {
	uint8_t *data; /* from malloc() */
	size_t size;
};

/* RGB at the picture's depth. Equal pictures and efforts give equal bytes. 0 or -ENOMEM. */
int png_encode(const struct picture *picture, enum deflate_effort effort, struct png_file *file);
/*
 * Reads any colour type and depth. Samples are taken as they are, whatever gamma or profile the file names,
 * and what is transparent lies on black. The picture has 16 bits if the file has.
 */
int png_decode(const uint8_t *data, size_t size, struct picture **picture, struct kms_refusal *why);
