/* The course of one call: its argument in, the permissions, the handler, and the argument out. */
#include "ioctl/call.h"

#include <string.h>

#include "ioctl/compat.h"
#include "ioctl/handler.h"
#include "ioctl/transfer.h"
#include "objects/core/device.h"
#include "objects/core/master.h"
#include "objects/input/evdev.h"

/* What ioctl_park() returns. No errno is positive. */
#define PARKED 1
/* Of a parked call: the argument and its arrays, as far as a trace shows them. */
#define MAX_KEPT_REGIONS (1 + IOCTL_MAX_ARRAYS)
#define MAX_KEPT_BYTES 8192

#define IOCTL(name, request, type, handler, ...)                                                             \
	static int run_##handler(struct ioctl_call *call)                                                    \
	{                                                                                                    \
		return ioctl_##handler(call, call->argument);                                                \
	}
#include "ioctl/table.def"
#undef IOCTL

static const struct {
	int (*run)(struct ioctl_call *call);
	size_t argument_size;
} handlers[] = {
#define IOCTL(name, request, type, handler, ...) { run_##handler, sizeof(type) },
#include "ioctl/table.def"
#undef IOCTL
};

static struct ioctl_sizes sizes_of(const struct ioctl_call *call)
{
	return ioctl_layout_sizes(call->layout, call->request, call->compat);
}

int ioctl_check_release(struct ioctl_call *call, uint32_t since, const char *what, int error)
{
	const uint32_t others = call->tap && call->tap->release ? call->tap->release : KMS_LINUX_USUAL;

	return kms_release_check(call->target.kind == IOCTL_CARD ? call->target.file->device->config->release
								 : others,
				 since, what, error, &call->why);
}

static int admit_to_evdev(struct ioctl_call *call)
{
	if (call->target.evdev->revoked)
		return refuse(&call->why, ENODEV, "the file has been revoked, or its device unplugged");
	evdev_file_touch(call->target.evdev, call->compat);
	return call->layout ? 0 : refuse(&call->why, EINVAL, "evdev has no request %#x", call->request);
}

static int find_layout(struct ioctl_call *call)
{
	const struct ioctl_layout *layout = ioctl_layout_find(call->request, call->compat);
	const bool on_card = call->target.kind == IOCTL_CARD;

	if (layout && layout->target == call->target.kind)
		call->layout = layout;
	if (call->target.kind == IOCTL_EVDEV)
		return admit_to_evdev(call);
	if (on_card && call->target.file->device->unplugged)
		return refuse(&call->why, ENODEV, "the card has been removed");
	if (layout && call->layout)
		return call->layout->since ? ioctl_check_release(call, call->layout->since, "this call",
								 on_card ? EINVAL : ENOTTY)
					   : 0;
	if (on_card && _IOC_TYPE(call->request) == DRM_IOCTL_BASE)
		return refuse(&call->why, EINVAL, "the driver has no ioctl number %#x",
			      _IOC_NR(call->request));
	return refuse(&call->why, ENOTTY, "request %#x is not for this kind of file", call->request);
}

static size_t room_for_argument(const struct ioctl_call *call)
{
	const struct ioctl_sizes sizes = sizes_of(call);

	return max_u64(max_u64(sizes.in, sizes.out),
		       handlers[ioctl_layout_index(call->layout)].argument_size);
}

/* A structure that is shorter than ours ends in zeroes. One that is longer keeps its tail. */
static int copy_in(struct ioctl_call *call)
{
	const size_t size = room_for_argument(call);
	uint8_t *argument = ioctl_alloc(call, call->compat ? 2 * size : size);

	if (!argument)
		return refuse_no_memory(&call->why);
	call->writes = call->first_writes;

	const int error = ioctl_read(call, call->address, argument, sizes_of(call).in);

	if (error)
		return error;
	if (call->compat) {
		memcpy(argument + size, argument, size);
		ioctl_compat_widen(call->layout->request, argument + size, argument);
	}
	call->argument = argument;
	return 0;
}

/* This cannot fail, since the call may have taken effect. */
static void copy_out(struct ioctl_call *call)
{
	const size_t size = sizes_of(call).out;
	uint8_t *narrow = (uint8_t *)call->argument + room_for_argument(call);
	const bool converted =
		call->compat && ioctl_compat_narrow(call->layout->request, call->argument, narrow);

	if (size)
		ioctl_write_last(call, (struct ioctl_write){ call->address, size,
							     converted ? narrow : call->argument });
}

uint64_t ioctl_address_of(const struct ioctl_call *call, const void *field)
{
	const size_t offset = (size_t)((const char *)field - (const char *)call->argument);

	return offset + sizeof(int32_t) <= sizes_of(call).out ? call->address + offset : 0;
}

static int check_permission(struct ioctl_call *call)
{
	struct kms_file *file = call->target.file;
	const uint32_t flags = call->layout->flags;
	const bool render = file->node == KMS_NODE_RENDER;

	/* Linux answers a 32-bit caller of these two before it looks at permissions. */
	if (call->compat &&
	    (call->layout->request == DRM_IOCTL_SET_UNIQUE || call->layout->request == DRM_IOCTL_UPDATE_DRAW))
		return 0;
	/* A file that was passed on belongs to its new user, unless master is at stake. */
	if (!file->was_master)
		file->owner = call->caller;
	if ((flags & IOCTL_ROOT) && call->caller.uid != 0)
		return refuse(&call->why, EACCES, "only root may call this");
	if (render && !(flags & IOCTL_RENDER))
		return refuse(&call->why, EACCES, "this cannot be called on a render node");
	if ((flags & IOCTL_AUTH) && !file->authenticated)
		return refuse(&call->why, EACCES, "this file has not been authenticated");
	if ((flags & IOCTL_MASTER) && !kms_file_is_master(file))
		return refuse(&call->why, EACCES, "this file is not master; %s%s",
			      file->device->master ? "another is, that of " : "nobody is",
			      kms_master_name(file->device).text);
	return 0;
}

/* Syncobjs, dumb buffers and two calls that do nothing lie among the numbers of KMS, but do not need it. */
static bool needs_kms(const struct ioctl_layout *layout)
{
	const uint32_t number = _IOC_NR(layout->request);

	if (layout->request == DRM_IOCTL_MODE_ATTACHMODE || layout->request == DRM_IOCTL_MODE_DETACHMODE ||
	    strstr(layout->name, "SYNCOBJ") || strstr(layout->name, "_DUMB"))
		return false;
	return layout->request == DRM_IOCTL_SET_CLIENT_CAP ||
	       (number >= _IOC_NR(DRM_IOCTL_MODE_GETRESOURCES) && number <= _IOC_NR(DRM_IOCTL_MODE_CLOSEFB));
}

static int check_kms(struct ioctl_call *call)
{
	const struct kms_config *config = call->target.file->device->config;

	if (!config->no_kms || !needs_kms(call->layout))
		return 0;
	return refuse(&call->why, call->layout->request == DRM_IOCTL_MODE_GETFB2 ? EINVAL : EOPNOTSUPP,
		      "card %u has no KMS", config->number);
}

static void conclude(struct ioctl_call *call, int result)
{
	call->cancel = NULL;
	call->result = result;
	if (call->argument)
		copy_out(call);
	if (call->result)
		ioctl_drop_exports(call);
	else
		call->why = (struct kms_refusal){ .rule = NULL };
	if (call->tap && call->tap->after)
		call->tap->after(call->tap, call);
}

enum ioctl_progress ioctl_call_run(struct ioctl_call *call)
{
	/* What is due by now has happened before the call. */
	kms_clock_dispatch(call->clock);

	int result = find_layout(call);

	if (!result)
		result = copy_in(call);
	if (!result && call->tap && call->tap->arrive) {
		call->tap->arrive(call->tap, call);
		result = find_layout(call); /* the device may have gone */
	}
	if (!result && call->target.kind == IOCTL_CARD)
		result = check_permission(call);
	if (!result && call->target.kind == IOCTL_CARD)
		result = check_kms(call);
	if (!result && call->tap && call->tap->before)
		result = call->tap->before(call->tap, call);
	if (!result)
		result = handlers[ioctl_layout_index(call->layout)].run(call);

	if (call->need_count)
		return IOCTL_NEEDS_MORE;
	if (result != PARKED) {
		conclude(call, result);
		return IOCTL_FINISHED;
	}
	/* The transport's copies do not outlast the run, but the tap looks at a parked call when it ends. */
	if (!call->kept) {
		if (!call->tap || !ioctl_keep_regions(call, MAX_KEPT_REGIONS, MAX_KEPT_BYTES))
			call->region_count = 0;
		call->descriptor_count = 0;
	}
	return IOCTL_PARKED;
}

void ioctl_rerun(struct ioctl_call *call)
{
	int result = find_layout(call);

	call->write_count = 0;
	ioctl_drop_exports(call);
	if (!result)
		result = handlers[ioctl_layout_index(call->layout)].run(call);
	if (result != PARKED)
		ioctl_complete(call, result);
}

int ioctl_park(struct ioctl_call *call, int (*cancel)(struct ioctl_call *call, void *wait), void *wait)
{
	if (!call->holds_target)
		ioctl_object_ref(call->target);
	call->holds_target = true;
	call->cancel = cancel;
	call->wait = wait;
	return PARKED;
}

void ioctl_complete(struct ioctl_call *call, int result)
{
	conclude(call, result);
	call->finished(call);
}

void ioctl_call_interrupt(struct ioctl_call *call)
{
	if (!call->cancel)
		return;

	const int result = call->cancel(call, call->wait);

	if (result == -EINTR)
		kms_refusal_set(&call->why, "a signal ended the wait");
	conclude(call, result);
}

void ioctl_call_finish(struct ioctl_call *call)
{
	ioctl_call_interrupt(call);
	ioctl_drop_transfers(call);
	if (call->holds_target) {
		call->holds_target = false;
		ioctl_object_unref(call->target);
	}
}
