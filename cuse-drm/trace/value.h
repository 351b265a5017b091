/* Values of an ioctl's argument, as JSON. Each function returns a new reference. */
#pragma once

#include <json-c/json_object.h>

#include "ioctl/fields.h"

/* No array is shown beyond this many elements. */
#define TRACE_MAX_ELEMENTS 1024

/* Both take `value`, and drop it where there was no memory for it or for its container. */
void trace_put(struct json_object *object, const char *key, struct json_object *value);
void trace_append(struct json_object *array, struct json_object *value);

/* Up to the first NUL. A byte that is no part of a printable character becomes \xNN. */
struct json_object *trace_text(const void *bytes, size_t size);
struct json_object *trace_hex(uint64_t value);
/* One value of `size` bytes. */
struct json_object *trace_value(enum ioctl_meaning meaning, const uint8_t *bytes, size_t size);
/* `count` of them: an array, or a string of text or of bytes. */
struct json_object *trace_values(enum ioctl_meaning meaning, const uint8_t *bytes, size_t size, size_t count);
struct json_object *trace_member(const struct ioctl_member *member, const uint8_t *structure);
