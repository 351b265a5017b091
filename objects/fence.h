/* A one-shot event that others wait for. A sync_file is a descriptor for one of these. */
#pragma once

#include "objects/clock.h"

struct kms_fence;

/* A pending fence with one reference, or NULL without memory. The names are copied. */
struct kms_fence *kms_fence_create(struct kms_clock *clock, const char *driver, const char *timeline);
struct kms_fence *kms_fence_ref(struct kms_fence *fence);
/* Takes NULL. */
void kms_fence_unref(struct kms_fence *fence);
/* `error` is 0 or a negative errno. Only the first call counts. */
void kms_fence_signal(struct kms_fence *fence, int error);
bool kms_fence_is_signalled(const struct kms_fence *fence);
/* The fence must be pending, and the caller keeps a reference while it waits. */
void kms_fence_wait(struct kms_fence *fence, struct kms_waiter *waiter);
/* Hints when the fence is wanted. */
void kms_fence_set_deadline(struct kms_fence *fence, uint64_t deadline);
