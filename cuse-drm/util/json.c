#include "cuse-drm/util/json.h"

#include <inttypes.h>
#include <stdio.h>

#include "cuse-drm/util/text.h"

void json_set(struct json_object *object, const char *key, struct json_object *value)
{
	if (!object || json_object_object_add(object, key, value) < 0)
		json_object_put(value);
}

void json_set_number(struct json_object *object, const char *key, uint64_t value)
{
	json_set(object, key, json_object_new_uint64(value));
}

void json_append(struct json_object *array, struct json_object *value)
{
	if (!array || json_object_array_add(array, value) < 0)
		json_object_put(value);
}

struct json_object *json_text(const void *bytes, size_t size)
{
	char text[4 * JSON_MAX_TEXT + 1];

	size = text_escape(text, sizeof(text), bytes, (size_t)min_u64(size, JSON_MAX_TEXT));
	return json_object_new_string_len(text, (int)size);
}

struct json_object *json_hex(uint64_t value)
{
	char text[sizeof("0x") + 16];

	snprintf(text, sizeof(text), "0x%" PRIx64, value);
	return json_object_new_string(text);
}
