/* What must hold of the cards between any two steps. */
#include <string.h>

#include "objects/card/console.h"
#include "objects/core/blob.h"
#include "objects/core/file.h"
#include "objects/core/master.h"
#include "objects/kms/property.h"
#include "objects/kms/queue.h"
#include "objects/kms/state.h"
#include "test/fuzz/inside/world.h"

#define MAX_ID 8192

/* Fletcher's two sums, which take little time: the first tells what has changed, and the second where. */
static uint64_t mix(uint64_t hash, const void *bytes, size_t size)
{
	uint64_t sum = 0;

	for (size_t at = 0; at + sizeof(hash) <= size; at += sizeof(hash)) {
		uint64_t word;

		memcpy(&word, (const uint8_t *)bytes + at, sizeof(word));
		sum += word;
		hash += sum;
	}
	hash = (hash ^ hash >> 32) * 0x9e3779b97f4a7c15 + sum;
	return (hash ^ hash >> 32) * 0x9e3779b97f4a7c15;
}

#define MIX(hash, ...) mix(hash, (const uint64_t[]){ __VA_ARGS__ }, sizeof((const uint64_t[]){ __VA_ARGS__ }))

/* A state ends with the values of vendors' properties, of which few are in use. */
static uint64_t mix_state(uint64_t hash, const struct kms_object *object, const void *state)
{
	return mix(hash, state, object->layout->stored + object->stored_count * sizeof(uint64_t));
}

static uint64_t mix_file(uint64_t hash, const struct kms_file *file)
{
	const struct kms_client_caps *caps = &file->caps;

	hash = mix(hash, file->account->used, sizeof(file->account->used));
	hash = MIX(hash, caps->stereo, caps->universal_planes, caps->atomic, caps->aspect_ratio,
		   caps->writeback, caps->cursor_hotspot, caps->color_pipeline);
	return MIX(hash, file->serial, file->handles.count, file->syncobjs.count, file->event_bytes,
		   file->magic, file->authenticated, file->owns_master,
		   file->master ? file->master->leased_count : 0, kms_list_length(&file->framebuffers),
		   kms_list_length(&file->blobs));
}

static uint64_t mix_card(uint64_t hash, const struct kms_device *card)
{
	for (uint32_t i = 0; i < card->plane_count; i++) {
		const struct kms_plane *plane = card->planes[i];

		hash = mix_state(hash, &plane->base, plane->state);
		for (size_t j = 0; j < plane->colorop_count; j++)
			hash = mix_state(hash, &plane->colorops[j].base, plane->colorops[j].state);
	}
	for (uint32_t i = 0; i < card->crtc_count; i++) {
		const struct kms_crtc *crtc = card->crtcs[i];

		hash = mix_state(hash, &crtc->base, crtc->state);
		hash = mix(hash, crtc->legacy_gamma, 6 * (size_t)crtc->config->gamma_size);
		hash = MIX(hash, (uintptr_t)crtc->scanout, crtc->cursor_x, crtc->cursor_y,
			   kms_list_length(&crtc->flips), kms_list_length(&crtc->vblank.waits));
	}
	kms_for_each_bit(i, card->connector_mask)
		hash = MIX(mix_state(hash, &card->connectors[i]->base, card->connectors[i]->state),
			   card->connectors[i]->dpms);
	kms_list_for_each(struct kms_file, file, &card->files, link)
		hash = mix_file(hash, file);
	if (card->console)
		hash = MIX(mix(hash, card->console->palette, sizeof(card->console->palette)),
			   card->console->x, card->console->y, card->console->width, card->console->height,
			   card->console->activate);
	return MIX(hash, (uintptr_t)card->master, card->gem_names.count, card->memory_bytes);
}

uint64_t fingerprint(const struct world *world)
{
	uint64_t hash = 0;

	for (size_t i = 0; i < world->card_count; i++)
		hash = mix_card(hash, world->cards[i]);
	return hash;
}

/* How often a card points to each blob and framebuffer, by id, and in all. check_card() leaves them zero. */
static uint32_t uses[MAX_ID], all_uses;

static void use_id(uint64_t id)
{
	if (id >= MAX_ID)
		finding("the card uses id %llu, which it never gave", (unsigned long long)id);
	uses[id]++;
	all_uses += id != 0;
}

static uint32_t take_uses(uint32_t id)
{
	const uint32_t count = uses[id];

	uses[id] = 0;
	all_uses -= count;
	return count;
}

/* `object` is a blob, a framebuffer or NULL. */
static void use(const void *object)
{
	if (object)
		use_id(((const struct kms_object *)object)->id);
}

/* Those that are not in a member of the state. */
static void use_properties(const struct kms_object *user)
{
	for (size_t i = 0; i < user->property_count; i++) {
		const struct kms_attachment *attachment = &user->properties[i];

		if (attachment->blob)
			use(attachment->blob);
		else if (!attachment->class && attachment->property->flags & DRM_MODE_PROP_BLOB)
			use_id(kms_object_value(user, attachment));
	}
}

static void count_uses(const struct kms_device *card)
{
	for (uint32_t i = 0; i < card->plane_count; i++) {
		const struct kms_plane *plane = card->planes[i];

		use(plane->state->fb);
		use(plane->state->damage);
		use_properties(&plane->base);
		for (size_t j = 0; j < plane->colorop_count; j++)
			use(plane->colorops[j].state->data);
	}
	for (uint32_t i = 0; i < card->crtc_count; i++) {
		const struct kms_crtc_state *state = card->crtcs[i]->state;

		use(state->mode_blob);
		use(state->degamma_lut);
		use(state->ctm);
		use(state->gamma_lut);
		use_properties(&card->crtcs[i]->base);
	}
	kms_for_each_bit(i, card->connector_mask) {
		use(card->connectors[i]->state->hdr_metadata);
		use_properties(&card->connectors[i]->base);
	}
	use(card->console ? card->console->fb : NULL);
}

static uint32_t file_users(const struct world *world, const struct kms_file *file)
{
	uint32_t count = 0;

	for (size_t fd = 0; fd < WORLD_FDS; fd++)
		count += world->fds[fd].kind == IOCTL_CARD && world->fds[fd].file == file;
	kms_list_for_each(struct parked_call, parked, &world->parked, link) {
		count += parked->call.target.kind == IOCTL_CARD && parked->call.target.file == file;
	}
	return count;
}

static void expect_references(const char *kind, uint64_t id, uint32_t references, uint32_t users)
{
	if (references != users)
		finding("%s %lu has %u references, but %u users", kind, (unsigned long)id, references, users);
}

static void check_card(const struct world *world, const struct kms_device *card)
{
	uint32_t gem_references = 0, gem_users = 0;

	count_uses(card);
	for (uint32_t id = 1; id <= card->objects.capacity; id++) {
		const struct kms_object *object = card->objects.slots[id - 1];
		const struct kms_framebuffer *fb = (const void *)object;
		const struct kms_blob *blob = (const void *)object;

		if (object && object->type == DRM_MODE_OBJECT_BLOB) {
			expect_references("blob", id, blob->refs, take_uses(id) + (blob->owner != NULL));
		} else if (object && object->type == DRM_MODE_OBJECT_FB) {
			expect_references("fb", id, fb->refs, take_uses(id) + (fb->owner != NULL));
			gem_users += fb->image.format->plane_count;
		}
	}
	if (all_uses)
		finding("the card uses a blob or a framebuffer that has gone");
	kms_list_for_each(struct kms_file, file, &card->files, link) {
		expect_references("file", file->serial, file->refs, file_users(world, file));
		gem_users += file->handles.count;
	}
	kms_idmap_for_each(id, &card->gems)
		gem_references += ((const struct kms_gem *)kms_idmap_get(&card->gems, id))->refs;
	expect_references("the set of GEM objects, of size", card->gems.count, gem_references, gem_users);
}

void check_references(const struct world *world)
{
	for (size_t i = 0; i < world->card_count; i++)
		check_card(world, world->cards[i]);
}

void check_empty(const struct kms_device *card)
{
	if (!kms_list_empty(&card->files) || card->master || card->gems.count || card->gem_names.count ||
	    !kms_list_empty(&card->memories) || card->memory_bytes || !kms_list_empty(&card->commits))
		finding("with every file closed, the card still has files, a master, buffers or commits");
}
