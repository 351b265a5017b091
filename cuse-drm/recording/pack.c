#include "cuse-drm/recording/pack.h"

#include <stdlib.h>

#include "backend/deflate.h"

struct packed pack_deflate(const void *bytes, size_t size)
{
	struct packed packed = { malloc(deflate_bound(size)), 0 };

	packed.size = packed.bytes ? deflate_bytes(packed.bytes, bytes, size, DEFLATE_SMALL) : 0;
	if (!packed.size) {
		free(packed.bytes);
		return (struct packed){ 0 };
	}

	uint8_t *fitted = realloc(packed.bytes, packed.size);

	packed.bytes = fitted ? fitted : packed.bytes;
	return packed;
}

char *pack_base64(char *to, const uint8_t *bytes, size_t size)
{
	static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=";

	for (size_t at = 0; at < size; at += 3) {
		uint32_t group = 0;

		for (size_t i = 0; i < 3; i++)
			group = group << 8 | (at + i < size ? bytes[at + i] : 0);
		for (size_t i = 0; i < 4; i++)
			*to++ = letters[at + i <= size ? group >> (18 - 6 * i) & 63 : 64];
	}
	return to;
}
