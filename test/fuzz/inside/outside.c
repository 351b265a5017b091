/* What happens to a card besides calls: time, cables, faults, and somebody looking at its pixels. */
#include <stdlib.h>
#include <string.h>

#include "backend/compose.h"
#include "backend/writeback.h"
#include "objects/atomic/atomic.h"
#include "objects/card/card.h"
#include "objects/card/console.h"
#include "objects/kms/config_build.h"
#include "test/fuzz/inside/world.h"

#define MAX_COMPOSED_PIXELS (128 * 128)
#define MAX_TICKS 40

static struct world *world_of(struct kms_listener *listener)
{
	return container_of(listener, struct world, listener);
}

static bool is_small(const struct kms_scanout *scanout)
{
	return scanout && (uint64_t)scanout->signal_width * scanout->signal_height <= MAX_COMPOSED_PIXELS;
}

static void shown(struct kms_listener *listener, struct kms_crtc *crtc, struct kms_scanout *before)
{
	world_of(listener)->composed &= ~kms_bit(crtc->index);
	if (crtc->scanout && !kms_scanout_only_removes(crtc->scanout, crtc->scanout))
		finding("a picture adds something to itself");
	if (before && crtc->scanout && crtc->scanout->layer_count > before->layer_count &&
	    kms_scanout_only_removes(before, crtc->scanout))
		finding("a picture with more planes counts as only removing things");
}

static void take_writeback(struct kms_listener *listener, struct kms_crtc *crtc, struct kms_writeback *job)
{
	(void)crtc;
	kms_list_append(&world_of(listener)->writebacks, &job->link);
}

static void file_closing(struct kms_listener *listener, struct kms_file *file)
{
	promises_void(world_of(listener), file);
}

static void second_file_closing(struct kms_listener *listener, struct kms_file *file)
{
	promises_void(container_of(listener, struct world, second_listener), file);
}

void outside_listen(struct world *world)
{
	static const struct kms_listener_ops first = { .shown = shown,
						       .writeback = take_writeback,
						       .file_closing = file_closing };
	static const struct kms_listener_ops second = { .file_closing = second_file_closing };

	if (world->card_count == 1)
		kms_device_listen(world->cards[0], &world->listener, &first);
	else
		kms_device_listen(world->cards[1], &world->second_listener, &second);
}

static void write_back(struct world *world)
{
	struct kms_writeback *job;

	while ((job = kms_list_first(&world->writebacks, struct kms_writeback, link)))
		kms_writeback_complete(job, is_small(job->scanout)
						    ? writeback_compose(job->scanout, &job->target)
						    : -ENOMEM);
}

/* From timer to timer, as an event loop would. */
static void pass_time(struct world *world, uint64_t span)
{
	const uint64_t end = world->now + span;

	for (int ticks = 0; ticks < MAX_TICKS && world->now < end; ticks++) {
		const struct kms_timer *next = kms_list_first(&world->clock.timers, struct kms_timer, link);

		world->now = next ? max_u64(world->now, min_u64(end, next->deadline)) : end;
		kms_clock_dispatch(&world->clock);
	}
}

static void look(struct world *world, const struct kms_crtc *crtc)
{
	struct picture *picture = NULL;

	note(world, "compose CRTC %u", crtc->base.id);
	if (is_small(crtc->scanout)) {
		const uint32_t depth = rarely(&world->player, 4) ? 16 : 8;

		if (!(world->composed & kms_bit(crtc->index)))
			compose(crtc->scanout, depth, &picture);
		world->composed |= kms_bit(crtc->index);
	}
	picture_unref(picture);
	write_back(world);
}

static void draw(struct world *world, int fd)
{
	struct player *player = &world->player;
	const uint64_t offset =
		(UINT64_C(1) << 32) + ((uint64_t)choose(player, 4) << 24) + (rarely(player, 16) << 12);
	const uint64_t length = PICK(player, 4096, 24576, 1 << 20);
	struct kms_refusal why = { "" };
	struct kms_memory *memory;

	world->composed = 0;
	if (world->fds[fd].kind == IOCTL_DMA_BUF) {
		note(world, "draw a pixel into %d", fd);
		memset(world->fds[fd].memory->pixels, 1, 4);
	}
	if (world->fds[fd].kind != IOCTL_CARD)
		return;
	note(world, "mmap(%d, %#lx, %lu) and fill", fd, (unsigned long)offset, (unsigned long)length);
	if (kms_gem_mmap(world->fds[fd].file, offset, length, !rarely(player, 16), &memory, &why) == 0)
		memset(memory->pixels, (int)choose(player, 256), length);
	else if (!why.text[0])
		finding("mmap was refused without a reason");
}

/* Each is made once, since that takes as long as a hundred calls. */
static size_t generated_edid(struct player *player, uint8_t *edid)
{
	static const uint32_t widths[] = { 1920, 64, 1366, 3840, 7680, 1000 }, rates[] = { 60, 144, 24, 0 };
	static struct generated {
		uint8_t *bytes;
		size_t size;
	} all[ARRAY_SIZE(widths)][ARRAY_SIZE(rates)][2];
	const uint32_t width = choose(player, ARRAY_SIZE(widths)), rate = choose(player, ARRAY_SIZE(rates));
	const uint32_t vrr = choose(player, 2);
	struct generated *made = &all[width][rate][vrr];
	struct drm_mode_modeinfo mode;

	if (!made->size && (kms_mode_make(&mode, widths[width], widths[width] * 9 / 16, rates[rate], NULL) ||
			    kms_edid_generate(&mode, 1, 40, vrr * 144, &made->bytes, &made->size, NULL)))
		return 0;
	memcpy(edid, made->bytes, made->size);
	return made->size;
}

/* A generated EDID with some bytes changed, and perhaps another block. The checksums mostly stay right. */
static size_t any_edid(struct player *player, uint8_t *edid)
{
	size_t size = generated_edid(player, edid);

	if (!size)
		return 0;
	if (rarely(player, 2)) {
		edid[126]++;
		edid[size] = PICK(player, 0x02, 0x70, 0x10);
		for (size_t i = 1, count = choose(player, 100); i < count; i++)
			edid[size + i] = choose(player, 256);
		size += KMS_EDID_BLOCK;
	}
	for (uint32_t changes = choose(player, 24); changes; changes--) {
		const size_t at = any_bytes(player, 2) % size;

		edid[at] = choose(player, 256);
	}
	for (uint8_t *block = edid; block < edid + size && !rarely(player, 16); block += KMS_EDID_BLOCK) {
		block[127] = 0;
		for (size_t i = 0; i < 127; i++)
			block[127] -= block[i];
	}
	return size - (rarely(player, 16) ? choose(player, 128) : 0);
}

static void add_connector(struct world *world)
{
	struct kms_device *card = world->cards[0];
	struct kms_connector_config config;

	note(world, "a dock adds a connector");
	if (kms_config_init_connector(card->config, &config, choose(&world->player, 22),
				      choose(&world->player, 3), NULL) == 0)
		kms_connector_create(card, &config, NULL, NULL);
}

static void touch_cable(struct world *world, struct kms_connector *connector)
{
	static const char *const acts[] = {
		"plug",	  "unplug", "force", "override the EDID of", "fail the link of", "mend the link of",
		"remove", "plug"
	};
	struct player *player = &world->player;
	const uint32_t act = choose(player, ARRAY_SIZE(acts));
	uint8_t edid[8 * KMS_EDID_BLOCK] = { 0 };
	const size_t size = act == 0 || act == 3 || act == 7 ? any_edid(player, edid) : 0;

	note(world, "%s %s", acts[act], connector->name);
	if (act == 1)
		kms_connector_plug(connector, &(struct kms_monitor){ .status = KMS_DISCONNECTED }, NULL);
	else if (act == 2)
		kms_connector_force(connector, choose(player, 4), NULL);
	else if (act == 3)
		kms_connector_override_edid(connector, size ? edid : NULL, size, NULL);
	else if (act == 4)
		kms_connector_fail_link(connector, NULL);
	else if (act == 5)
		kms_connector_mend_link(connector, NULL);
	else if (act == 6)
		kms_connector_remove(connector);
	else
		kms_connector_plug(connector, &(struct kms_monitor){ KMS_CONNECTED, edid, size }, NULL);
}

static void change_caller(struct world *world)
{
	struct player *player = &world->player;

	world->caller = (struct kms_caller){ 1 + (pid_t)choose(player, 3), rarely(player, 2) ? 0 : 1000 };
	world->compat = rarely(player, 4);
	world->no_descriptors = rarely(player, 8);
	note(world, "the caller is now pid %d, uid %u%s%s", world->caller.pid, world->caller.uid,
	     world->compat ? ", 32-bit" : "", world->no_descriptors ? ", through bare CUSE" : "");
}

static void misbehave(struct world *world)
{
	struct kms_device *card = world->cards[0];

	if (card->suspended) {
		note(world, "the card resumes");
		kms_device_resume(card);
		return;
	}
	if (rarely(&world->player, 8)) {
		note(world, "the card is suspended");
		kms_device_suspend(card);
		return;
	}
	if (rarely(&world->player, 64)) {
		note(world, "the card is pulled");
		kms_device_unplug(card);
		return;
	}
	card->event_faults = (struct kms_event_faults){ rarely(&world->player, 4), 1, 3 * NS_PER_MS };
	world->events_dropped |= card->event_faults.drop;
	note(world, "the next flip event is %s", card->event_faults.drop ? "dropped" : "delayed");
}

/* A suspend holds it too. */
static bool is_held(const struct kms_crtc *crtc)
{
	return crtc->vblank.holds > crtc->base.device->suspended;
}

static void observe(struct world *world, struct kms_crtc *crtc)
{
	const bool holds = rarely(&world->player, 2);

	note(world, "toggle %s on CRTC %u", holds ? "a hold" : "a watch", crtc->base.id);
	if (holds)
		(is_held(crtc) ? kms_vblank_release : kms_vblank_hold)(crtc);
	else
		(crtc->vblank.watchers ? kms_vblank_unwatch : kms_vblank_watch)(crtc);
}

void outside_act(struct world *world)
{
	struct player *player = &world->player;
	struct kms_device *card = world->cards[0];
	struct kms_crtc *crtc = card->crtcs[choose(player, card->crtc_count)];
	struct kms_connector *connector = card->connectors[choose(player, 5)];
	struct parked_call *parked = kms_list_first(&world->parked, struct parked_call, link);
	const uint32_t act = choose(player, 20);

	if (act < 7) {
		const uint64_t span = PICK(player, 3 * NS_PER_MS, 1, NS_PER_MS, 30 * NS_PER_MS, 4 * NS_PER_S);

		note(world, "%lu ns pass", (unsigned long)span);
		if (card->config->pace == KMS_PACE_MANUAL)
			(act == 5 ? kms_vblank_step_paced : kms_vblank_step)(crtc, 1 + act / 3);
		if (act == 6 && span < NS_PER_S)
			world->now += span; /* the daemon is late */
		else
			pass_time(world, span);
	} else if (act < 10) {
		look(world, crtc);
	} else if (act == 10) {
		note(world, "read events");
		transport_read(world, 3 + (int)choose(player, 3), PICK(player, 4096, 32, 40, 31));
	} else if (act == 11) {
		draw(world, 3 + (int)choose(player, 3));
		kms_console_look(card->console); /* or a call that is refused may be the first to notice */
	} else if (act < 14 && connector && !connector->removed) {
		touch_cable(world, connector);
	} else if (act < 14) {
		add_connector(world);
	} else if (act == 14) {
		change_caller(world);
	} else if (act == 15 && parked) {
		note(world, "a signal interrupts %s", parked->call.layout->name);
		transport_end_parked(parked);
	} else if (act == 16) {
		observe(world, crtc);
	} else if (act == 17) {
		misbehave(world);
	} else if (act > 17) {
		world->allocations_left = 1 + choose(player, 16);
		note(world, "allocation %u of the next call fails", world->allocations_left);
	}
}

static bool is_busy(const struct world *world)
{
	for (size_t i = 0; i < world->card_count; i++)
		if (!kms_list_empty(&world->cards[i]->commits))
			return true;
	return false;
}

void outside_calm(struct world *world)
{
	if (world->cards[0]->suspended)
		kms_device_resume(world->cards[0]);
	/* The last reference to a timeline signals its fences. */
	for (int fd = 0; fd < WORLD_FDS; fd++)
		if (world->fds[fd].kind == IOCTL_SW_SYNC)
			world->port.close(&world->port, fd);
	for (int round = 0; round < 600 && (!round || is_busy(world)); round++) {
		for (size_t i = 0; i < 2 * world->card_count; i++) {
			struct kms_crtc *crtc = world->cards[i / 2]->crtcs[i % 2];

			if (!crtc)
				continue;
			if (is_held(crtc))
				kms_vblank_release(crtc);
			if (crtc->vblank.watchers)
				kms_vblank_unwatch(crtc);
			if (crtc->base.device->config->pace == KMS_PACE_MANUAL)
				kms_vblank_step(crtc, 1);
		}
		pass_time(world, 2 * NS_PER_S);
		write_back(world);
	}
	if (is_busy(world))
		finding("a commit never completes");
	world->now += 10 * NS_PER_MS; /* for delayed events */
	kms_clock_dispatch(&world->clock);
	write_back(world);
}
