/* Values for what a member means: mostly ones that exist, and now and then an edge. */
#include <string.h>

#include "test/fuzz/player/player.h"

uint64_t any_bytes(struct player *player, size_t size)
{
	uint64_t value = 0;

	size = min_u64(size, player->input_size);
	if (size)
		memcpy(&value, player->input, size);
	player->input += size;
	player->input_size -= size;
	return value;
}

uint32_t choose(struct player *player, uint32_t count)
{
	return (uint32_t)any_bytes(player, 1) % count;
}

bool rarely(struct player *player, uint32_t one_in)
{
	return choose(player, one_in) == one_in - 1;
}

/* Unless it is to be portable, the input itself can give any number. */
static uint64_t or_any(struct player *player, uint64_t value)
{
	return !player->portable && rarely(player, 32) ? any_bytes(player, 8) : value;
}

static uint64_t small(struct player *player, uint32_t count)
{
	if (rarely(player, 16))
		return or_any(player, PICK(player, INT32_MAX, UINT32_MAX, 0x80000000, 0x10000));
	return choose(player, count);
}

const struct known_object *any_object(struct player *player, uint32_t type)
{
	static const struct known_object none = { .id = NO_SUCH_ID };
	const struct known_object *matches[PLAYER_OBJECTS];
	uint32_t count = 0;

	for (size_t i = 0; i < player->object_count; i++)
		if (type == DRM_MODE_OBJECT_ANY || player->objects[i].type == type)
			matches[count++] = &player->objects[i];
	return count ? matches[choose(player, count)] : &none;
}

static uint32_t from_pool(struct player *player, const struct pool *pool)
{
	const uint32_t index = rarely(player, 3) ? choose(player, PLAYER_POOL) : 0;

	return pool->count ? pool->items[index % pool->count].id : NO_SUCH_ID;
}

static uint64_t wrong_id(struct player *player)
{
	return or_any(player,
		      PICK(player, 0, NO_SUCH_ID, UINT32_MAX, any_object(player, DRM_MODE_OBJECT_ANY)->id));
}

static uint64_t or_wrong(struct player *player, uint32_t id)
{
	return rarely(player, 24) ? wrong_id(player) : id;
}

uint64_t any_descriptor(struct player *player, enum ioctl_kind wanted)
{
	size_t slot = choose(player, PLAYER_SLOTS);

	if (rarely(player, 16))
		return PICK(player, (uint64_t)-1, (uint64_t)-2, 900);
	for (size_t tried = 0; tried < PLAYER_SLOTS; tried++, slot = (slot + 1) % PLAYER_SLOTS) {
		const enum ioctl_kind kind = player->slots[slot].kind;

		if (wanted == IOCTL_CLOSED ? kind != IOCTL_CLOSED && kind != IOCTL_CARD : kind == wanted)
			break;
	}
	return player->slots[slot].kind == IOCTL_CLOSED ? 900 : (uint64_t)player->slots[slot].fd;
}

static uint64_t any_pixels(struct player *player)
{
	return rarely(player, 4) ? small(player, 130) : PICK(player, SCREEN_WIDTH, SCREEN_HEIGHT, 32, 16, 0);
}

static uint64_t any_format(struct player *player)
{
	return or_any(player, PICK(player, DRM_FORMAT_XRGB8888, DRM_FORMAT_ARGB8888, DRM_FORMAT_XRGB8888,
				   DRM_FORMAT_RGB565, DRM_FORMAT_XRGB16161616, DRM_FORMAT_NV12,
				   DRM_FORMAT_YUYV, DRM_FORMAT_YUV420, DRM_FORMAT_P010, DRM_FORMAT_C8,
				   DRM_FORMAT_RGB888, DRM_FORMAT_ABGR16161616F, DRM_FORMAT_ARGB2101010,
				   DRM_FORMAT_YUV420_8BIT, DRM_FORMAT_RGB332, 0x01020304));
}

uint64_t any_value(struct player *player, enum ioctl_meaning meaning)
{
	const struct known_object *object;

	switch (meaning) {
	case IOCTL_IS_SIGNED:
		return rarely(player, 3) ? -small(player, 70) : small(player, 70);
	case IOCTL_IS_PIXELS:
		return any_pixels(player);
	case IOCTL_IS_FIXED:
		return (any_pixels(player) << 16) + (rarely(player, 8) ? PICK(player, 1, 0x8000, 0xffff) : 0);
	case IOCTL_IS_TIME:
		return player->portable
			       ? 0
			       : or_any(player, PICK(player, 0, INT64_MAX, 2 * NS_PER_S, (uint64_t)-1));
	case IOCTL_IS_SEQUENCE:
		return player->portable ? choose(player, 3) : small(player, 4);
	case IOCTL_IS_COUNT:
		return player->portable ? choose(player, 5) : small(player, 5);
	case IOCTL_IS_POINT:
		return small(player, 5);
	case IOCTL_IS_OPAQUE:
		return PICK(player, 0, 0, I915_FORMAT_MOD_X_TILED, DRM_FORMAT_MOD_SAMSUNG_64_32_TILE,
			    DRM_FORMAT_MOD_INVALID);
	case IOCTL_IS_PADDING:
		return rarely(player, 16);
	case IOCTL_IS_FOURCC:
		return any_format(player);
	case IOCTL_IS_DESCRIPTOR:
		return any_descriptor(player, rarely(player, 8) ? IOCTL_CARD : IOCTL_CLOSED);
	case IOCTL_IS_CRTC:
		return or_wrong(player, any_object(player, DRM_MODE_OBJECT_CRTC)->id);
	case IOCTL_IS_CONNECTOR:
		return or_wrong(player, any_object(player, DRM_MODE_OBJECT_CONNECTOR)->id);
	case IOCTL_IS_ENCODER:
		return or_wrong(player, any_object(player, DRM_MODE_OBJECT_ENCODER)->id);
	case IOCTL_IS_PLANE:
		return or_wrong(player, any_object(player, DRM_MODE_OBJECT_PLANE)->id);
	case IOCTL_IS_OBJECT:
		return or_wrong(player, any_object(player, DRM_MODE_OBJECT_ANY)->id);
	case IOCTL_IS_FB:
		return or_wrong(player, from_pool(player, &player->fbs));
	case IOCTL_IS_BLOB:
		return or_wrong(player, from_pool(player, &player->blobs[choose(player, BLOB_KINDS)]));
	case IOCTL_IS_OBJECT_TYPE:
		return PICK(player, DRM_MODE_OBJECT_ANY, DRM_MODE_OBJECT_ANY, DRM_MODE_OBJECT_PLANE,
			    DRM_MODE_OBJECT_CRTC, DRM_MODE_OBJECT_CONNECTOR, DRM_MODE_OBJECT_FB, 7);
	case IOCTL_IS_PROPERTY:
		/* Drivers differ in which properties their planes share, so planes offer only their first. */
		object = any_object(player, DRM_MODE_OBJECT_ANY);
		if (!object->property_count)
			return NO_SUCH_ID;
		if (player->portable && object->type == DRM_MODE_OBJECT_PLANE)
			return object->properties[0].id;
		return or_wrong(player, object->properties[choose(player, object->property_count)].id);
	case IOCTL_IS_PROPERTY_VALUE:
		return player->portable ? PICK(player, 0, NO_SUCH_ID) : small(player, 80);
	case IOCTL_IS_HANDLE:
	case IOCTL_IS_SYNCOBJ:
	case IOCTL_IS_FLINK_NAME:
	case IOCTL_IS_MAGIC:
	case IOCTL_IS_LESSEE:
		return rarely(player, 3) ? small(player, 5) : 1; /* each is the lowest free number, from 1 */
	default:
		return small(player, rarely(player, 2) ? 24 : 3);
	}
}

uint64_t any_flags(struct player *player, uint64_t known)
{
	uint64_t flags = 0;

	kms_for_each_bit(bit, known)
		flags |= rarely(player, __builtin_popcountll(known) > 4 ? 6 : 2) ? kms_bit64(bit) : 0;
	return flags | (rarely(player, 32) ? kms_bit64(choose(player, 32)) : 0);
}

static uint64_t any_blob(struct player *player, const char *name)
{
	static const char *const names[BLOB_KINDS] = { "MODE_ID", "LUT", "CTM", "DAMAGE", "HDR", "DATA" };

	if (rarely(player, 5))
		return 0;
	for (size_t kind = 0; kind < BLOB_KINDS; kind++)
		if (strstr(name, names[kind]) && !rarely(player, 12))
			return from_pool(player, &player->blobs[kind]);
	return any_value(player, IOCTL_IS_BLOB);
}

static uint64_t any_fence_pointer(struct player *player)
{
	if (rarely(player, 8) || player->out_fence_count == 4)
		return PICK(player, 0, 16);
	player->out_fences[player->out_fence_count] = -1;
	return (uintptr_t)&player->out_fences[player->out_fence_count++];
}

static uint64_t any_writeback_target(struct player *player)
{
	const uint64_t id = any_value(player, IOCTL_IS_FB);

	for (size_t i = 0; i < player->fbs.count; i++)
		player->fbs.items[i].written_back |= player->fbs.items[i].id == id;
	return id;
}

uint64_t any_property_value(struct player *player, const struct known_property *property)
{
	const uint64_t *values = property->values;
	const uint32_t count = (uint32_t)min_u64(property->value_count, ARRAY_SIZE(property->values));
	const char *name = property->name;

	if (strstr(name, "FENCE_PTR"))
		return any_fence_pointer(player);
	if (strcmp(name, "IN_FENCE_FD") == 0)
		return any_descriptor(player, IOCTL_SYNC_FILE);
	if (strcmp(name, "WRITEBACK_FB_ID") == 0)
		return rarely(player, 6) ? 0 : any_writeback_target(player);
	if (property->flags & DRM_MODE_PROP_BLOB)
		return any_blob(player, name);
	if ((property->flags & DRM_MODE_PROP_EXTENDED_TYPE) == DRM_MODE_PROP_OBJECT)
		return rarely(player, 6) ? 0
					 : any_value(player, values[0] == DRM_MODE_OBJECT_FB ? IOCTL_IS_FB
											     : IOCTL_IS_CRTC);
	if (player->portable && strcmp(name, "COLOR_PIPELINE") == 0) /* a small number may be an id */
		return PICK(player, values[1], values[1], 0, NO_SUCH_ID);
	if (!count || rarely(player, 16))
		return small(player, 70);
	if (property->flags & DRM_MODE_PROP_ENUM)
		return values[choose(player, count)];
	if (property->flags & DRM_MODE_PROP_BITMASK)
		return kms_bit64(values[choose(player, count)]) |
		       (rarely(player, 3) ? kms_bit64(values[count - 1]) : 0);
	if (strncmp(name, "SRC_", 4) == 0)
		return (uint32_t)any_value(player, IOCTL_IS_FIXED);
	if (strncmp(name, "CRTC_", 5) == 0)
		return any_value(player,
				 name[5] == 'X' || name[5] == 'Y' ? IOCTL_IS_SIGNED : IOCTL_IS_PIXELS);
	return PICK(player, values[1], values[0], values[0] + 1, values[1] / 2, values[1], values[1] + 1);
}

/* Small and fast, so that commits take little time. */
struct drm_mode_modeinfo any_mode(struct player *player)
{
	const uint16_t width = rarely(player, 6) ? 32 : SCREEN_WIDTH,
		       height = rarely(player, 6) ? 32 : SCREEN_HEIGHT;
	struct drm_mode_modeinfo mode = { 2400, width, 66, 70, 80, 0, height, 50, 52, 60, .name = "small" };
	uint16_t *timings = &mode.hdisplay;

	if (!rarely(player, 6))
		return mode;
	switch (choose(player, 4)) {
	case 0:
		mode.flags = (uint32_t)any_flags(player, DRM_MODE_FLAG_ALL | DRM_MODE_FLAG_PIC_AR_MASK);
		break;
	case 1:
		timings[choose(player, 10)] = (uint16_t)or_any(player, choose(player, 100));
		break;
	case 2:
		mode.clock = (uint32_t)or_any(player, PICK(player, 0, 4800, 0x80000000));
		break;
	default:
		mode.vrefresh = mode.type = (uint32_t)small(player, 255);
	}
	return mode;
}
