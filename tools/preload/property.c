/* GETPROPERTY without a round trip, from the list that cuse-drm/node/properties.c has shared. */
#include <poll.h>
#include <string.h>

#include "tools/preload/guest.h"
#include "tools/preload/memory.h"

#define ENUM_SIZE sizeof(struct drm_mode_property_enum)

static const uint8_t *values_of(const struct wire_property *property)
{
	return (const uint8_t *)(property + 1);
}

static const uint8_t *enums_of(const struct wire_property *property)
{
	return values_of(property) + property->value_count * sizeof(uint64_t);
}

static const struct wire_property *find_property(uint32_t node, uint32_t id)
{
	const struct wire_property *property = (const void *)(client_shared() + 1);

	while (property->id && (property->id != id || property->node != node))
		property = (const void *)(enums_of(property) + property->enum_count * ENUM_SIZE);
	return property->id ? property : NULL;
}

/* Gives as many items as there is room for, and replaces that count with their total. */
static bool write_some(struct memory_view *memory, uint64_t address, uint32_t *count, const void *items,
		       uint32_t total, size_t item_size)
{
	const size_t fitting = (size_t)min_u64(*count, total);

	*count = total;
	return !fitting || memory_write(memory, address, items, fitting * item_size) == 0;
}

/* The daemon holds the other end of a card's pipe. */
static bool daemon_has_ended(int fd)
{
	struct pollfd card = { .fd = fd };

	return SYSCALL(ppoll, (long)&card, 1, (long)&(uint64_t[2]){ 0 }, 0, 0) != 0;
}

bool property_answer(int fd, struct wire_file file, uintptr_t address, struct memory_view *memory)
{
	struct drm_mode_get_property arg;

	if (file.type != WIRE_NODE || !client_shared()->has_properties ||
	    memory_read(memory, &arg, address, sizeof(arg)) != sizeof(arg))
		return false;

	const struct wire_property *property = find_property(file.node, arg.prop_id);

	if (!property || daemon_has_ended(fd))
		return false;
	checker_check_argument(ioctl_layout_find(DRM_IOCTL_MODE_GETPROPERTY, false), address, sizeof(arg));
	memcpy(arg.name, property->name, sizeof(arg.name));
	arg.flags = property->flags;

	const bool has_enums = arg.flags & (DRM_MODE_PROP_ENUM | DRM_MODE_PROP_BITMASK | DRM_MODE_PROP_BLOB);

	return write_some(memory, arg.values_ptr, &arg.count_values, values_of(property),
			  property->value_count, sizeof(uint64_t)) &&
	       (!has_enums || write_some(memory, arg.enum_blob_ptr, &arg.count_enum_blobs, enums_of(property),
					 property->enum_count, ENUM_SIZE)) &&
	       memory_write(memory, address, &arg, sizeof(arg)) == 0;
}
