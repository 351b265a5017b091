/* Filling and printing any ioctl's argument, from its description in ioctl/fields.def. */
#include <inttypes.h>
#include <string.h>

#include "test/fuzz/player/player.h"

#define FILLED_ELEMENTS 4
/* More than any count that is not absurd. */
#define ARRAY_ROOM 32

static void store(uint8_t *to, size_t size, uint64_t value)
{
	memcpy(to, &value, min_u64(size, sizeof(value)));
}

static uint64_t load(const uint8_t *from, size_t size)
{
	uint64_t value = 0;

	memcpy(&value, from, min_u64(size, sizeof(value)));
	return value;
}

static uint64_t any_array(struct player *player, const struct ioctl_array *array, enum ioctl_meaning element)
{
	if (!array || rarely(player, 24))
		return PICK(player, 0, 16, (uintptr_t)ARENA + ARENA_SIZE, UINT64_MAX - 2);

	uint8_t *items = player_alloc(player, ARRAY_ROOM * (size_t)array->element_size + 1024);

	for (size_t i = 0; !array->written && i < FILLED_ELEMENTS; i++)
		store(items + i * array->element_size, array->element_size, any_value(player, element));
	return (uintptr_t)items;
}

void fill_member(struct player *player, const struct ioctl_layout *layout, const struct ioctl_member *member,
		 uint8_t *argument)
{
	uint8_t *at = argument + member->offset;

	if (member->length)
		at += (size_t)choose(player, member->length) * member->size;
	if (member->meaning == IOCTL_IS_MODE) {
		const struct drm_mode_modeinfo mode = any_mode(player);

		memcpy(at, &mode, sizeof(mode));
	} else if (member->meaning == IOCTL_IS_POINTER) {
		store(at, member->size,
		      any_array(player, ioctl_member_array(layout, member), member->element));
	} else if (member->meaning == IOCTL_IS_FLAGS) {
		store(at, member->size, any_flags(player, member->known_bits));
	} else {
		store(at, member->size, any_value(player, member->meaning));
	}
}

static void print_numbers(FILE *log, const uint8_t *items, size_t count, size_t size)
{
	for (size_t i = 0; i < min_u64(count, 24); i++)
		fprintf(log, "%c%" PRIu64, i ? ',' : '[', load(items + i * size, size));
	fputs(count > 24 ? ",...]" : count ? "]" : "[]", log);
}

static bool in_arena(struct ioctl_span span)
{
	const uint64_t offset = span.address - (uintptr_t)ARENA;

	return offset < ARENA_SIZE && span.size <= ARENA_SIZE - offset;
}

static void print_array(FILE *log, const struct ioctl_layout *layout, const struct ioctl_array *array,
			const uint8_t *argument)
{
	const size_t size = ioctl_structure_of(layout).size;
	struct ioctl_span counts =
		ioctl_array_span(&layout->arrays[array->count_array], argument, size, NULL, 0);

	if (!array->summed || !in_arena(counts))
		counts.size = 0;

	const struct ioctl_span span =
		ioctl_array_span(array, argument, size, (const void *)(uintptr_t)counts.address, counts.size);

	if (!in_arena(span))
		fprintf(log, "%#" PRIx64 "(bad)", span.address);
	else if (array->written)
		fputs("buffer", log);
	else
		print_numbers(log, (const uint8_t *)(uintptr_t)span.address, span.size / array->element_size,
			      array->element_size);
}

/* Members that are zero are left out. */
void print_argument(FILE *log, const struct ioctl_layout *layout, const uint8_t *argument)
{
	const struct ioctl_structure structure = ioctl_structure_of(layout);

	for (size_t i = 0; i < structure.member_count; i++) {
		const struct ioctl_member *member = &structure.members[i];
		const struct ioctl_array *array =
			member->meaning == IOCTL_IS_POINTER ? ioctl_member_array(layout, member) : NULL;
		const uint8_t *at = argument + member->offset;
		const struct drm_mode_modeinfo *mode = (const void *)at;
		const uint64_t value = load(at, member->length ? 8 : member->size);

		if (!value)
			continue;
		fprintf(log, " %s=", member->name);
		if (array)
			print_array(log, layout, array, argument);
		else if (member->length)
			print_numbers(log, at, member->length, member->size);
		else if (member->meaning == IOCTL_IS_MODE)
			fprintf(log, "%ux%u/%ux%u/%ukHz/%#x", mode->hdisplay, mode->vdisplay, mode->htotal,
				mode->vtotal, mode->clock, mode->flags);
		else if (member->meaning == IOCTL_IS_FOURCC)
			fprintf(log, "%.4s", (const char *)at);
		else if (member->meaning == IOCTL_IS_SIGNED || member->meaning == IOCTL_IS_DESCRIPTOR)
			fprintf(log, "%d", (int32_t)value);
		else
			fprintf(log,
				member->meaning == IOCTL_IS_FLAGS || value > 0xffff ? "%#" PRIx64
										    : "%" PRIu64,
				value);
	}
}
