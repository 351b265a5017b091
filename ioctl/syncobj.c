/* The syncobj calls that never wait. */
#include "ioctl/syncobj.h"

#include <fcntl.h>
#include <inttypes.h>

#include "ioctl/sync_file.h"
#include "objects/core/device.h"

#define SYNC_FILE DRM_SYNCOBJ_HANDLE_TO_FD_FLAGS_EXPORT_SYNC_FILE
#define POINTS_SINCE KMS_LINUX(6, 16)

/* Linux's own allocation for a wait fails not far above this. */
#define MAX_HANDLES 65536

int ioctl_syncobj_check(struct ioctl_call *call, enum ioctl_syncobj_feature feature, uint32_t flags,
			uint32_t known, uint32_t pad)
{
	const struct kms_caps *caps = &call->target.file->device->config->caps;

	if (feature == IOCTL_SYNCOBJ_BINARY && !caps->syncobj)
		return refuse(&call->why, EOPNOTSUPP, "this card has no syncobjs");
	if (feature == IOCTL_SYNCOBJ_TIMELINE && !caps->syncobj_timeline)
		return refuse(&call->why, EOPNOTSUPP, "this card has no timeline syncobjs");
	if (flags & ~known)
		return refuse(&call->why, EINVAL, "flags 0x%x are unknown", flags & ~known);
	if (pad)
		return refuse(&call->why, EINVAL, "pad is 0x%x, and must be 0", pad);
	return 0;
}

int ioctl_syncobj_read_handles(struct ioctl_call *call, uint64_t address, uint32_t count,
			       struct kms_syncobj ***syncobjs)
{
	uint32_t *handles;

	if (count == 0)
		return refuse(&call->why, EINVAL, "count_handles is 0");
	if (count > MAX_HANDLES)
		return refuse(&call->why, ENOMEM, "count_handles is %u, and one call takes at most %d", count,
			      MAX_HANDLES);
	if (!(*syncobjs = ioctl_alloc(call, count * sizeof(**syncobjs))))
		return refuse_no_memory(&call->why);

	int error = ioctl_read_array(call, address, count, sizeof(*handles), &handles);

	for (uint32_t i = 0; !error && i < count; i++)
		error = kms_syncobj_lookup(call->target.file, handles[i], &(*syncobjs)[i], &call->why);
	return error;
}

int ioctl_syncobj_read_points(struct ioctl_call *call, uint64_t address, uint32_t count, uint64_t **points)
{
	if (address)
		return ioctl_read_array(call, address, count, sizeof(**points), points);
	*points = ioctl_alloc(call, count * sizeof(**points));
	return *points ? 0 : refuse_no_memory(&call->why);
}

int ioctl_syncobj_refuse_unsubmitted(struct ioctl_call *call, const struct kms_syncobj *syncobj,
				     uint64_t point)
{
	if (point == 0)
		return refuse(&call->why, EINVAL, "the syncobj holds no fence");
	return refuse(&call->why, EINVAL, "point %" PRIu64 " has no fence: the syncobj's latest is %" PRIu64,
		      point, kms_syncobj_last_submitted(syncobj));
}

int ioctl_syncobj_create(struct ioctl_call *call, struct drm_syncobj_create *arg)
{
	struct kms_fence *fence = NULL;
	int error =
		ioctl_syncobj_check(call, IOCTL_SYNCOBJ_BINARY, arg->flags, DRM_SYNCOBJ_CREATE_SIGNALED, 0);

	if (error)
		return error;
	if (arg->flags && !(fence = kms_fence_create_stub(call->clock)))
		return refuse_no_memory(&call->why);
	error = kms_syncobj_create(call->target.file, fence, &arg->handle, &call->why);
	kms_fence_unref(fence);
	return error;
}

int ioctl_syncobj_destroy(struct ioctl_call *call, struct drm_syncobj_destroy *arg)
{
	struct kms_syncobj *syncobj;
	const int error = ioctl_syncobj_check(call, IOCTL_SYNCOBJ_BINARY, 0, 0, arg->pad);

	if (error)
		return error;
	if (kms_syncobj_lookup(call->target.file, arg->handle, &syncobj, &call->why))
		return -EINVAL;
	kms_syncobj_close_handle(call->target.file, arg->handle);
	return 0;
}

/* Both calls have the same two flags. Gives the point that is meant, which is 0 without the second. */
static int check_handle_call(struct ioctl_call *call, const struct ioctl_syncobj_handle *arg, uint64_t *point)
{
	const uint32_t timeline = DRM_SYNCOBJ_HANDLE_TO_FD_FLAGS_TIMELINE;
	const int error =
		ioctl_syncobj_check(call, IOCTL_SYNCOBJ_BINARY, arg->flags, SYNC_FILE | timeline, arg->pad);
	const bool has_points = call->target.file->device->config->release >= POINTS_SINCE;

	*point = arg->flags & timeline ? arg->point : 0;
	if (!error && !(arg->flags & SYNC_FILE) && arg->point && has_points)
		return refuse(&call->why, EINVAL, "only a sync_file can stand for a point");
	return error || !(arg->flags & timeline)
		       ? error
		       : ioctl_check_release(call, POINTS_SINCE, "the flag TIMELINE", EINVAL);
}

static int export_sync_file(struct ioctl_call *call, struct kms_syncobj *syncobj, uint64_t point,
			    const int32_t *fd)
{
	struct kms_fence *fence;

	if (!kms_syncobj_find(syncobj, point, &fence))
		return ioctl_syncobj_refuse_unsubmitted(call, syncobj, point);
	fence = fence ? kms_fence_ref(fence) : kms_fence_create_stub(call->clock);

	const int error = ioctl_export_fence(call, fence, "", fd);

	kms_fence_unref(fence);
	return error;
}

int ioctl_syncobj_handle_to_fd(struct ioctl_call *call, struct ioctl_syncobj_handle *arg)
{
	struct kms_syncobj *syncobj;
	uint64_t point;
	int error = check_handle_call(call, arg, &point);

	if (error)
		return error;
	if (kms_syncobj_lookup(call->target.file, arg->handle, &syncobj, &call->why))
		return arg->flags & SYNC_FILE ? -ENOENT : -EINVAL;
	if (arg->flags & SYNC_FILE)
		return export_sync_file(call, syncobj, point, &arg->fd);
	if ((error = ioctl_may_export(call)))
		return error;
	return ioctl_export(call, (struct ioctl_object){ .kind = IOCTL_SYNCOBJ, .syncobj = syncobj },
			    O_CLOEXEC, ioctl_address_of(call, &arg->fd));
}

static int import_sync_file(struct ioctl_call *call, const struct ioctl_syncobj_handle *arg, uint64_t point)
{
	struct kms_syncobj *syncobj;
	struct kms_fence *fence;
	int error = ioctl_fence_of(call, arg->fd, EINVAL, &fence);

	if (!error)
		error = kms_syncobj_lookup(call->target.file, arg->handle, &syncobj, &call->why);
	if (error)
		return error;
	return point ? kms_syncobj_add_point(syncobj, point, fence, &call->why)
		     : kms_syncobj_replace(syncobj, fence, &call->why);
}

int ioctl_syncobj_fd_to_handle(struct ioctl_call *call, struct ioctl_syncobj_handle *arg)
{
	struct ioctl_object object;
	uint64_t point;
	int error = check_handle_call(call, arg, &point);

	if (error)
		return error;
	if (arg->flags & SYNC_FILE)
		return import_sync_file(call, arg, point);
	if ((error = ioctl_descriptor(call, arg->fd, &object)))
		return error;
	if (object.kind != IOCTL_SYNCOBJ)
		return refuse(&call->why, EINVAL, "descriptor %d is no syncobj of this device", arg->fd);
	return kms_syncobj_add_handle(call->target.file, object.syncobj, &arg->handle, &call->why);
}

int ioctl_syncobj_eventfd(struct ioctl_call *call, struct drm_syncobj_eventfd *arg)
{
	struct kms_syncobj *syncobj;
	struct ioctl_object object;
	int error = ioctl_syncobj_check(call, IOCTL_SYNCOBJ_TIMELINE, arg->flags,
					DRM_SYNCOBJ_WAIT_FLAGS_WAIT_AVAILABLE, arg->pad);

	if (!error)
		error = kms_syncobj_lookup(call->target.file, arg->handle, &syncobj, &call->why);
	if (!error)
		error = ioctl_descriptor(call, arg->fd, &object);
	if (error)
		return error;
	if (object.kind == IOCTL_CLOSED)
		return refuse(&call->why, EBADF, "descriptor %d is not open", arg->fd);
	return kms_syncobj_notify(call->target.file, syncobj, arg->point, arg->flags != 0,
				  object.kind == IOCTL_FOREIGN ? object.fd : -1, &call->why);
}

static int replace_all(struct ioctl_call *call, const struct drm_syncobj_array *arg, struct kms_fence *fence)
{
	struct kms_syncobj **syncobjs;
	int error = ioctl_syncobj_check(call, IOCTL_SYNCOBJ_BINARY, 0, 0, arg->pad);

	if (!error)
		error = ioctl_syncobj_read_handles(call, arg->handles, arg->count_handles, &syncobjs);
	for (uint32_t i = 0; !error && i < arg->count_handles; i++)
		error = kms_syncobj_replace(syncobjs[i], fence, &call->why);
	return error;
}

int ioctl_syncobj_reset(struct ioctl_call *call, struct drm_syncobj_array *arg)
{
	return replace_all(call, arg, NULL);
}

int ioctl_syncobj_signal(struct ioctl_call *call, struct drm_syncobj_array *arg)
{
	struct kms_fence *stub = kms_fence_create_stub(call->clock);
	const int error = stub ? replace_all(call, arg, stub) : refuse_no_memory(&call->why);

	kms_fence_unref(stub);
	return error;
}

int ioctl_syncobj_timeline_signal(struct ioctl_call *call, struct drm_syncobj_timeline_array *arg)
{
	struct kms_syncobj **syncobjs;
	uint64_t *points;
	int error = ioctl_syncobj_check(call, IOCTL_SYNCOBJ_TIMELINE, arg->flags, 0, 0);

	if (!error)
		error = ioctl_syncobj_read_handles(call, arg->handles, arg->count_handles, &syncobjs);
	if (!error)
		error = ioctl_syncobj_read_points(call, arg->points, arg->count_handles, &points);
	if (error)
		return error;

	struct kms_fence *stub = kms_fence_create_stub(call->clock);

	if (!stub)
		return refuse_no_memory(&call->why);
	error = kms_syncobj_add_points(syncobjs, points, arg->count_handles, stub, &call->why);
	kms_fence_unref(stub);
	return error;
}

int ioctl_syncobj_query(struct ioctl_call *call, struct drm_syncobj_timeline_array *arg)
{
	struct kms_syncobj **syncobjs;
	uint64_t *points;
	int error = ioctl_syncobj_check(call, IOCTL_SYNCOBJ_TIMELINE, arg->flags,
					DRM_SYNCOBJ_QUERY_FLAGS_LAST_SUBMITTED, 0);

	if (!error)
		error = ioctl_syncobj_read_handles(call, arg->handles, arg->count_handles, &syncobjs);
	if (!error)
		error = ioctl_syncobj_read_points(call, 0, arg->count_handles, &points);
	if (error)
		return error;
	for (uint32_t i = 0; i < arg->count_handles; i++)
		points[i] = arg->flags ? kms_syncobj_last_submitted(syncobjs[i])
				       : kms_syncobj_last_signalled(syncobjs[i]);
	return ioctl_write(call, arg->points, points, arg->count_handles * sizeof(*points));
}
