/* Learning the card's objects and their properties, as any client would. */
#include <string.h>

#include "test/fuzz/player/player.h"

const struct known_property *known_property(const struct known_object *object, const char *name)
{
	for (size_t i = 0; i < object->property_count; i++)
		if (strcmp(object->properties[i].name, name) == 0)
			return &object->properties[i];
	return NULL;
}

static void learn_property(struct player *player, struct known_property *known, uint32_t id)
{
	const struct known_property *seen = player->seen[id % ARRAY_SIZE(player->seen)];

	if (seen && seen->id == id) {
		*known = *seen;
		return;
	}

	const size_t used = player->arena_used;
	uint64_t *values = player_alloc(player, sizeof(known->values));
	struct drm_mode_get_property get = { (uintptr_t)values, .prop_id = id,
					     .count_values = ARRAY_SIZE(known->values) };

	player_ask(player, DRM_IOCTL_MODE_GETPROPERTY, &get);
	*known = (struct known_property){ id, get.flags, get.count_values };
	memcpy(known->name, get.name, sizeof(known->name));
	memcpy(known->values, values, sizeof(known->values));
	player->arena_used = used;
}

static void learn_objects(struct player *player, uint64_t address, uint32_t count, uint32_t type)
{
	uint32_t *ids = player_alloc(player, PLAYER_PROPERTIES * sizeof(*ids));
	uint64_t *values = player_alloc(player, PLAYER_PROPERTIES * sizeof(*values));

	for (size_t i = 0; i < min_u64(count, PLAYER_OBJECTS) && player->object_count < PLAYER_OBJECTS; i++) {
		struct known_object *object = &player->objects[player->object_count];
		struct drm_mode_obj_get_properties get = { (uintptr_t)ids, (uintptr_t)values,
							   PLAYER_PROPERTIES,
							   ((const uint32_t *)(uintptr_t)address)[i], type };
		const bool has_any = player_ask(player, DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &get) == 0;

		object->id = get.obj_id;
		object->type = type;
		object->property_count = has_any ? min_u64(get.count_props, PLAYER_PROPERTIES) : 0;
		for (size_t k = 0; k < object->property_count; k++) {
			learn_property(player, &object->properties[k], ids[k]);
			player->seen[ids[k] % ARRAY_SIZE(player->seen)] = &object->properties[k];
		}
		player->object_count++;
	}
}

static uint64_t id_array(struct player *player)
{
	return (uintptr_t)player_alloc(player, PLAYER_OBJECTS * sizeof(uint32_t));
}

/* The committed value of an object's property, or 0. The object gets to know the property too. */
static uint64_t read_named(struct player *player, struct known_object *object, const char *name)
{
	const size_t used = player->arena_used;
	uint32_t *ids = player_alloc(player, PLAYER_PROPERTIES * sizeof(*ids));
	uint64_t *values = player_alloc(player, PLAYER_PROPERTIES * sizeof(*values));
	struct drm_mode_obj_get_properties get = { (uintptr_t)ids, (uintptr_t)values, PLAYER_PROPERTIES,
						   object->id };
	const bool has_any = player_ask(player, DRM_IOCTL_MODE_OBJ_GETPROPERTIES, &get) == 0;
	uint64_t value = 0;

	for (size_t i = 0; has_any && i < min_u64(get.count_props, PLAYER_PROPERTIES); i++) {
		struct known_property property;

		learn_property(player, &property, ids[i]);
		if (strcmp(property.name, name) != 0)
			continue;
		value = values[i];
		if (!known_property(object, name) && object->property_count < PLAYER_PROPERTIES)
			object->properties[object->property_count++] = property;
	}
	player->arena_used = used;
	return value;
}

/* Only the first plane's first pipeline, or colorops would crowd out all else. */
static void learn_pipeline(struct player *player, struct known_object *plane)
{
	struct drm_set_client_cap cap = { DRM_CLIENT_CAP_PLANE_COLOR_PIPELINE, 1 };
	uint32_t *id = player_alloc(player, sizeof(*id));

	if (player_ask(player, DRM_IOCTL_SET_CLIENT_CAP, &cap))
		return;
	read_named(player, plane, "COLOR_PIPELINE");

	const struct known_property *choices = known_property(plane, "COLOR_PIPELINE");

	*id = choices ? (uint32_t)choices->values[1] : 0;
	while (*id && player->object_count < PLAYER_OBJECTS) {
		learn_objects(player, (uintptr_t)id, 1, DRM_MODE_OBJECT_COLOROP);
		*id = (uint32_t)read_named(player, &player->objects[player->object_count - 1], "NEXT");
	}
	cap.value = 0;
	player_ask(player, DRM_IOCTL_SET_CLIENT_CAP, &cap);
}

void player_discover(struct player *player)
{
	static const uint64_t caps[] = { DRM_CLIENT_CAP_UNIVERSAL_PLANES, DRM_CLIENT_CAP_ATOMIC,
					 DRM_CLIENT_CAP_WRITEBACK_CONNECTORS,
					 DRM_CLIENT_CAP_CURSOR_PLANE_HOTSPOT };
	struct drm_mode_card_res card = { .crtc_id_ptr = id_array(player),
					  .connector_id_ptr = id_array(player),
					  .encoder_id_ptr = id_array(player),
					  .count_crtcs = PLAYER_OBJECTS,
					  .count_connectors = PLAYER_OBJECTS,
					  .count_encoders = PLAYER_OBJECTS };
	struct drm_mode_get_plane_res planes = { id_array(player), PLAYER_OBJECTS };

	for (size_t i = 0; i < ARRAY_SIZE(caps); i++)
		player_ask(player, DRM_IOCTL_SET_CLIENT_CAP, &(struct drm_set_client_cap){ caps[i], 1 });
	if (player_ask(player, DRM_IOCTL_MODE_GETRESOURCES, &card) ||
	    player_ask(player, DRM_IOCTL_MODE_GETPLANERESOURCES, &planes))
		return;
	player->object_count = 0;
	memset(player->seen, 0, sizeof(player->seen));
	learn_objects(player, card.crtc_id_ptr, card.count_crtcs, DRM_MODE_OBJECT_CRTC);
	learn_objects(player, card.connector_id_ptr, card.count_connectors, DRM_MODE_OBJECT_CONNECTOR);

	const size_t first_plane = player->object_count;

	learn_objects(player, planes.plane_id_ptr, planes.count_planes, DRM_MODE_OBJECT_PLANE);
	learn_objects(player, card.encoder_id_ptr, card.count_encoders, DRM_MODE_OBJECT_ENCODER);
	if (first_plane < player->object_count)
		learn_pipeline(player, &player->objects[first_plane]);
}
