/* ioctl(), through the socket or a CUSE node. */
#include <stdarg.h>

#include "tools/client/link.h"
#include "tools/preload/guest.h"
#include "tools/preload/memory.h"

/*
 * False if the call needs the socket. The CUSE transport answers EOPNOTSUPP, and changes nothing, where a
 * call has descriptors or is too large.
 */
static bool call_by_cuse(int fd, uint32_t request, void *argument, int *result)
{
	const struct ioctl_layout *layout = ioctl_layout_find(request, false);

	if (layout && layout->flags & (IOCTL_GIVES_FD | IOCTL_TAKES_FD))
		return false;
	*result = (int)SYSCALL(ioctl, fd, (long)request, (long)argument);
	if (guest_is_cuse_gone(*result))
		*result = -ENODEV;
	/* The kernel makes ENOTTY of our ENOSYS. No call that a card knows ends in ENOTTY by itself. */
	if (*result == -ENOTTY && layout && layout->target == IOCTL_CARD)
		*result = -ENOSYS;
	return *result != -EOPNOTSUPP || !layout ||
	       !(layout->flags & IOCTL_MAY_NEED || layout->arrays[0].element_size);
}

EXPORT int ioctl(int fd, ioctl_request request, ...)
{
	struct client_identity identity = { 0 };
	struct memory_view memory;
	va_list rest;
	int result;

	va_start(rest, request);

	void *argument = va_arg(rest, void *);

	va_end(rest);
	if (vt_answer(fd, (uint32_t)request, argument, &result))
		return (int)preload_result(result);
	if (ioctl_layout_has_type((uint32_t)request) && !link_identify(fd, &identity))
		return (int)preload_result(-EBADF);
	if (identity.file.type == WIRE_FOREIGN)
		return REAL(ioctl)(fd, request, argument);
	memory_view_init(&memory, __builtin_frame_address(0));
	if ((uint32_t)request == DRM_IOCTL_MODE_GETPROPERTY && !identity.cuse &&
	    property_answer(fd, identity.file, (uintptr_t)argument, &memory))
		return 0;
	if (!identity.cuse || !call_by_cuse(fd, (uint32_t)request, argument, &result))
		result = client_ioctl(fd, &identity, (uint32_t)request, (uintptr_t)argument, &memory);
	return (int)preload_result(result);
}

#if HAS_TIME64_NAMES
EXPORT_ALIAS(__ioctl_time64, ioctl);
#endif
