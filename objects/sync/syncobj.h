/* Syncobjs: a slot for a fence, which may be the latest point of a timeline. */
#pragma once

#include "objects/sync/fence.h"

struct kms_file;
struct kms_syncobj;

/* Makes a syncobj that holds `fence`, which may be NULL, and a handle for it. */
int kms_syncobj_create(struct kms_file *file, struct kms_fence *fence, uint32_t *handle,
		       struct kms_refusal *why);
struct kms_syncobj *kms_syncobj_ref(struct kms_syncobj *syncobj);
/* Takes NULL. */
void kms_syncobj_unref(struct kms_syncobj *syncobj);

int kms_syncobj_add_handle(struct kms_file *file, struct kms_syncobj *syncobj, uint32_t *handle,
			   struct kms_refusal *why);
/* Refuses with ENOENT. The syncobj is borrowed. */
int kms_syncobj_lookup(const struct kms_file *file, uint32_t handle, struct kms_syncobj **syncobj,
		       struct kms_refusal *why);
void kms_syncobj_close_handle(struct kms_file *file, uint32_t handle);
/* Closes every handle, and frees `file->syncobjs`. */
void kms_syncobj_close_all(struct kms_file *file);

/* NULL empties it. This and the next take references of their own, and charge the syncobj's maker. */
int kms_syncobj_replace(struct kms_syncobj *syncobj, struct kms_fence *fence, struct kms_refusal *why);
int kms_syncobj_add_point(struct kms_syncobj *syncobj, uint64_t point, struct kms_fence *fence,
			  struct kms_refusal *why);
/* Adds all of at least one, or none. */
int kms_syncobj_add_points(struct kms_syncobj *const *syncobjs, const uint64_t *points, size_t count,
			   struct kms_fence *fence, struct kms_refusal *why);
/*
 * Whether a fence has been submitted for `point`; 0 asks for whatever it holds. The fence is borrowed, and
 * NULL for a point that signalled and has been forgotten.
 */
bool kms_syncobj_find(const struct kms_syncobj *syncobj, uint64_t point, struct kms_fence **fence);
/* The latest point that was submitted, and the latest that has signalled; 0 unless it is a timeline. */
uint64_t kms_syncobj_last_submitted(const struct kms_syncobj *syncobj);
uint64_t kms_syncobj_last_signalled(const struct kms_syncobj *syncobj);

/* Follows a point: first until it has a fence, then until that signals, whatever becomes of the syncobj. */
struct kms_syncobj_wait {
	/* Its owner zeroes it, and sets these. */
	uint64_t point;
	bool until_submitted; /* a fence is enough, signalled or not */
	/* Called once: when it is `reached`, or when the syncobj goes before the point has a fence. */
	void (*ended)(struct kms_syncobj_wait *wait);

	bool submitted, reached;
	struct kms_fence *fence; /* as from kms_syncobj_find(), but a reference */
	struct kms_waiter waiter;
};

/* If the point is `reached` at once, `ended` is never called. */
void kms_syncobj_wait_start(struct kms_syncobj_wait *wait, struct kms_syncobj *syncobj);
/* Ends a wait in any state. */
void kms_syncobj_wait_finish(struct kms_syncobj_wait *wait);

/* Adds 1 to an eventfd when `point` is reached. `fd` is duplicated, at `file`'s charge. */
int kms_syncobj_notify(struct kms_file *file, struct kms_syncobj *syncobj, uint64_t point,
		       bool until_submitted, int fd, struct kms_refusal *why);
