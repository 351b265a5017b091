/* Further cards like the first. Its files are not read again, since they may be pipes. */
#include "cuse-drm/describe/card.h"

struct copier {
	struct kms_config *config;
	bool failed;
};

static void *copy(struct copier *copier, const void *items, size_t count, size_t size)
{
	if (!items || count == 0)
		return NULL;

	void *result = kms_config_alloc(copier->config, items, count * size);
	copier->failed |= !result;
	return result;
}

#define OWN(copier, items, count) ((items) = copy(copier, items, count, sizeof(*(items))))

static void own_properties(struct copier *copier, struct kms_property_list *list)
{
	OWN(copier, list->items, list->count);
	for (size_t i = 0; list->items && i < list->count; i++) {
		struct kms_property_config *property = &list->items[i];

		OWN(copier, property->enums, property->enum_count);
		property->blob = copy(copier, property->blob, property->blob_size, 1);
	}
}

int describe_copy_card(struct describe_cards *cards, const struct kms_config *original,
		       struct kms_refusal *why)
{
	struct kms_config *config;
	const int ret = describe_new_card(cards, &config, why);

	if (ret < 0)
		return ret;

	struct kms_allocation *allocations = config->allocations;
	struct copier copier = { .config = config };

	*config = *original;
	config->allocations = allocations;
	OWN(&copier, config->limits.modifiers, config->limits.modifier_count);
	OWN(&copier, config->limits.docks, config->limits.dock_count);
	for (size_t i = 0; i < config->crtc_count; i++)
		own_properties(&copier, &config->crtcs[i].properties);
	for (size_t i = 0; i < config->plane_count; i++) {
		struct kms_plane_config *plane = &config->planes[i];

		OWN(&copier, plane->formats, plane->format_count);
		OWN(&copier, plane->modifiers, plane->modifier_count);
		own_properties(&copier, &plane->properties);
	}
	for (size_t i = 0; i < config->connector_count; i++) {
		struct kms_connector_config *connector = &config->connectors[i];

		OWN(&copier, connector->monitor.edid, connector->monitor.edid_size);
		OWN(&copier, connector->monitor.modes, connector->monitor.mode_count);
		own_properties(&copier, &connector->properties);
	}
	return copier.failed ? refuse_no_memory(why) : 0;
}
