#include "objects/sync/syncobj.h"

#include <stdlib.h>

#include "objects/core/file.h"

struct kms_syncobj {
	uint32_t refs;
	struct kms_account *account;
	struct kms_fence *fence;
	struct kms_charge parts; /* of `fence`, if that is an array */
	struct kms_list waits;	 /* for points that have no fence yet */
};

struct handle {
	struct kms_syncobj *syncobj;
	struct kms_charge charge;
};

int kms_syncobj_create(struct kms_file *file, struct kms_fence *fence, uint32_t *handle,
		       struct kms_refusal *why)
{
	struct kms_syncobj *syncobj = calloc(1, sizeof(*syncobj));

	if (!syncobj)
		return refuse_no_memory(why);
	syncobj->refs = 1;
	syncobj->account = kms_account_ref(file->account);
	kms_list_init(&syncobj->waits);

	int error = kms_syncobj_replace(syncobj, fence, why);

	if (!error)
		error = kms_syncobj_add_handle(file, syncobj, handle, why);
	kms_syncobj_unref(syncobj);
	return error;
}

struct kms_syncobj *kms_syncobj_ref(struct kms_syncobj *syncobj)
{
	syncobj->refs++;
	return syncobj;
}

void kms_syncobj_unref(struct kms_syncobj *syncobj)
{
	if (!syncobj || --syncobj->refs)
		return;
	kms_wake_all(&syncobj->waits);
	kms_fence_unref(syncobj->fence);
	kms_charge_refund(&syncobj->parts);
	kms_account_unref(syncobj->account);
	free(syncobj);
}

int kms_syncobj_add_handle(struct kms_file *file, struct kms_syncobj *syncobj, uint32_t *handle,
			   struct kms_refusal *why)
{
	struct handle *entry = calloc(1, sizeof(*entry));

	if (!entry)
		return refuse_no_memory(why);

	const int error = kms_charge_take(&entry->charge, file->account, KMS_OBJECTS, 1, why);
	const uint32_t id = error ? 0 : kms_idmap_add(&file->syncobjs, entry);

	if (!id) {
		kms_charge_refund(&entry->charge);
		free(entry);
		return error ? error : refuse_no_memory(why);
	}
	entry->syncobj = kms_syncobj_ref(syncobj);
	*handle = id;
	return 0;
}

int kms_syncobj_lookup(const struct kms_file *file, uint32_t handle, struct kms_syncobj **syncobj,
		       struct kms_refusal *why)
{
	const struct handle *entry = kms_idmap_get(&file->syncobjs, handle);

	if (!entry)
		return refuse(why, ENOENT, "this file has no syncobj handle %u", handle);
	*syncobj = entry->syncobj;
	return 0;
}

void kms_syncobj_close_handle(struct kms_file *file, uint32_t handle)
{
	struct handle *entry = kms_idmap_remove(&file->syncobjs, handle);

	if (!entry)
		return;
	kms_syncobj_unref(entry->syncobj);
	kms_charge_refund(&entry->charge);
	free(entry);
}

void kms_syncobj_close_all(struct kms_file *file)
{
	kms_idmap_for_each(handle, &file->syncobjs)
		kms_syncobj_close_handle(file, handle);
	kms_idmap_finish(&file->syncobjs);
}

static struct kms_fence *latest_point(const struct kms_syncobj *syncobj)
{
	return syncobj->fence && syncobj->fence->kind == KMS_FENCE_POINT ? syncobj->fence : NULL;
}

bool kms_syncobj_find(const struct kms_syncobj *syncobj, uint64_t point, struct kms_fence **fence)
{
	struct kms_fence *latest = latest_point(syncobj);

	if (point == 0) {
		*fence = syncobj->fence;
		return *fence != NULL;
	}
	if (!latest || latest->seqno < point)
		return false;
	*fence = latest->previous_seqno < point ? latest
						: kms_fence_earlier(kms_fence_first_above(latest, point));
	return true;
}

uint64_t kms_syncobj_last_submitted(const struct kms_syncobj *syncobj)
{
	const struct kms_fence *latest = latest_point(syncobj);

	return latest ? latest->seqno : 0;
}

uint64_t kms_syncobj_last_signalled(const struct kms_syncobj *syncobj)
{
	struct kms_fence *oldest = latest_point(syncobj), *earlier;

	if (!oldest)
		return 0;

	const struct kms_fence *first = kms_fence_first_above(oldest, 0);

	if (!kms_fence_is_signalled(first->parts[0]))
		return first->previous_seqno;
	/* Either all have signalled, or they wait for what came before a point that was out of order. */
	while ((earlier = kms_fence_earlier(oldest)) && earlier->context == oldest->context)
		oldest = earlier;
	return kms_fence_is_signalled(oldest) ? oldest->seqno : oldest->previous_seqno;
}

static void wake(struct kms_waiter *waiter)
{
	struct kms_syncobj_wait *wait = container_of(waiter, struct kms_syncobj_wait, waiter);

	wait->reached = wait->submitted;
	wait->ended(wait);
}

/* Moves the wait on to its point's fence, if there is one by now. */
static void look_for_fence(struct kms_syncobj_wait *wait, const struct kms_syncobj *syncobj)
{
	struct kms_fence *fence;

	if (!kms_syncobj_find(syncobj, wait->point, &fence))
		return;
	kms_list_remove(&wait->waiter.link);
	wait->submitted = true;
	wait->fence = kms_fence_ref(fence);
	wait->reached = wait->until_submitted || !fence || kms_fence_is_signalled(fence);
	if (!wait->reached)
		kms_fence_wait(fence, &wait->waiter);
}

void kms_syncobj_wait_start(struct kms_syncobj_wait *wait, struct kms_syncobj *syncobj)
{
	wait->waiter.wake = wake;
	kms_list_append(&syncobj->waits, &wait->waiter.link);
	look_for_fence(wait, syncobj);
}

void kms_syncobj_wait_finish(struct kms_syncobj_wait *wait)
{
	kms_list_remove(&wait->waiter.link);
	kms_fence_assign(&wait->fence, NULL);
}

/* A client could otherwise keep any number of fences alive through a few handles. */
static size_t array_size(const struct kms_fence *fence)
{
	return fence && fence->kind == KMS_FENCE_ARRAY ? fence->part_count : 0;
}

int kms_syncobj_replace(struct kms_syncobj *syncobj, struct kms_fence *fence, struct kms_refusal *why)
{
	struct kms_charge parts = { 0 };
	struct kms_list reached;

	if (array_size(fence)) {
		const int error =
			kms_charge_take(&parts, syncobj->account, KMS_OBJECTS, array_size(fence), why);

		if (error)
			return error;
	}
	kms_charge_refund(&syncobj->parts);
	syncobj->parts = parts;
	kms_fence_assign(&syncobj->fence, fence);

	kms_list_init(&reached);
	kms_list_for_each_safe(struct kms_syncobj_wait, wait, &syncobj->waits, waiter.link) {
		look_for_fence(wait, syncobj);
		if (wait->reached)
			kms_list_append(&reached, &wait->waiter.link);
	}
	kms_wake_all(&reached);
	return 0;
}

/* It wakes nobody yet. `*before` gets a reference to what the syncobj held, also after a failure. */
static int push_point(struct kms_syncobj *syncobj, uint64_t point, struct kms_fence *flat,
		      struct kms_fence **before, struct kms_refusal *why)
{
	struct kms_fence *latest = kms_fence_create_point(syncobj->fence, flat, point);

	*before = syncobj->fence;
	syncobj->fence = latest;
	if (!latest)
		return refuse_no_memory(why);
	if (kms_fence_is_signalled(latest))
		return 0;
	return kms_charge_take(&latest->charge, syncobj->account, KMS_OBJECTS, 1 + array_size(flat), why);
}

int kms_syncobj_add_points(struct kms_syncobj *const *syncobjs, const uint64_t *points, size_t count,
			   struct kms_fence *fence, struct kms_refusal *why)
{
	struct kms_fence **before = calloc(count, sizeof(struct kms_fence *)), *flat = NULL;
	size_t pushed = 0;

	if (!before)
		return refuse_no_memory(why);

	int error = kms_fence_merge(fence, NULL, &flat, why);

	for (; !error && pushed < count; pushed++)
		error = push_point(syncobjs[pushed], points[pushed], flat, &before[pushed], why);
	while (pushed--) {
		if (error)
			kms_fence_assign(&syncobjs[pushed]->fence, before[pushed]);
		kms_fence_unref(before[pushed]);
	}
	/* This wakes those who wait. It cannot fail for a point, which is no array. */
	for (size_t i = 0; !error && i < count; i++)
		kms_syncobj_replace(syncobjs[i], syncobjs[i]->fence, NULL);
	kms_fence_unref(flat);
	free(before);
	return error;
}

int kms_syncobj_add_point(struct kms_syncobj *syncobj, uint64_t point, struct kms_fence *fence,
			  struct kms_refusal *why)
{
	return kms_syncobj_add_points(&syncobj, &point, 1, fence, why);
}
