#include "cuse-drm/trace/value.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

void trace_put(struct json_object *object, const char *key, struct json_object *value)
{
	if (!object || json_object_object_add(object, key, value) < 0)
		json_object_put(value);
}

void trace_append(struct json_object *array, struct json_object *value)
{
	if (!array || json_object_array_add(array, value) < 0)
		json_object_put(value);
}

/* The length of the UTF-8 character that starts `bytes`, or 0 if it is malformed or a control character. */
static size_t printable_length(const uint8_t *bytes, size_t size)
{
	static const uint32_t least[] = { 0, 0x20, 0xa0, 0x800, 0x10000 };
	const size_t length = bytes[0] < 0x80 ? 1 : bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
	uint32_t code = length == 1 ? bytes[0] : bytes[0] & (0x7fU >> length);

	if (length > size || (bytes[0] >= 0x7f && bytes[0] < 0xc0) || bytes[0] > 0xf4)
		return 0;
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (bytes[i] & 0x3fU);
	}
	return code < least[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? 0 : length;
}

struct json_object *trace_text(const void *bytes, size_t size)
{
	const uint8_t *from = bytes;
	char text[4 * TRACE_MAX_ELEMENTS + 1];
	size_t used = 0;

	size = strnlen(bytes, (size_t)min_u64(size, TRACE_MAX_ELEMENTS));
	for (size_t at = 0; at < size;) {
		const size_t length = printable_length(from + at, size - at);

		memcpy(text + used, from + at, length);
		used += length ? length : (size_t)sprintf(text + used, "\\x%02x", from[at]);
		at += length ? length : 1;
	}
	return json_object_new_string_len(text, (int)used);
}

struct json_object *trace_hex(uint64_t value)
{
	char text[sizeof("0x") + 16];

	snprintf(text, sizeof(text), "0x%" PRIx64, value);
	return json_object_new_string(text);
}

static struct json_object *blob_bytes(const uint8_t *bytes, size_t size)
{
	char text[2 * TRACE_MAX_ELEMENTS + 1] = "";

	for (size_t i = 0; i < size; i++)
		sprintf(text + 2 * i, "%02x", bytes[i]);
	return json_object_new_string(text);
}

static uint64_t load(const uint8_t *bytes, size_t size)
{
	uint16_t narrow;

	if (size != sizeof(narrow))
		return ioctl_field_value((struct ioctl_field){ .size = (uint8_t)size }, bytes, size);
	memcpy(&narrow, bytes, sizeof(narrow));
	return narrow;
}

static struct json_object *fourcc(uint64_t code)
{
	const uint8_t letters[] = { (uint8_t)code, (uint8_t)(code >> 8), (uint8_t)(code >> 16),
				    (uint8_t)(code >> 24) };

	for (size_t i = 0; i < sizeof(letters); i++)
		if (letters[i] < ' ' || letters[i] > '~')
			return trace_hex(code);
	return trace_text(letters, sizeof(letters));
}

static struct json_object *structure_value(struct ioctl_structure structure, const uint8_t *bytes)
{
	struct json_object *object = json_object_new_object();

	for (size_t i = 0; i < structure.member_count; i++)
		trace_put(object, structure.members[i].name, trace_member(&structure.members[i], bytes));
	return object;
}

struct json_object *trace_value(enum ioctl_meaning meaning, const uint8_t *bytes, size_t size)
{
	const struct ioctl_structure structure = ioctl_structure_inside(meaning);
	uint64_t value;

	if (structure.size)
		return structure_value(structure, bytes);
	value = load(bytes, size);
	switch (meaning) {
	case IOCTL_IS_SIGNED:
	case IOCTL_IS_TIME:
	case IOCTL_IS_DESCRIPTOR:
		return json_object_new_int64(size == sizeof(int32_t) ? (int32_t)value : (int64_t)value);
	case IOCTL_IS_FLAGS:
	case IOCTL_IS_OPAQUE:
	case IOCTL_IS_POINTER:
	case IOCTL_IS_OBJECT_TYPE:
		return trace_hex(value);
	case IOCTL_IS_FOURCC:
		return fourcc(value);
	default:
		return json_object_new_uint64(value);
	}
}

struct json_object *trace_values(enum ioctl_meaning meaning, const uint8_t *bytes, size_t size, size_t count)
{
	struct json_object *array;

	count = (size_t)min_u64(count, TRACE_MAX_ELEMENTS);
	if (meaning == IOCTL_IS_TEXT)
		return trace_text(bytes, count);
	if (meaning == IOCTL_IS_BYTES)
		return blob_bytes(bytes, count);
	array = json_object_new_array();
	for (size_t i = 0; i < count; i++)
		trace_append(array, trace_value(meaning, bytes + i * size, size));
	return array;
}

struct json_object *trace_member(const struct ioctl_member *member, const uint8_t *structure)
{
	if (member->length)
		return trace_values(member->meaning, structure + member->offset, member->size,
				    member->length);
	return trace_value(member->meaning, structure + member->offset, member->size);
}
