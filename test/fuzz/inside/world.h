/* Two cards, a clock that moves when told, and a transport within the process, checked at every step. */
#pragma once

#include "ioctl/call.h"
#include "objects/core/device.h"
#include "test/fuzz/player/player.h"

#define WORLD_FDS 64
#define WORLD_CARDS 2
#define WORLD_PROMISES 2048

/* An event that a call has promised. */
struct promise {
	uint64_t file;		       /* its serial and its card's number */
	uint32_t crtcs;		       /* those whose event has come, as bits by index */
	const struct ioctl_call *call; /* until that has its result */
	bool is_flip, refused, lapsed; /* `lapsed`: its file has closed */
};

struct parked_call {
	struct kms_list link;
	struct ioctl_call call;
};

struct world {
	struct port port;
	struct player player;
	struct kms_clock clock;
	uint64_t now;
	struct kms_device *cards[WORLD_CARDS];
	size_t card_count; /* the second is made when it is first opened */
	struct kms_listener listener, second_listener;
	struct ioctl_tap tap;

	struct ioctl_object fds[WORLD_FDS];
	struct kms_list parked;
	struct kms_list writebacks;
	struct promise promises[WORLD_PROMISES]; /* by user data */
	size_t promise_count;
	bool events_dropped;
	uint32_t composed; /* the CRTCs that show what they showed when they were last composed, as bits */

	/* How the next calls arrive. */
	struct kms_caller caller;
	bool compat, no_descriptors;
	uint32_t allocations_left; /* of the next call, plus 1; 0: no end */
	bool checking;

	/* Calls that only read come in long rows, and each row is checked as a whole. */
	bool reading;
	uint64_t before_reading;
};

__attribute__((noreturn)) void finding(const char *format, ...) PRINTF_LIKE(1);
void note(const struct world *world, const char *format, ...) PRINTF_LIKE(2);

/* cards.c */
/* False if the description was one of the broken ones. */
bool world_add_card(struct world *world, uint32_t variant);
#define LEGACY_VARIANT 6
#define NO_KMS_VARIANT 256 /* only for the second card */

/* transport.c */
void transport_init(struct world *world);
void transport_read(struct world *world, int fd, size_t size);
void transport_end_reading(struct world *world);
void transport_end_parked(struct parked_call *parked);

/* libc.c: the `count`th allocation from now fails. 0 ends that. */
void fail_allocation(uint32_t count);

/* outside.c: what happens to a card besides calls */
/* To the newest card. */
void outside_listen(struct world *world);
void outside_act(struct world *world);
/* Lets everything that is under way come to its end. */
void outside_calm(struct world *world);

/* invariants.c */
uint64_t fingerprint(const struct world *world);
void check_references(const struct world *world);
void check_empty(const struct kms_device *card);

/* speed.c */
void speed_count(bool chosen, int result);

/* promises.c */
void promises_tag(struct world *world, struct ioctl_call *call);
void promises_settle(struct world *world, const struct ioctl_call *call);
void promises_keep(struct world *world, const struct kms_file *file, const struct drm_event_vblank *event);
void promises_void(struct world *world, const struct kms_file *file);
void promises_check(const struct world *world, bool only_flips);
