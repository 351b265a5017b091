/* libfuse, loaded on use: a device that is not served through CUSE neither needs it nor waits for it. */
#pragma once

#define FUSE_USE_VERSION 35

#include <cuse_lowlevel.h>

#include "backend/library.h"

#define LIBFUSE_FUNCTIONS(X)                                                                                 \
	X(cuse_lowlevel_new)                                                                                 \
	X(fuse_lowlevel_notify_poll)                                                                         \
	X(fuse_opt_free_args)                                                                                \
	X(fuse_pollhandle_destroy)                                                                           \
	X(fuse_reply_buf)                                                                                    \
	X(fuse_reply_err)                                                                                    \
	X(fuse_reply_ioctl)                                                                                  \
	X(fuse_reply_ioctl_retry)                                                                            \
	X(fuse_reply_open)                                                                                   \
	X(fuse_reply_poll)                                                                                   \
	X(fuse_req_ctx)                                                                                      \
	X(fuse_req_interrupt_func)                                                                           \
	X(fuse_req_userdata)                                                                                 \
	X(fuse_session_destroy)                                                                              \
	X(fuse_session_mount)                                                                                \
	X(fuse_session_process_buf)                                                                          \
	X(fuse_session_receive_buf)

/* Valid once libfuse_load() has succeeded. */
extern struct libfuse {
	LIBFUSE_FUNCTIONS(LIBRARY_POINTER)
} libfuse;

/* False after it has logged why. */
bool libfuse_load(void);
