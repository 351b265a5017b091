/* Calls that Linux keeps for old programs. They check permissions, and then do nothing. */
#include "ioctl/handler.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): `type` is a type */
#define DOES_NOTHING(handler, type)                                                                          \
	int ioctl_##handler(struct ioctl_call *call, type *arg)                                              \
	{                                                                                                    \
		(void)call;                                                                                  \
		(void)arg;                                                                                   \
		return 0;                                                                                    \
	}
/* NOLINTEND(bugprone-macro-parentheses) */

DOES_NOTHING(get_stats, struct drm_stats) /* it is only copied out, so the caller gets zeroes */
DOES_NOTHING(block, struct drm_block)
DOES_NOTHING(unblock, struct drm_block)
DOES_NOTHING(add_draw, struct drm_draw)
DOES_NOTHING(rm_draw, struct drm_draw)
DOES_NOTHING(update_draw, struct drm_update_draw)
DOES_NOTHING(finish, struct drm_lock)
DOES_NOTHING(attach_mode, struct drm_mode_mode_cmd)
DOES_NOTHING(detach_mode, struct drm_mode_mode_cmd)

int ioctl_set_unique(struct ioctl_call *call, struct drm_unique *arg)
{
	(void)arg;
	return refuse(&call->why, EINVAL, "the bus id cannot be set");
}
