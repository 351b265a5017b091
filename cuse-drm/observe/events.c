#include "cuse-drm/observe/events.h"

#include <stdlib.h>
#include <string.h>

#include "cuse-drm/observe/planes.h"
#include "cuse-drm/protocol/control.h"
#include "cuse-drm/util/json.h"
#include "objects/kms/event.h"
#include "objects/kms/property.h"
#include "objects/kms/queue.h"

struct known_object {
	struct kms_list link;
	const struct kms_device *card;
	uint32_t id, type;
	size_t count;
	uint64_t values[];
};

static void put_text(struct json_object *json, const char *key, const char *text)
{
	json_set(json, key, json_text(text, strlen(text)));
}

/* One that is new has its initial values. NULL without memory. */
static struct known_object *recall(struct events *events, const struct kms_object *object)
{
	kms_list_for_each(struct known_object, known, &events->objects, link)
		if (known->id == object->id && known->card == object->device && known->type == object->type &&
		    known->count == object->property_count)
			return known;

	struct known_object *added = malloc(sizeof(*added) + object->property_count * sizeof(uint64_t));

	if (!added)
		return NULL;
	*added = (struct known_object){ .card = object->device,
					.id = object->id,
					.type = object->type,
					.count = object->property_count };
	for (size_t i = 0; i < added->count; i++)
		added->values[i] = kms_object_value(object, &object->properties[i]);
	kms_list_append(&events->objects, &added->link);
	return added;
}

struct json_object *events_describe_value(const struct kms_property *property, uint64_t value)
{
	const uint32_t type = kms_property_type(property->flags);
	const char *name = type == DRM_MODE_PROP_ENUM ? kms_property_enum_name(property, value) : NULL;

	if (name)
		return json_text(name, DRM_PROP_NAME_LEN);
	return type == DRM_MODE_PROP_SIGNED_RANGE ? json_object_new_int64((int64_t)value)
						  : json_object_new_uint64(value);
}

/* `changes` may be NULL. */
static void add_changes(struct events *events, const struct kms_object *object, struct json_object *changes)
{
	struct known_object *known = recall(events, object);

	for (size_t i = 0; known && i < known->count; i++) {
		const struct kms_property *property = object->properties[i].property;
		const uint64_t value = kms_object_value(object, &object->properties[i]);

		if (value != known->values[i] && !(property->flags & DRM_MODE_PROP_IMMUTABLE)) {
			struct json_object *change = json_object_new_object();

			put_text(change, "type", kms_object_type_name(object->type));
			json_set_number(change, "id", object->id);
			json_set(change, "property", json_text(property->name, DRM_PROP_NAME_LEN));
			json_set(change, "from", events_describe_value(property, known->values[i]));
			json_set(change, "to", events_describe_value(property, value));
			json_append(changes, change);
		}
		known->values[i] = value;
	}
}

static void add_card_changes(struct events *events, const struct kms_device *card,
			     struct json_object *changes)
{
	kms_for_each_bit(i, card->connector_mask)
		add_changes(events, &card->connectors[i]->base, changes);
	for (uint32_t i = 0; i < card->crtc_count; i++)
		add_changes(events, &card->crtcs[i]->base, changes);
	for (uint32_t i = 0; i < card->plane_count; i++) {
		const struct kms_plane *plane = card->planes[i];

		add_changes(events, &plane->base, changes);
		for (size_t j = 0; j < plane->colorop_count; j++)
			add_changes(events, &plane->colorops[j].base, changes);
	}
}

static void put_card(struct json_object *record, const struct kms_device *card)
{
	json_set_number(record, "card", card->config->number);
}

static void describe_commit(struct events *events, const struct kms_commit *commit,
			    struct json_object *record)
{
	static const char *const timings[] = { [KMS_BLOCKING] = "blocking",
					       [KMS_NONBLOCKING] = "nonblocking",
					       [KMS_CURSOR] = "cursor",
					       [KMS_CLEAN_UP] = "clean-up" };
	struct json_object *changes = json_object_new_array();

	add_card_changes(events, commit->device, changes);
	put_card(record, commit->device);
	json_set_number(record, "commit", commit->serial);
	put_text(record, "timing", commit->async ? "async" : timings[commit->timing]);
	json_set(record, "changes", changes);
}

static struct json_object *describe_layer(const struct kms_device *card, const struct kms_layer *layer)
{
	struct json_object *json = json_object_new_object();
	struct plane_facts facts;

	plane_facts_of(&facts, card, layer);
	json_set_number(json, "id", facts.id);
	put_text(json, "type", facts.type);
	put_text(json, "format", facts.format);
	put_text(json, "program", facts.program);
	json_set_number(json, "fb", layer->fb_id);
	json_set_number(json, "fb_width", layer->image.width);
	json_set_number(json, "fb_height", layer->image.height);
	json_set(json, "x", json_object_new_int(layer->dst.x));
	json_set(json, "y", json_object_new_int(layer->dst.y));
	json_set_number(json, "width", facts.width);
	json_set_number(json, "height", facts.height);
	if (layer->operation_count)
		json_set_number(json, "colorops", layer->operation_count);
	return json;
}

static struct json_object *describe_picture(const struct kms_crtc *crtc)
{
	const struct kms_scanout *scanout = crtc->scanout;
	const struct kms_rect *viewport = &scanout->viewport;
	struct json_object *json = json_object_new_object(), *planes = json_object_new_array(),
			   *place = json_object_new_array();
	const int64_t edges[] = { viewport->x, viewport->y, viewport->width, viewport->height };

	for (size_t i = 0; i < scanout->layer_count; i++)
		json_append(planes, describe_layer(crtc->base.device, &scanout->layers[i]));
	for (size_t i = 0; i < ARRAY_SIZE(edges); i++)
		json_append(place, json_object_new_int64(edges[i]));
	json_set_number(json, "width", scanout->width);
	json_set_number(json, "height", scanout->height);
	json_set_number(json, "period_ns", (uint64_t)crtc->vblank.period);
	json_set(json, "viewport", place);
	json_set(json, "planes", planes);
	return json;
}

static void describe_flip(struct events *events, const struct kms_crtc *crtc, struct json_object *record)
{
	const struct kms_device *card = crtc->base.device;
	const struct kms_flip *flip = kms_list_first(&crtc->flips, struct kms_flip, link);
	uint64_t *missed = &events->missed[context_card_index(events->context, card)][crtc->index];
	struct json_object *outputs = json_object_new_array();

	kms_for_each_bit(i, crtc->shown_on & card->connector_mask)
		json_append(outputs,
			    json_object_new_string(
				    output_label(events->context, card, card->connectors[i]->name).text));
	put_card(record, card);
	json_set_number(record, "crtc", crtc->base.id);
	json_set(record, "outputs", outputs);
	json_set_number(record, "refresh", crtc->vblank.sequence);
	if (flip)
		json_set_number(record, "commit", flip->commit->serial);
	json_set(record, "modeset", json_object_new_boolean(flip && flip->modeset));
	json_set_number(record, "missed", crtc->stats.missed - *missed);
	json_set(record, "shows", crtc->scanout ? describe_picture(crtc) : NULL);
	*missed = crtc->stats.missed;
}

static void describe_event(const struct kms_event *event, struct json_object *record)
{
	const bool is_sequence = event->base.type == DRM_EVENT_CRTC_SEQUENCE;

	put_card(record, event->file->device);
	json_set_number(record, "file", event->file->serial);
	put_text(record, "type",
		 is_sequence				? "CRTC_SEQUENCE"
		 : event->base.type == DRM_EVENT_VBLANK ? "VBLANK"
							: "FLIP_COMPLETE");
	json_set_number(record, "crtc", event->crtc->base.id);
	json_set_number(record, "refresh", is_sequence ? event->sequence.sequence : event->vblank.sequence);
}

static void describe_command(const struct stream_event *event, struct json_object *record)
{
	struct json_object *words = json_object_new_array();

	for (char *const *word = event->words; *word; word++)
		json_append(words, json_text(*word, strlen(*word)));
	json_set_number(record, "command", event->number);
	json_set(record, "words", words);
}

static void describe_outcome(const struct stream_event *event, struct json_object *record)
{
	struct json_object *messages = json_object_new_array();
	const char *line;

	for (size_t i = 0; (line = control_message_item(event->reply, "messages", i)); i++)
		json_append(messages, json_text(line, strlen(line)));
	describe_command(event, record);
	json_set(record, "status",
		 json_object_get(control_message_get(event->reply, "status", json_type_int)));
	json_set(record, "messages", messages);
}

bool events_describe(struct events *events, const struct stream_event *event, struct json_object *record)
{
	static const char *const kinds[] = {
		[STREAM_COMMIT] = "commit", [STREAM_FLIP] = "flip",	  [STREAM_EVENT] = "event",
		[STREAM_UEVENT] = "uevent", [STREAM_COMMAND] = "command", [STREAM_OUTCOME] = "outcome",
		[STREAM_CHAOS] = "chaos",   [STREAM_FRAME] = "frame",	  [STREAM_CARD] = "card",
	};

	if (event->kind >= ARRAY_SIZE(kinds) || !kinds[event->kind])
		return false;
	put_text(record, "kind", kinds[event->kind]);
	switch (event->kind) {
	case STREAM_COMMIT:
		describe_commit(events, event->commit, record);
		break;
	case STREAM_FLIP:
		describe_flip(events, event->crtc, record);
		break;
	case STREAM_EVENT:
		describe_event(event->event, record);
		break;
	case STREAM_UEVENT:
		add_card_changes(events, event->card,
				 NULL); /* so that a new connector is known before its first commit */
		put_card(record, event->card);
		put_text(record, "type",
			 event->uevent->wedged	? "WEDGED"
			 : event->uevent->lease ? "LEASE"
						: "HOTPLUG");
		json_set_number(record, "connector", event->uevent->connector_id);
		break;
	case STREAM_CARD:
		add_card_changes(events, event->card, NULL);
		put_card(record, event->card);
		put_text(record, "driver", event->card->config->driver.name);
		break;
	case STREAM_COMMAND:
		describe_command(event, record);
		break;
	case STREAM_OUTCOME:
		describe_outcome(event, record);
		break;
	case STREAM_CHAOS:
		put_text(record, "act", event->name);
		break;
	default:
		put_card(record, event->crtc->base.device);
		json_set_number(record, "crtc", event->crtc->base.id);
		json_set_number(record, "refresh", event->number);
		json_set_number(record, "refresh_ns", event->time.value);
		put_text(record, "path", event->name);
	}
	return true;
}

void events_init(struct events *events, struct context *context)
{
	events->context = context;
	kms_list_init(&events->objects);
	for (size_t i = 0; i < context->card_count; i++)
		add_card_changes(events, context->cards[i], NULL);
}

void events_finish(struct events *events)
{
	if (events->context)
		kms_list_for_each_safe(struct known_object, known, &events->objects, link)
			free(known);
}
