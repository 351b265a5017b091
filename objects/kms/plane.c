#include "objects/kms/plane.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "objects/core/device.h"
#include "objects/kms/property.h"
#include "objects/kms/state.h"

#define FORMATS_PER_ENTRY 64 /* the bits of drm_format_modifier.formats */

static size_t format_index(const struct kms_plane_config *config, uint32_t fourcc)
{
	size_t index = 0;

	while (index < config->format_count && config->formats[index] != fourcc)
		index++;
	return index;
}

/* Adds one pair to the entries of an IN_FORMATS blob, and returns their new count. */
static size_t add_pair(struct drm_format_modifier *entries, size_t count, size_t format, uint64_t modifier)
{
	const uint32_t offset = (uint32_t)(format - format % FORMATS_PER_ENTRY);
	size_t at = 0;

	while (at < count && (entries[at].modifier != modifier || entries[at].offset != offset))
		at++;
	entries[at].modifier = modifier;
	entries[at].offset = offset;
	entries[at].formats |= UINT64_C(1) << (format - offset);
	return at == count ? count + 1 : count;
}

static int publish_formats(struct kms_plane *plane, struct kms_refusal *why)
{
	const struct kms_plane_config *config = plane->config;
	const size_t pairs = config->modifier_count ? config->modifier_count : config->format_count;
	const size_t formats_size = config->format_count * sizeof(uint32_t);
	const size_t entries_at = div_round_up(sizeof(struct drm_format_modifier_blob) + formats_size, 8) * 8;
	uint8_t *blob = calloc(1, entries_at + pairs * sizeof(struct drm_format_modifier));
	size_t count = 0;

	if (!blob)
		return refuse_no_memory(why);

	struct drm_format_modifier *entries = (void *)(blob + entries_at);

	for (size_t i = 0; i < pairs; i++) {
		const struct kms_format_modifier *pair =
			config->modifier_count ? &config->modifiers[i] : NULL;
		const size_t format = pair ? format_index(config, pair->fourcc) : i;

		if (format < config->format_count)
			count = add_pair(entries, count, format,
					 pair ? pair->modifier : DRM_FORMAT_MOD_LINEAR);
	}

	const struct drm_format_modifier_blob header = {
		.version = FORMAT_BLOB_CURRENT,
		.count_formats = (uint32_t)config->format_count,
		.formats_offset = sizeof(header),
		.count_modifiers = (uint32_t)count,
		.modifiers_offset = (uint32_t)entries_at,
	};

	memcpy(blob, &header, sizeof(header));
	memcpy(blob + sizeof(header), config->formats, formats_size);

	const size_t size = entries_at + count * sizeof(*entries);
	int error = kms_object_publish_blob(&plane->base, "IN_FORMATS", blob, size, why);

	/* A cursor cannot flip at once, so its list pairs no modifier with any format, as i915's does. */
	for (size_t i = 0; config->type == KMS_PLANE_CURSOR && i < count; i++)
		entries[i].formats = 0;
	if (!error && !kms_object_value_named(&plane->base, "IN_FORMATS_ASYNC", 1))
		error = kms_object_publish_blob(&plane->base, "IN_FORMATS_ASYNC", blob, size, why);

	free(blob);
	return error;
}

/* Unless the description has its own: the squares from 64 up to the card's cursor size. */
static int publish_size_hints(struct kms_plane *plane, struct kms_refusal *why)
{
	const struct kms_caps *caps = &plane->base.device->config->caps;
	struct kms_size_hint hints[10];
	size_t count = 0;

	if (kms_object_value_named(&plane->base, "SIZE_HINTS", 1))
		return 0;
	for (uint32_t side = 64;
	     side <= min_u64(caps->cursor_width, caps->cursor_height) && count < ARRAY_SIZE(hints); side *= 2)
		hints[count++] = (struct kms_size_hint){ (uint16_t)side, (uint16_t)side };
	return kms_object_publish_blob(&plane->base, "SIZE_HINTS", hints, count * sizeof(*hints), why);
}

static const struct kms_state_layout state_layout = KMS_STATE_LAYOUT(kms_plane);

int kms_plane_create(struct kms_device *device, const struct kms_plane_config *config,
		     struct kms_refusal *why)
{
	/* Without a zpos property, planes stack by their type, and then by their order. */
	static const uint32_t stacking[] = {
		[KMS_PLANE_PRIMARY] = 0, [KMS_PLANE_OVERLAY] = 1, [KMS_PLANE_CURSOR] = UINT32_MAX
	};
	struct kms_plane *plane = calloc(1, sizeof(*plane));

	if (!plane)
		return refuse_no_memory(why);
	plane->index = device->plane_count++;
	plane->config = config;
	device->planes[plane->index] = plane;

	int error = kms_state_init(&plane->base, device, DRM_MODE_OBJECT_PLANE, &state_layout, why);

	if (error)
		return error;
	plane->state->zpos = stacking[config->type];
	plane->state->alpha = UINT16_MAX;
	plane->state->rotation = DRM_MODE_ROTATE_0;
	error = kms_object_attach_all(&plane->base, &config->properties, why);
	if (error)
		return error;
	kms_object_publish(&plane->base, "type", config->type);
	error = publish_formats(plane, why);
	return error ? error : publish_size_hints(plane, why);
}

void kms_plane_destroy(struct kms_plane *plane)
{
	kms_colorops_destroy(plane);
	kms_state_destroy(&plane->base, plane->state);
	kms_object_finish(&plane->base);
	free(plane);
}

bool kms_plane_supports(const struct kms_plane *plane, uint32_t fourcc, uint64_t modifier)
{
	const struct kms_plane_config *config = plane->config;

	if (format_index(config, fourcc) == config->format_count)
		return false;
	for (size_t i = 0; i < config->modifier_count; i++)
		if (config->modifiers[i].fourcc == fourcc && config->modifiers[i].modifier == modifier)
			return true;
	return !config->modifier_count && modifier == DRM_FORMAT_MOD_LINEAR;
}

int kms_plane_check_format(const struct kms_plane *plane, const struct kms_framebuffer *fb,
			   struct kms_refusal *why)
{
	const uint32_t fourcc = fb->image.format->fourcc;

	if (kms_plane_supports(plane, fourcc, fb->modifier))
		return 0;
	return refuse(why, EINVAL, "plane %u cannot show fb %u, which is %s with modifier %#" PRIx64,
		      plane->base.id, fb->base.id, kms_format_name(fourcc).text, fb->modifier);
}

bool kms_plane_state_visible(const struct kms_plane_state *state, uint32_t width, uint32_t height)
{
	const int64_t x = state->crtc_x, y = state->crtc_y;

	return state->fb && state->crtc_w && state->crtc_h && state->src_w && state->src_h && x < width &&
	       y < height && x + state->crtc_w > 0 && y + state->crtc_h > 0;
}

void kms_plane_state_source(const struct kms_plane_state *state, uint32_t *width, uint32_t *height)
{
	const bool sideways = state->rotation & (DRM_MODE_ROTATE_90 | DRM_MODE_ROTATE_270);

	*width = sideways ? state->src_h : state->src_w;
	*height = sideways ? state->src_w : state->src_h;
}
