#include "cuse-drm/control/new_connector.h"

#include <stdio.h>
#include <string.h>

#include "objects/connector.h"

/* The first connector that the card began with which is on a dock, or NULL. */
static const struct kms_connector_config *find_dock(const struct kms_config *card)
{
	for (size_t i = 0; i < card->connector_count; i++)
		if (card->connectors[i].dock)
			return &card->connectors[i];
	return NULL;
}

/* Linux makes a dock's encoders beforehand. Ours come on demand, so that a plain card has no idle ones. */
static int add_encoder(struct kms_device *card, uint32_t *possible_encoders, struct kms_refusal *why)
{
	const uint32_t index = card->encoder_count;

	if (index == KMS_MAX_ENCODERS)
		return refuse(why, ENOSPC, "the card has no room for another connector: it has %d encoders",
			      KMS_MAX_ENCODERS);

	const struct kms_encoder_config wanted = {
		.type = DRM_MODE_ENCODER_DPMST,
		.possible_crtcs = (uint32_t)((UINT64_C(1) << card->crtc_count) - 1),
		.possible_clones = kms_bit(index),
	};
	const struct kms_encoder_config *config = kms_config_alloc(card->config, &wanted, sizeof(wanted));

	*possible_encoders = kms_bit(index);
	return config ? kms_encoder_create(card, config, why) : refuse_no_memory(why);
}

/* Compositors know a dock's port by this, since its id changes each time that it comes back. */
static int add_path(struct kms_device *card, struct kms_connector_config *config, struct kms_refusal *why)
{
	struct kms_property_config *property = kms_config_property(card->config, &config->properties, "PATH");
	char path[32];

	if (!property)
		return refuse_no_memory(why);
	snprintf(path, sizeof(path), "mst:%u-%u", card->connectors[0] ? card->connectors[0]->base.id : 0,
		 config->type_id);
	property->blob_size = strlen(path) + 1;
	property->blob = kms_config_alloc(card->config, path, property->blob_size);
	return property->blob ? 0 : refuse_no_memory(why);
}

int control_describe_new_connector(struct kms_device *card, const char *name,
				   struct kms_connector_config *config, struct kms_refusal *why)
{
	const struct kms_connector_config *dock = find_dock(card->config);
	uint32_t type, type_id;
	int error = kms_connector_parse_name(name, &type, &type_id, why);

	if (!error && type == DRM_MODE_CONNECTOR_WRITEBACK)
		error = refuse(why, EINVAL, "%s would be a writeback connector, which has no cable", name);
	if (!error)
		error = kms_config_init_connector(card->config, config, type, type_id, why);
	if (!error && type == DRM_MODE_CONNECTOR_DisplayPort)
		error = add_path(card, config, why);
	if (error)
		return error;
	if (!dock || dock->type != type)
		return add_encoder(card, &config->possible_encoders, why);
	config->dock = dock->dock;
	config->possible_encoders = dock->possible_encoders;
	config->max_clock_khz = dock->max_clock_khz;
	return 0;
}
