/* The hardware that sequences run on. */
#include <string.h>

#include "objects/card/card.h"
#include "objects/kms/config_build.h"
#include "test/fuzz/inside/world.h"

#define SPOILT_VARIANT 255

static void make_picky(struct kms_config *config)
{
	static const struct kms_modifier_limits tiled = { I915_FORMAT_MOD_X_TILED, 40, 2 };
	static const struct kms_dock_config dock = { 80000000 };
	static const uint32_t formats[] = { DRM_FORMAT_XRGB8888, DRM_FORMAT_NV12, DRM_FORMAT_RGB332 };
	static const struct kms_format_modifier pairs[] = { { DRM_FORMAT_XRGB8888, DRM_FORMAT_MOD_LINEAR },
							    { DRM_FORMAT_XRGB8888, I915_FORMAT_MOD_X_TILED },
							    { DRM_FORMAT_NV12, DRM_FORMAT_MOD_LINEAR },
							    { DRM_FORMAT_RGB332, DRM_FORMAT_MOD_LINEAR } };

	config->limits = (struct kms_card_limits){ 4000, 3, 14000000, 200000, 5, &tiled, 1, &dock, 1 };
	config->quota = (struct kms_quota){
		{ [KMS_BUFFER_BYTES] = 150000, [KMS_BLOB_BYTES] = 4000, [KMS_OBJECTS] = 24 }
	};
	config->max_width = 90;
	config->crtcs[0].max_active_planes = 2;
	config->crtcs[1].needs_primary = true;
	config->planes[0].limits.must_cover_crtc = true;
	config->planes[1].limits = (struct kms_plane_limits){ 0.5, 2, 8, 8, 64, 48, 2, 4, false };
	config->planes[1].formats = formats;
	config->planes[1].format_count = ARRAY_SIZE(formats);
	config->planes[1].modifiers = pairs;
	config->planes[1].modifier_count = ARRAY_SIZE(pairs);
	config->planes[1].possible_crtcs = 3;
	config->connectors[0].dock = config->connectors[1].dock = 1;
	config->connectors[1].possible_encoders = 3;
	config->connectors[1].no_hotplug = true;
	config->encoders[1].possible_crtcs = 2;
	config->encoders[0].possible_clones = 1;
}

static void make_legacy(struct kms_config *config)
{
	config->caps = (struct kms_caps){ .dumb_buffer = true };
	for (size_t i = 0; i < config->plane_count; i++)
		config->planes[i].properties.count = 0;
	config->planes[2].type = KMS_PLANE_OVERLAY;
	config->crtcs[0].needs_primary = true;
	config->crtcs[1].gamma_size = 0;
}

static void add_vendor_properties(struct kms_config *config)
{
	static const struct drm_mode_property_enum names[] = { { 1, "one" }, { 4, "four" } };
	static const struct kms_property_config properties[] = {
		{ "range", DRM_MODE_PROP_RANGE, 2, 9, .has_value = true, .value = 3 },
		{ "blob", DRM_MODE_PROP_BLOB },
		{ "fixed", DRM_MODE_PROP_BLOB | DRM_MODE_PROP_IMMUTABLE, .blob = "abc", .blob_size = 3 },
		{ "mask", DRM_MODE_PROP_BITMASK, .enums = names, .enum_count = 2 },
		{ "ACTIVE", DRM_MODE_PROP_RANGE | DRM_MODE_PROP_ATOMIC, 0, 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(properties); i++)
		*kms_config_property(config, &config->crtcs[0].properties, properties[i].name) =
			properties[i];
	config->caps.cursor_hotspot = true;
	config->caps.syncobj_timeline = false;
}

/* Each type once, with tables that the player's blobs fit. Only one plane has it, since cards are made often.
 */
static void add_pipeline(struct kms_config *config)
{
	static const struct kms_pipeline_config pipeline = {
		5,
		{
			{ KMS_COLOROP_CURVE, .curves = KMS_ALL_CURVES },
			{ KMS_COLOROP_MULTIPLIER },
			{ KMS_COLOROP_MATRIX, .no_bypass = true },
			{ KMS_COLOROP_LUT_1D, .size = 5 },
			{ KMS_COLOROP_LUT_3D, .size = 2 },
		}
	};

	config->planes[0].pipelines = &pipeline;
	config->planes[0].pipeline_count = 1;
	for (size_t i = 1; i < config->plane_count; i++)
		kms_config_property(config, &config->planes[i].properties, "COLOR_PIPELINE")->absent = true;
}

static void add_rules(struct kms_config *config)
{
	static const uint64_t turned[] = { DRM_MODE_ROTATE_90 | DRM_MODE_ROTATE_270 }, clear[] = { 0 };
	const struct kms_values any = { .all = true };

	kms_config_property(config, &config->planes[0].properties, "rotation")->rules =
		(struct kms_property_rules){ { .items = turned, .count = 1 }, any };
	kms_config_property(config, &config->planes[1].properties, "alpha")->rules.refused =
		(struct kms_values){ .items = clear, .count = 1 };
	kms_config_property(config, &config->crtcs[0].properties, "CTM")->rules.need_modeset = any;
}

/* Any of these goes with any variant. */
static void add_traits(struct kms_config *config, struct player *player)
{
	config->traits.needs_damage = rarely(player, 4);
	config->traits.no_vblank = rarely(player, 8);
	config->traits.maps_imported = rarely(player, 2);
	config->traits.strict_async = rarely(player, 2);
	config->traits.pitch_align = rarely(player, 4) ? 256 : 0;
	if (rarely(player, 4) && config->caps.atomic)
		add_rules(config);
	if (rarely(player, 8))
		kms_config_set_release(
			config, (uint32_t)PICK(player, KMS_LINUX(5, 15), KMS_LINUX(6, 1), KMS_LINUX(6, 8)));
}

/* One description in many is broken, and must be refused with a reason. */
static void spoil(struct kms_config *config, struct player *player)
{
	struct kms_property_config *property = &config->planes[0].properties.items[0];
	uint32_t *const numbers[] = {
		&config->min_width,
		&config->planes[0].possible_crtcs,
		&config->planes[0].type,
		&config->crtcs[0].gamma_size,
		&config->connectors[0].type,
		&config->connectors[0].dock,
		&config->connectors[0].possible_encoders,
		&config->connectors[0].monitor.status,
		&config->traits.pitch_align,
		&property->flags,
	};

	*numbers[choose(player, ARRAY_SIZE(numbers))] = (uint32_t)PICK(player, 0, 7, 10, 1 << 20);
	if (rarely(player, 2))
		strcpy(property->name, rarely(player, 2) ? "alpha" : "unheard of");
}

static struct kms_config *describe(struct player *player, uint32_t variant)
{
	static const char *const names[] = { "HDMI-A-1", "eDP-1", "Writeback-1" };
	static const struct drm_mode_modeinfo modes[] = {
		{ 2400, 64, 66, 70, 80, 0, 48, 50, 52, 60, .name = "64x48" },
		{ 1200, 32, 66, 70, 80, 0, 32, 50, 52, 60, .name = "32x32" }
	};
	struct kms_config *config = kms_config_create();

	if (variant == NO_KMS_VARIANT) {
		config->no_kms = true;
		return config;
	}
	config->release = variant / 24 % 2 ? KMS_LINUX_NEWEST : KMS_LINUX_USUAL;
	kms_config_add_crtcs(config, 2, 1, NULL);
	add_pipeline(config);
	config->render_node = true;
	config->quota.limits[KMS_BUFFER_BYTES] = 1 << 22;
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		struct kms_connector_config *connector;
		uint32_t type, type_id;

		kms_connector_parse_name(names[i], &type, &type_id, NULL);
		kms_config_add_connector(config, type, type_id, &connector, NULL);
		config->encoders[i].possible_clones = 7;
		if (type == DRM_MODE_CONNECTOR_WRITEBACK)
			continue;
		connector->monitor = (struct kms_monitor){ KMS_CONNECTED, .modes = modes,
							   .mode_count = ARRAY_SIZE(modes) };
		*kms_config_property(config, &connector->properties, "vrr_capable") =
			(struct kms_property_config){ "vrr_capable", .has_value = true, .value = 1 };
	}
	config->pace = variant / 8 % 3;
	config->fbdev = variant % 8 == 3 || variant % 16 == 5;
	if (variant % 8 == 4 || variant % 8 == 5)
		make_picky(config);
	else if (variant % 8 == LEGACY_VARIANT)
		make_legacy(config);
	else if (variant % 8 == 7)
		add_vendor_properties(config);
	add_traits(config, player);
	if (variant == SPOILT_VARIANT)
		spoil(config, player);
	return config;
}

bool world_add_card(struct world *world, uint32_t variant)
{
	struct kms_refusal why = { "" };

	note(world, "card variant %u", variant);
	if (kms_device_create(describe(&world->player, variant), &world->clock,
			      &world->cards[world->card_count], &why)) {
		if (!why.text[0])
			finding("a description was refused without a reason");
		if (variant != SPOILT_VARIANT)
			finding("%s", why.text);
		return false;
	}
	world->card_count++;
	outside_listen(world);
	return true;
}
