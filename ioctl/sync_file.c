/* Calls on a sync_file. */
#include "ioctl/sync_file.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>

int ioctl_fence_of(struct ioctl_call *call, int32_t number, int error, struct kms_fence **fence)
{
	struct ioctl_object object;
	const int result = ioctl_descriptor(call, number, &object);

	if (result)
		return result;
	if (object.kind == IOCTL_CLOSED)
		return refuse(&call->why, error, "descriptor %d is not open", number);
	if (object.kind != IOCTL_SYNC_FILE)
		return refuse(&call->why, error, "descriptor %d is no sync_file of this device", number);
	*fence = kms_sync_file_fence(object.sync_file);
	return 0;
}

int ioctl_export_fence(struct ioctl_call *call, struct kms_fence *fence, const char *name,
		       const int32_t *field)
{
	int error = ioctl_may_export(call);

	if (error)
		return error;

	struct kms_sync_file *sync_file = fence ? kms_sync_file_create(fence) : NULL;

	if (!sync_file)
		return refuse_no_memory(&call->why);
	if (name[0])
		snprintf(sync_file->name, sizeof(sync_file->name), "%.*s", KMS_FENCE_NAME_SIZE - 1, name);
	error = ioctl_export(call, (struct ioctl_object){ .kind = IOCTL_SYNC_FILE, .sync_file = sync_file },
			     O_CLOEXEC, ioctl_address_of(call, field));
	kms_sync_file_unref(sync_file);
	return error;
}

static int refuse_reserved(struct ioctl_call *call, uint32_t flags, uint32_t pad)
{
	return refuse(&call->why, EINVAL, "flags 0x%x and pad 0x%x must both be 0", flags, pad);
}

int ioctl_sync_merge(struct ioctl_call *call, struct sync_merge_data *arg)
{
	struct kms_fence *other, *merged;

	if (arg->flags || arg->pad)
		return refuse_reserved(call, arg->flags, arg->pad);

	int error = ioctl_fence_of(call, arg->fd2, ENOENT, &other);

	if (!error)
		error = kms_fence_merge(call->target.sync_file->fence, other, &merged, &call->why);
	if (error)
		return error;
	arg->name[sizeof(arg->name) - 1] = '\0';
	error = ioctl_export_fence(call, merged, arg->name, &arg->fence);
	kms_fence_unref(merged);
	return error;
}

/* Writes a record for each plain fence. `status` is that of the first which is pending or has failed. */
static int describe_fences(struct ioctl_call *call, uint64_t address, uint32_t count, int *status)
{
	struct sync_fence_info *records = ioctl_alloc(call, count * sizeof(*records));
	struct kms_fence_cursor cursor = { .at = call->target.sync_file->fence };

	if (!records)
		return refuse_no_memory(&call->why);
	*status = 1;
	for (uint32_t i = 0; i < count; i++) {
		const struct kms_fence *fence = kms_fence_next_plain(&cursor);

		memcpy(records[i].obj_name, fence->timeline, sizeof(records[i].obj_name));
		memcpy(records[i].driver_name, fence->driver, sizeof(records[i].driver_name));
		records[i].status = fence->status;
		records[i].timestamp_ns = fence->timestamp;
		if (*status > 0)
			*status = fence->status;
	}
	return ioctl_write(call, address, records, count * sizeof(*records));
}

int ioctl_sync_file_info(struct ioctl_call *call, struct sync_file_info *arg)
{
	const struct kms_sync_file *sync_file = call->target.sync_file;
	struct kms_fence_cursor cursor = { .at = sync_file->fence };
	int status = sync_file->fence->status;
	uint32_t count = 0;

	if (arg->flags || arg->pad)
		return refuse_reserved(call, arg->flags, arg->pad);
	while (kms_fence_next_plain(&cursor))
		count++;
	if (arg->num_fences) {
		if (arg->num_fences < count)
			return refuse(&call->why, EINVAL, "num_fences is %u, but the sync_file has %u",
				      arg->num_fences, count);

		const int error = describe_fences(call, arg->sync_fence_info, count, &status);

		if (error)
			return error;
	}
	snprintf(arg->name, sizeof(arg->name), "%s", sync_file->name);
	arg->status = status;
	arg->num_fences = count;
	return 0;
}

int ioctl_sync_set_deadline(struct ioctl_call *call, struct sync_set_deadline *arg)
{
	if (arg->pad)
		return refuse(&call->why, EINVAL, "pad is 0x%llx, and must be 0", arg->pad);
	kms_fence_set_deadline(call->target.sync_file->fence, arg->deadline_ns);
	return 0;
}
