/* Making JSON where any step may lack memory: what cannot be made is left out. */
#pragma once

#include <json-c/json_object.h>
#include <stdint.h>

/* No text is shown beyond this many bytes. */
#define JSON_MAX_TEXT 1024

/* Both take `value`, and drop it where there was no memory for it or for its container. */
void json_set(struct json_object *object, const char *key, struct json_object *value);
void json_append(struct json_object *array, struct json_object *value);

void json_set_number(struct json_object *object, const char *key, uint64_t value);

/* Up to the first NUL. A byte that is no part of a printable character becomes \xNN. */
struct json_object *json_text(const void *bytes, size_t size);
/* A string such as "0x1f". */
struct json_object *json_hex(uint64_t value);
