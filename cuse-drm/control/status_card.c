/* The state of one card, as JSON. Its keys are a promise to users. */
#include <math.h>
#include <string.h>

#include "cuse-drm/control/job.h"
#include "cuse-drm/faults/faults.h"
#include "cuse-drm/observe/events.h"
#include "cuse-drm/util/json.h"
#include "objects/core/blob.h"
#include "objects/core/master.h"
#include "objects/kms/connector.h"
#include "objects/kms/crtc.h"
#include "objects/kms/plane.h"
#include "objects/kms/property.h"

static void put_flag(struct json_object *object, const char *key, bool value)
{
	json_set(object, key, json_object_new_boolean(value));
}

/* Empty text is null. */
static void put_text(struct json_object *object, const char *key, const char *text)
{
	json_set(object, key, *text ? json_text(text, strlen(text)) : NULL);
}

/* 0 is null. */
static struct json_object *id_or_null(uint64_t id)
{
	return id ? json_object_new_uint64(id) : NULL;
}

/* To three places, and with no point where it is whole. */
static struct json_object *decimal(double value)
{
	char text[32];

	value = round(value * 1000) / 1000;
	snprintf(text, sizeof(text), "%.14g", value);
	return json_object_new_double_s(value, text);
}

static struct json_object *rectangle(double x, double y, double width, double height)
{
	struct json_object *json = json_object_new_object();

	json_set(json, "x", decimal(x));
	json_set(json, "y", decimal(y));
	json_set(json, "width", decimal(width));
	json_set(json, "height", decimal(height));
	return json;
}

static struct json_object *describe_mode(const struct drm_mode_modeinfo *mode)
{
	struct json_object *json = json_object_new_object();
	const double period = kms_mode_period_ns(mode);

	json_set_number(json, "width", mode->hdisplay);
	json_set_number(json, "height", mode->vdisplay);
	json_set(json, "hz", decimal(period > 0 ? (double)NS_PER_S / period : 0));
	put_flag(json, "interlaced", mode->flags & DRM_MODE_FLAG_INTERLACE);
	return json;
}

static struct json_object *describe_hdr(const struct kms_blob *blob)
{
	struct hdr_output_metadata metadata = { 0 };
	const struct hdr_metadata_infoframe *frame = &metadata.hdmi_metadata_type1;

	if (!blob)
		return NULL;

	struct json_object *json = json_object_new_object();

	memcpy(&metadata, blob->data, (size_t)min_u64(blob->size, sizeof(metadata)));
	json_set_number(json, "eotf", frame->eotf);
	json_set_number(json, "max_mastering_luminance", frame->max_display_mastering_luminance);
	json_set_number(json, "min_mastering_luminance", frame->min_display_mastering_luminance);
	json_set_number(json, "max_cll", frame->max_cll);
	json_set_number(json, "max_fall", frame->max_fall);
	return json;
}

static struct json_object *describe_value(const struct kms_property *property, uint64_t value)
{
	const uint32_t type = kms_property_type(property->flags);

	return type == DRM_MODE_PROP_BLOB || type == DRM_MODE_PROP_OBJECT
		       ? id_or_null(value)
		       : events_describe_value(property, value);
}

static void put_properties(struct json_object *json, const struct kms_object *object)
{
	struct json_object *properties = json_object_new_object();

	for (size_t i = 0; i < object->property_count; i++) {
		const struct kms_attachment *attachment = &object->properties[i];
		struct json_object *key = json_text(attachment->property->name, DRM_PROP_NAME_LEN);

		if (key)
			json_set(properties, json_object_get_string(key),
				 describe_value(attachment->property, kms_object_value(object, attachment)));
		json_object_put(key);
	}
	json_set(json, "properties", properties);
}

static struct json_object *describe_output(const struct kms_connector *connector)
{
	const struct kms_crtc *crtc = connector->state->crtc;
	struct json_object *json = json_object_new_object(), *modes = json_object_new_array();

	for (size_t i = 0; i < connector->modes.count; i++)
		json_append(modes, describe_mode(&connector->modes.modes[i]));
	put_text(json, "name", connector->name);
	put_text(json, "kernel_name", connector->kernel_name);
	json_set_number(json, "id", connector->base.id);
	put_text(json, "status", kms_status_name(connector->status));
	put_flag(json, "removed", connector->removed);
	put_flag(json, "lit", kms_connector_shown_crtc(connector));
	json_set(json, "crtc", id_or_null(crtc ? crtc->base.id : 0));
	json_set(json, "mode", crtc && crtc->state->mode_blob ? describe_mode(&crtc->state->mode) : NULL);
	put_text(json, "monitor", connector->edid.name);
	json_set_number(json, "width_mm", connector->width_mm);
	json_set_number(json, "height_mm", connector->height_mm);
	json_set(json, "brightness",
		 connector->config.max_brightness ? json_object_new_uint64(connector->brightness) : NULL);
	json_set(json, "hdr", describe_hdr(connector->state->hdr_metadata));
	json_set(json, "modes", modes);
	put_properties(json, &connector->base);
	return json;
}

static struct json_object *describe_crtc(struct kms_crtc *crtc)
{
	struct json_object *json = json_object_new_object();

	json_set_number(json, "id", crtc->base.id);
	put_flag(json, "lit", crtc->scanout);
	json_set(json, "mode", crtc->state->mode_blob ? describe_mode(&crtc->state->mode) : NULL);
	json_set_number(json, "refreshes", crtc->stats.refreshes);
	json_set_number(json, "flips", crtc->stats.flips);
	json_set_number(json, "missed", crtc->stats.missed);
	json_set_number(json, "modesets", crtc->stats.modesets);
	put_properties(json, &crtc->base);
	return json;
}

static struct json_object *describe_framebuffer(const struct kms_framebuffer *fb)
{
	struct json_object *json = json_object_new_object();

	json_set_number(json, "id", fb->base.id);
	json_set_number(json, "width", fb->image.width);
	json_set_number(json, "height", fb->image.height);
	put_text(json, "format", kms_format_name(fb->image.format->fourcc).text);
	json_set(json, "modifier", json_hex(fb->modifier));
	json_set(json, "client", id_or_null(fb->owner ? fb->owner->serial : 0));
	put_text(json, "allocated_by", fb->image.memories[0]->program);
	return json;
}

static struct json_object *describe_plane(const struct kms_plane *plane)
{
	static const char *const types[] = { "overlay", "primary", "cursor" };
	const struct kms_plane_state *state = plane->state;
	struct json_object *json = json_object_new_object();

	json_set_number(json, "id", plane->base.id);
	put_text(json, "type", types[plane->config->type]);
	json_set(json, "crtc", id_or_null(state->crtc ? state->crtc->base.id : 0));
	json_set(json, "framebuffer", state->fb ? describe_framebuffer(state->fb) : NULL);
	json_set(json, "source",
		 rectangle(from_fixed(state->src_x), from_fixed(state->src_y), from_fixed(state->src_w),
			   from_fixed(state->src_h)));
	json_set(json, "destination", rectangle(state->crtc_x, state->crtc_y, state->crtc_w, state->crtc_h));
	put_properties(json, &plane->base);
	return json;
}

static struct json_object *describe_client(const struct kms_file *file)
{
	struct json_object *json = json_object_new_object();

	json_set_number(json, "id", file->serial);
	put_text(json, "program", file->program);
	put_text(json, "name", file->name);
	json_set_number(json, "pid", (uint64_t)file->owner.pid);
	json_set_number(json, "uid", file->owner.uid);
	put_text(json, "node", file->node == KMS_NODE_RENDER ? "render" : "card");
	put_flag(json, "master", kms_file_is_master(file));
	put_flag(json, "atomic", file->caps.atomic);
	json_set_number(json, "handles", file->handles.count);
	json_set_number(json, "framebuffers", kms_list_length(&file->framebuffers));
	json_set_number(json, "blobs", kms_list_length(&file->blobs));
	json_set_number(json, "buffer_bytes", file->account->used[KMS_BUFFER_BYTES]);
	return json;
}

/* A new array in `object`, borrowed. */
static struct json_object *add_array(struct json_object *object, const char *key)
{
	json_set(object, key, json_object_new_array());
	return json_object_object_get(object, key);
}

static void put_objects(struct json_object *json, const struct kms_device *card)
{
	struct json_object *array = add_array(json, "outputs");

	for (size_t i = 0; i < KMS_MAX_CONNECTORS; i++)
		if (card->connectors[i])
			json_append(array, describe_output(card->connectors[i]));
	array = add_array(json, "crtcs");
	for (uint32_t i = 0; i < card->crtc_count; i++)
		json_append(array, describe_crtc(card->crtcs[i]));
	array = add_array(json, "planes");
	for (uint32_t i = 0; i < card->plane_count; i++)
		json_append(array, describe_plane(card->planes[i]));
	array = add_array(json, "framebuffers");
	kms_idmap_for_each(id, &card->objects) {
		struct kms_object *object = kms_idmap_get(&card->objects, id);

		if (object->type == DRM_MODE_OBJECT_FB)
			json_append(array,
				    describe_framebuffer(container_of(object, struct kms_framebuffer, base)));
	}
	array = add_array(json, "clients");
	kms_list_for_each(struct kms_file, file, &card->files, link)
		json_append(array, describe_client(file));
}

struct json_object *control_status_of_card(const struct control_job *job, size_t index)
{
	const struct kms_device *card = job->context->cards[index];
	struct json_object *json = json_object_new_object();

	for (uint32_t i = 0; i < card->crtc_count; i++)
		kms_vblank_update(card->crtcs[i]);
	json_set_number(json, "card", card->config->number);
	put_text(json, "driver", card->config->driver.name);
	put_flag(json, "removed", card->unplugged);
	json_set_number(json, "buffers", kms_list_length(&card->memories));
	json_set_number(json, "buffer_bytes", card->memory_bytes);
	put_objects(json, card);
	json_set(json, "faults", faults_describe(job->parts->faults, index));
	return json;
}
