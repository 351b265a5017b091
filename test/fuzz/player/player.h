/*
 * Turns bytes into a client's calls. It learns the card by ioctls alone, so the same bytes can drive the
 * model inside a fuzzer, or a real device node. Zero bytes always make the well-behaved choice.
 */
#pragma once

#include <stdio.h>

#include "ioctl/fields.h"

/* All of a call's memory lies here, where a 32-bit caller could point too. Nothing is mapped after it. */
#define ARENA ((uint8_t *)0x20000000)
#define ARENA_SIZE (64 * 1024)

#define PLAYER_SLOTS 12
#define PLAYER_POOL 16
#define PLAYER_OBJECTS 32
#define PLAYER_PROPERTIES 32
#define MEMFD_PAGES 8

enum node {
	NODE_CARD,
	NODE_RENDER,
	NODE_SECOND_CARD,
	NODE_SW_SYNC,
	NODE_UDMABUF,
	NODE_DMA_HEAP,
	NODE_FBDEV,
	NODE_MEMFD, /* of MEMFD_PAGES pages, sealed */
	NODE_EVENTFD,
};

/* The way to the device. Each gives a negative errno when it fails. */
struct port {
	int (*open)(struct port *port, enum node node);
	void (*close)(struct port *port, int fd);
	/* Gives PORT_PARKED for a call that is still waiting. */
	int (*call)(struct port *port, int fd, uint32_t request, void *argument);
	/* Hears of each call that the input chose. Optional. */
	void (*played)(struct port *port, const struct ioctl_layout *layout, int result);
};
#define PORT_PARKED 1

enum blob_kind {
	BLOB_MODE,
	BLOB_LUT,
	BLOB_CTM,
	BLOB_DAMAGE,
	BLOB_HDR,
	BLOB_DATA,
	BLOB_KINDS,
};

/* Ids that calls have given, newest first. They stay when their object has gone, as stale ids. */
struct pool {
	struct {
		uint32_t id;
		size_t slot; /* of the file that made it */
		bool stale;
		bool written_back; /* it has been given as a WRITEBACK_FB_ID */
	} items[PLAYER_POOL];
	size_t count;
};

struct known_property {
	uint32_t id, flags, value_count;
	char name[DRM_PROP_NAME_LEN];
	uint64_t values[16];
};

struct known_object {
	uint32_t id, type;
	size_t property_count;
	struct known_property properties[PLAYER_PROPERTIES];
};

struct player {
	struct port *port;
	const uint8_t *input;
	size_t input_size;
	/* Keeps to calls whose result depends neither on time nor on which ids a driver hands out. */
	bool portable;
	FILE *log; /* gets each call, if not NULL */

	struct {
		int fd;
		enum ioctl_kind kind; /* IOCTL_CLOSED: free */
	} slots[PLAYER_SLOTS];
	struct known_object objects[PLAYER_OBJECTS];
	size_t object_count;
	const struct known_property *seen[256]; /* among those objects, by the low bits of the id */
	struct pool fbs, blobs[BLOB_KINDS];
	uint64_t last_point; /* on any timeline */
	uint32_t refusals;   /* since the last success */

	/* Of the call that is being made. */
	size_t slot, arena_used;
	enum blob_kind blob_kind;
	int32_t *out_fences;
	size_t out_fence_count;
};

/* player.c */
void player_start(struct player *player, struct port *port, const uint8_t *input, size_t size, bool portable,
		  FILE *log);
/* Opens or closes a file, or makes a call. */
void player_step(struct player *player);
void player_finish(struct player *player);
void *player_alloc(struct player *player, size_t size);
/* A call that the input did not choose, on the current slot. `argument` is copied into the arena and back. */
int player_ask(struct player *player, uint32_t request, void *argument);

/* discover.c */
void player_discover(struct player *player);
const struct known_property *known_property(const struct known_object *object, const char *name);

/* values.c */
uint32_t choose(struct player *player, uint32_t count);
bool rarely(struct player *player, uint32_t one_in);
uint64_t any_bytes(struct player *player, size_t size);
const struct known_object *any_object(struct player *player, uint32_t type);
uint64_t any_value(struct player *player, enum ioctl_meaning meaning);
uint64_t any_descriptor(struct player *player, enum ioctl_kind wanted);
uint64_t any_flags(struct player *player, uint64_t known);
uint64_t any_property_value(struct player *player, const struct known_property *property);
struct drm_mode_modeinfo any_mode(struct player *player);

/* members.c */
void fill_member(struct player *player, const struct ioctl_layout *layout, const struct ioctl_member *member,
		 uint8_t *argument);
void print_argument(FILE *log, const struct ioctl_layout *layout, const uint8_t *argument);

/* recipes.c and atomic.c: these build requests that have a fair chance. False for a call that has none. */
bool follow_recipe(struct player *player, const struct ioctl_layout *layout, void *argument);
void build_atomic(struct player *player, struct drm_mode_atomic *request);

/* fences.c, for sequences that are not portable */
const struct ioctl_layout *any_fence_layout(struct player *player);
bool follow_fence_recipe(struct player *player, const struct ioctl_layout *layout, void *argument);

/* fbdev.c: returns the third argument of ioctl(), which is `argument` or a number. */
void *build_fbdev_call(struct player *player, uint32_t request, void *argument);

/* The size of the usual mode, and of the usual framebuffer. */
#define SCREEN_WIDTH 64
#define SCREEN_HEIGHT 48
/* No driver has such an id. */
#define NO_SUCH_ID 0x7fff0000
#define PICK(player, ...)                                                                                    \
	((const uint64_t[]){ __VA_ARGS__ }[choose(player, ARRAY_SIZE(((const uint64_t[]){ __VA_ARGS__ })))])
