#include "objects/kms/property_class.h"

#include <string.h>

#include "objects/core/device.h"
#include "objects/core/file.h"
#include "objects/kms/connector.h"
#include "objects/kms/crtc.h"
#include "objects/kms/plane.h"
#include "objects/kms/property.h"

static bool card_is_atomic(const struct kms_object *object)
{
	return object->device->config->caps.atomic;
}

static bool card_has_modifiers(const struct kms_object *object)
{
	return object->device->config->caps.modifiers;
}

static bool needs_hotspot(const struct kms_object *object)
{
	return object->device->config->caps.cursor_hotspot &&
	       ((const struct kms_plane *)object)->config->type == KMS_PLANE_CURSOR;
}

static bool flips_async(const struct kms_object *object)
{
	return card_has_modifiers(object) && object->device->config->caps.async_flip;
}

static bool is_writeback(const struct kms_object *object)
{
	return kms_connector_is_writeback((const struct kms_connector *)object);
}

static bool has_cable(const struct kms_object *object)
{
	const struct kms_connector *connector = (const struct kms_connector *)object;

	return !is_writeback(object) && !connector->config.no_edid &&
	       (connector->config.type != DRM_MODE_CONNECTOR_VIRTUAL || connector->config.monitor.edid);
}

static bool is_on_dock(const struct kms_object *object)
{
	const struct kms_connector_config *config = &((const struct kms_connector *)object)->config;

	return config->dock || (object->device->running && config->type == DRM_MODE_CONNECTOR_DisplayPort);
}

static bool knows_pipelines(const struct kms_file *file)
{
	return file->caps.color_pipeline;
}

static bool lacks_pipelines(const struct kms_file *file)
{
	return !file->caps.color_pipeline;
}

/* clang-format off */
#define NAMES(list, ...) static const struct drm_mode_property_enum list[] = { __VA_ARGS__ }

NAMES(plane_types, { 0, "Overlay" }, { 1, "Primary" }, { 2, "Cursor" });
NAMES(rotations, { 0, "rotate-0" }, { 1, "rotate-90" }, { 2, "rotate-180" }, { 3, "rotate-270" },
      { 4, "reflect-x" }, { 5, "reflect-y" });
NAMES(blends, { 2, "None" }, { 0, "Pre-multiplied" }, { 1, "Coverage" });
NAMES(filters, { 0, "Default" }, { 1, "Nearest Neighbor" });
NAMES(encodings, { 0, "ITU-R BT.601 YCbCr" }, { 1, "ITU-R BT.709 YCbCr" }, { 2, "ITU-R BT.2020 YCbCr" });
NAMES(ranges, { 0, "YCbCr limited range" }, { 1, "YCbCr full range" });
NAMES(no_pipeline, { 0, "Bypass" });
NAMES(colorop_types, { 0, "1D Curve" }, { 1, "1D LUT" }, { 2, "3x4 Matrix" }, { 3, "Multiplier" }, { 4, "3D LUT" });
NAMES(curves, { 0, "sRGB EOTF" }, { 1, "sRGB Inverse EOTF" }, { 2, "PQ 125 EOTF" }, { 3, "PQ 125 Inverse EOTF" },
      { 4, "BT.2020 Inverse OETF" }, { 5, "BT.2020 OETF" }, { 6, "Gamma 2.2" }, { 7, "Gamma 2.2 Inverse" });
NAMES(linear, { 0, "Linear" });
NAMES(tetrahedral, { 0, "Tetrahedral" });
NAMES(power_levels, { 0, "On" }, { 1, "Standby" }, { 2, "Suspend" }, { 3, "Off" });
NAMES(link_states, { 0, "Good" }, { 1, "Bad" });
NAMES(hdmi_colorspaces, { 0, "Default" }, { 1, "SMPTE_170M_YCC" }, { 2, "BT709_YCC" }, { 3, "XVYCC_601" },
      { 4, "XVYCC_709" }, { 5, "SYCC_601" }, { 6, "opYCC_601" }, { 7, "opRGB" }, { 8, "BT2020_CYCC" },
      { 9, "BT2020_RGB" }, { 10, "BT2020_YCC" }, { 11, "DCI-P3_RGB_D65" }, { 12, "DCI-P3_RGB_Theater" });
NAMES(dp_colorspaces, { 0, "Default" }, { 2, "BT709_YCC" }, { 3, "XVYCC_601" }, { 4, "XVYCC_709" },
      { 5, "SYCC_601" }, { 6, "opYCC_601" }, { 7, "opRGB" }, { 8, "BT2020_CYCC" }, { 9, "BT2020_RGB" },
      { 10, "BT2020_YCC" }, { 11, "DCI-P3_RGB_D65" }, { 13, "RGB_WIDE_FIXED" }, { 14, "RGB_WIDE_FLOAT" },
      { 15, "BT601_YCC" });
NAMES(rgb_ranges, { 0, "Automatic" }, { 1, "Full" }, { 2, "Limited 16:235" });
NAMES(content_types, { 0, "No Data" }, { 1, "Graphics" }, { 2, "Photo" }, { 3, "Cinema" }, { 4, "Game" });
NAMES(protections, { 0, "Undesired" }, { 1, "Desired" }, { 2, "Enabled" });
NAMES(hdcp_types, { 0, "HDCP Type0" }, { 1, "HDCP Type1" });
NAMES(scalings, { 0, "None" }, { 1, "Full" }, { 2, "Center" }, { 3, "Full aspect" });
NAMES(orientations, { 0, "Normal" }, { 1, "Upside Down" }, { 2, "Left Side Up" }, { 3, "Right Side Up" });
NAMES(panel_types, { 0, "unknown" }, { 1, "OLED" });
NAMES(dp_plugs, { 0, "Unknown" }, { 1, "VGA" }, { 3, "DVI-D" }, { 11, "HDMI" }, { 10, "DP" }, { 18, "Wireless" },
      { 15, "Native" });
NAMES(dvi_plugs, { 0, "Unknown" }, { 3, "DVI-D" }, { 4, "DVI-A" });
NAMES(dvi_choices, { 0, "Automatic" }, { 3, "DVI-D" }, { 4, "DVI-A" });
NAMES(tv_plugs, { 0, "Unknown" }, { 5, "Composite" }, { 6, "SVIDEO" }, { 8, "Component" }, { 9, "SCART" });
NAMES(tv_choices, { 0, "Automatic" }, { 5, "Composite" }, { 6, "SVIDEO" }, { 8, "Component" }, { 9, "SCART" });
NAMES(tv_modes, { 0, "NTSC" }, { 1, "NTSC-443" }, { 2, "NTSC-J" }, { 3, "PAL" }, { 4, "PAL-M" }, { 5, "PAL-N" },
      { 6, "SECAM" }, { 7, "Mono" });

/* Definitions: a name, extra flags, what the type needs, and for most an initial value. */
#define ATOMIC DRM_MODE_PROP_ATOMIC
#define FIXED DRM_MODE_PROP_IMMUTABLE
#define RANGE(name, bits, low, high, first) { name, DRM_MODE_PROP_RANGE | (bits), low, high, .value = (first) }
#define SIGNED(name, bits, low, first) \
	{ name, DRM_MODE_PROP_SIGNED_RANGE | (bits), (uint64_t)(low), INT32_MAX, .value = (uint64_t)(first) }
#define LISTED(name, bits, list, first) \
	{ name, bits, .enums = (list), .enum_count = ARRAY_SIZE(list), .value = (first) }
#define ENUM(name, bits, list) LISTED(name, DRM_MODE_PROP_ENUM | (bits), list, 0)
#define BLOB(name, bits) { name, DRM_MODE_PROP_BLOB | (bits), .value = 0 }
#define OBJECT(name, type) { name, DRM_MODE_PROP_OBJECT | ATOMIC, .object_type = DRM_MODE_OBJECT_##type }

#define PLANE DRM_MODE_OBJECT_PLANE
#define CRTC DRM_MODE_OBJECT_CRTC
#define CONNECTOR DRM_MODE_OBJECT_CONNECTOR
#define COLOROP DRM_MODE_OBJECT_COLOROP
#define IN(kind, how, member) .storage = KMS_STORE_##how, .offset = offsetof(struct kms_##kind##_state, member)
#define AS(how) .storage = KMS_STORE_##how
#define ESSENTIAL(condition) .presence = KMS_ESSENTIAL, .applies = (condition)
#define USUAL(condition) .presence = KMS_USUAL, .applies = (condition)
#define SINCE(major, minor) .since = KMS_LINUX(major, minor)
#define ON(types) .connector_types = (types)

#define TYPE(name) (1u << DRM_MODE_CONNECTOR_##name)
#define HDMI (TYPE(HDMIA) | TYPE(HDMIB))
#define DP (TYPE(DisplayPort) | TYPE(eDP))
#define PANEL (TYPE(eDP) | TYPE(LVDS) | TYPE(DSI) | TYPE(DPI))
#define TV (TYPE(Composite) | TYPE(SVIDEO) | TYPE(Component) | TYPE(9PinDIN) | TYPE(TV))

static const struct kms_property_class classes[] = {
	{ PLANE, ENUM("type", FIXED, plane_types), ESSENTIAL(NULL) },
	{ PLANE, OBJECT("FB_ID", FB), IN(plane, FB, fb), ESSENTIAL(card_is_atomic) },
	{ PLANE, SIGNED("IN_FENCE_FD", ATOMIC, -1, -1), AS(IN_FENCE), USUAL(card_is_atomic) },
	{ PLANE, OBJECT("CRTC_ID", CRTC), IN(plane, CRTC, crtc), ESSENTIAL(card_is_atomic) },
	{ PLANE, SIGNED("CRTC_X", ATOMIC, INT32_MIN, 0), IN(plane, SIGNED, crtc_x), ESSENTIAL(card_is_atomic) },
	{ PLANE, SIGNED("CRTC_Y", ATOMIC, INT32_MIN, 0), IN(plane, SIGNED, crtc_y), ESSENTIAL(card_is_atomic) },
	{ PLANE, RANGE("CRTC_W", ATOMIC, 0, INT32_MAX, 0), IN(plane, NUMBER, crtc_w), ESSENTIAL(card_is_atomic) },
	{ PLANE, RANGE("CRTC_H", ATOMIC, 0, INT32_MAX, 0), IN(plane, NUMBER, crtc_h), ESSENTIAL(card_is_atomic) },
	{ PLANE, RANGE("SRC_X", ATOMIC, 0, UINT32_MAX, 0), IN(plane, NUMBER, src_x), ESSENTIAL(card_is_atomic) },
	{ PLANE, RANGE("SRC_Y", ATOMIC, 0, UINT32_MAX, 0), IN(plane, NUMBER, src_y), ESSENTIAL(card_is_atomic) },
	{ PLANE, RANGE("SRC_W", ATOMIC, 0, UINT32_MAX, 0), IN(plane, NUMBER, src_w), ESSENTIAL(card_is_atomic) },
	{ PLANE, RANGE("SRC_H", ATOMIC, 0, UINT32_MAX, 0), IN(plane, NUMBER, src_h), ESSENTIAL(card_is_atomic) },
	{ PLANE, BLOB("IN_FORMATS", FIXED), USUAL(card_has_modifiers) },
	{ PLANE, BLOB("IN_FORMATS_ASYNC", FIXED), USUAL(flips_async), SINCE(6, 16) },
	{ PLANE, BLOB("SIZE_HINTS", FIXED), AS(FIXED), SINCE(6, 10) },
	{ PLANE, SIGNED("HOTSPOT_X", 0, INT32_MIN, 0), IN(plane, SIGNED, hotspot_x), USUAL(needs_hotspot), SINCE(6, 8) },
	{ PLANE, SIGNED("HOTSPOT_Y", 0, INT32_MIN, 0), IN(plane, SIGNED, hotspot_y), USUAL(needs_hotspot), SINCE(6, 8) },
	{ PLANE, RANGE("zpos", 0, 0, 255, 0), IN(plane, NUMBER, zpos) },
	{ PLANE, RANGE("alpha", 0, 0, UINT16_MAX, UINT16_MAX), IN(plane, NUMBER, alpha) },
	{ PLANE, ENUM("pixel blend mode", 0, blends), IN(plane, NUMBER, blend) },
	{ PLANE, LISTED("rotation", DRM_MODE_PROP_BITMASK, rotations, DRM_MODE_ROTATE_0), IN(plane, NUMBER, rotation) },
	{ PLANE, ENUM("SCALING_FILTER", 0, filters), IN(plane, NUMBER, filter) },
	{ PLANE, ENUM("COLOR_ENCODING", 0, encodings), IN(plane, NUMBER, encoding), .hidden = knows_pipelines },
	{ PLANE, ENUM("COLOR_RANGE", 0, ranges), IN(plane, NUMBER, range), .hidden = knows_pipelines },
	{ PLANE, ENUM("COLOR_PIPELINE", ATOMIC, no_pipeline), IN(plane, NUMBER, pipeline), .hidden = lacks_pipelines,
	  .create = kms_colorops_create, .since = KMS_PIPELINES_SINCE },
	{ PLANE, BLOB("FB_DAMAGE_CLIPS", ATOMIC), IN(plane, BLOB, damage), .one_commit = true,
	  .element_size = sizeof(struct drm_mode_rect) },

	{ COLOROP, ENUM("TYPE", FIXED, colorop_types), AS(FIXED) },
	{ COLOROP, RANGE("BYPASS", ATOMIC, 0, 1, 1), IN(colorop, NUMBER, bypass) },
	{ COLOROP, { "NEXT", DRM_MODE_PROP_OBJECT | FIXED | ATOMIC, .object_type = COLOROP }, AS(FIXED) },
	{ COLOROP, ENUM("CURVE_1D_TYPE", ATOMIC, curves), IN(colorop, NUMBER, curve) },
	{ COLOROP, RANGE("SIZE", FIXED | ATOMIC, 0, UINT32_MAX, 0), AS(FIXED) },
	{ COLOROP, ENUM("LUT1D_INTERPOLATION", 0, linear), IN(colorop, NUMBER, interpolation) },
	{ COLOROP, ENUM("LUT3D_INTERPOLATION", 0, tetrahedral), IN(colorop, NUMBER, interpolation) },
	{ COLOROP, BLOB("DATA", ATOMIC), IN(colorop, BLOB, data) },
	{ COLOROP, RANGE("MULTIPLIER", ATOMIC, 0, UINT64_MAX, 0), IN(colorop, WIDE, multiplier) },

	{ CRTC, RANGE("ACTIVE", ATOMIC, 0, 1, 0), IN(crtc, NUMBER, active), ESSENTIAL(card_is_atomic) },
	{ CRTC, BLOB("MODE_ID", ATOMIC), IN(crtc, MODE, mode_blob), ESSENTIAL(card_is_atomic) },
	{ CRTC, RANGE("OUT_FENCE_PTR", ATOMIC, 0, UINT64_MAX, 0), AS(OUT_FENCE), USUAL(card_is_atomic) },
	{ CRTC, RANGE("VRR_ENABLED", 0, 0, 1, 0), IN(crtc, NUMBER, vrr_enabled), USUAL(card_is_atomic) },
	{ CRTC, BLOB("DEGAMMA_LUT", 0), IN(crtc, BLOB, degamma_lut), .element_size = sizeof(struct drm_color_lut) },
	{ CRTC, RANGE("DEGAMMA_LUT_SIZE", FIXED, 0, UINT32_MAX, 256), AS(FIXED) },
	{ CRTC, BLOB("CTM", 0), IN(crtc, BLOB, ctm), .blob_size = sizeof(struct drm_color_ctm) },
	{ CRTC, BLOB("GAMMA_LUT", 0), IN(crtc, BLOB, gamma_lut), .element_size = sizeof(struct drm_color_lut) },
	{ CRTC, RANGE("GAMMA_LUT_SIZE", FIXED, 0, UINT32_MAX, 256), AS(FIXED) },
	{ CRTC, RANGE("SHARPNESS_STRENGTH", 0, 0, 255, 0), IN(crtc, NUMBER, sharpness), SINCE(6, 19) },
	{ CRTC, RANGE("BACKGROUND_COLOR", 0, 0, UINT64_MAX, UINT64_C(0xffff) << 48), IN(crtc, WIDE, background),
	  SINCE(7, 1) },

	{ CONNECTOR, BLOB("EDID", FIXED), USUAL(has_cable), ON(TYPE(VIRTUAL)) },
	{ CONNECTOR, ENUM("DPMS", 0, power_levels), AS(DPMS), ESSENTIAL(NULL) },
	{ CONNECTOR, ENUM("link-status", 0, link_states), IN(connector, NUMBER, link_status), USUAL(NULL) },
	{ CONNECTOR, RANGE("non-desktop", FIXED, 0, 1, 0), USUAL(NULL) },
	{ CONNECTOR, BLOB("TILE", FIXED), USUAL(NULL) },
	{ CONNECTOR, OBJECT("CRTC_ID", CRTC), IN(connector, CRTC, crtc), ESSENTIAL(card_is_atomic) },
	{ CONNECTOR, BLOB("PATH", FIXED), USUAL(is_on_dock) },
	{ CONNECTOR, RANGE("WRITEBACK_OUT_FENCE_PTR", ATOMIC, 0, UINT64_MAX, 0), AS(OUT_FENCE), ESSENTIAL(is_writeback) },
	{ CONNECTOR, OBJECT("WRITEBACK_FB_ID", FB), AS(WRITEBACK_FB), ESSENTIAL(is_writeback) },
	{ CONNECTOR, BLOB("WRITEBACK_PIXEL_FORMATS", FIXED | ATOMIC), ESSENTIAL(is_writeback) },
	{ CONNECTOR, RANGE("max bpc", 0, 8, 16, 8), IN(connector, NUMBER, max_bpc), ON(HDMI) },
	{ CONNECTOR, RANGE("max bpc", 0, 6, 16, 8), IN(connector, NUMBER, max_bpc), ON(DP) },
	{ CONNECTOR, ENUM("Colorspace", 0, hdmi_colorspaces), IN(connector, NUMBER, colorspace), ON(HDMI) },
	{ CONNECTOR, ENUM("Colorspace", 0, dp_colorspaces), IN(connector, NUMBER, colorspace), ON(DP) },
	{ CONNECTOR, BLOB("HDR_OUTPUT_METADATA", 0), IN(connector, BLOB, hdr_metadata), ON(HDMI | DP),
	  .blob_size = sizeof(struct hdr_output_metadata) },
	{ CONNECTOR, ENUM("Broadcast RGB", 0, rgb_ranges), IN(connector, NUMBER, broadcast_rgb), ON(HDMI | DP) },
	{ CONNECTOR, ENUM("content type", 0, content_types), IN(connector, NUMBER, content_type), ON(HDMI) },
	{ CONNECTOR, ENUM("Content Protection", 0, protections), IN(connector, NUMBER, content_protection),
	  ON(HDMI | TYPE(DisplayPort)) },
	{ CONNECTOR, ENUM("HDCP Content Type", 0, hdcp_types), IN(connector, NUMBER, hdcp_content_type),
	  ON(HDMI | TYPE(DisplayPort)) },
	{ CONNECTOR, RANGE("vrr_capable", FIXED, 0, 1, 0), ON(HDMI | DP) },
	{ CONNECTOR, ENUM("scaling mode", 0, scalings), IN(connector, NUMBER, scaling), ON(PANEL) },
	{ CONNECTOR, ENUM("panel orientation", FIXED, orientations), ON(PANEL) },
	{ CONNECTOR, ENUM("panel_type", FIXED, panel_types), ON(PANEL), SINCE(7, 1) },
	{ CONNECTOR, RANGE("left margin", 0, 0, 100, 0), IN(connector, NUMBER, margins.left), ON(HDMI | TV) },
	{ CONNECTOR, RANGE("right margin", 0, 0, 100, 0), IN(connector, NUMBER, margins.right), ON(HDMI | TV) },
	{ CONNECTOR, RANGE("top margin", 0, 0, 100, 0), IN(connector, NUMBER, margins.top), ON(HDMI | TV) },
	{ CONNECTOR, RANGE("bottom margin", 0, 0, 100, 0), IN(connector, NUMBER, margins.bottom), ON(HDMI | TV) },
	{ CONNECTOR, ENUM("subconnector", FIXED, dp_plugs), ON(TYPE(DisplayPort)) },
	{ CONNECTOR, ENUM("subconnector", FIXED, dvi_plugs), ON(TYPE(DVII)) },
	{ CONNECTOR, ENUM("subconnector", FIXED, tv_plugs), ON(TV) },
	{ CONNECTOR, ENUM("select subconnector", 0, dvi_choices), IN(connector, NUMBER, select_subconnector),
	  ON(TYPE(DVII)) },
	{ CONNECTOR, ENUM("select subconnector", 0, tv_choices), IN(connector, NUMBER, select_subconnector), ON(TV) },
	{ CONNECTOR, ENUM("TV mode", 0, tv_modes), IN(connector, NUMBER, tv_mode), ON(TV), SINCE(6, 3) },
	{ CONNECTOR, RANGE("brightness", 0, 0, 100, 50), IN(connector, NUMBER, brightness), ON(TV) },
	{ CONNECTOR, RANGE("contrast", 0, 0, 100, 50), IN(connector, NUMBER, contrast), ON(TV) },
	{ CONNECTOR, RANGE("flicker reduction", 0, 0, 100, 50), IN(connector, NUMBER, flicker_reduction), ON(TV) },
	{ CONNECTOR, RANGE("overscan", 0, 0, 100, 0), IN(connector, NUMBER, overscan), ON(TV) },
	{ CONNECTOR, RANGE("saturation", 0, 0, 100, 50), IN(connector, NUMBER, saturation), ON(TV) },
	{ CONNECTOR, RANGE("hue", 0, 0, 100, 50), IN(connector, NUMBER, hue), ON(TV) },
};
/* clang-format on */

const struct kms_property_class *kms_property_class_at(size_t index)
{
	return index < ARRAY_SIZE(classes) ? &classes[index] : NULL;
}

const struct kms_property_class *kms_property_class_find(uint32_t object_type, uint32_t connector_type,
							 const char *name)
{
	const struct kms_property_class *found = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(classes); i++)
		if (classes[i].object_type == object_type && strcmp(classes[i].definition.name, name) == 0 &&
		    (!found || (classes[i].connector_types & kms_bit(connector_type))))
			found = &classes[i];
	return found;
}

bool kms_property_class_fits(const struct kms_property_class *class,
			     const struct kms_property_config *definition)
{
	const struct kms_property_config *usual = &class->definition;

	return kms_property_type(definition->flags) == kms_property_type(usual->flags) &&
	       (!usual->object_type || definition->object_type == usual->object_type) &&
	       (class->storage != KMS_STORE_FIXED || (definition->flags & DRM_MODE_PROP_IMMUTABLE));
}

bool kms_property_class_takes_value(const struct kms_property_class *class)
{
	return class->presence != KMS_ESSENTIAL && class->storage < KMS_STORE_IN_FENCE && !class->create;
}

bool kms_property_is_known(uint32_t object_type, const char *name)
{
	return kms_property_class_find(object_type, 0, name) != NULL;
}
