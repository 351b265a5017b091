/* What the library knows of the process that it lives in. The rules of preload.h hold. */
#pragma once

#include "tools/preload/preload.h"

/* Exports a function once more, under another of libc's names for it. */
#define EXPORT_ALIAS(name, function) __asm__(".globl " #name "\n.set " #name ", " #function)

/* Notes that the program has had one of our descriptors in its hands. Recognising one does that too. */
void guest_meet_device(void);
/* That, or it has inherited one. */
bool guest_has_met_device(void);
/* What `fd` is, to a program that has met the device while any of ours are open. Others pay nothing. */
struct client_identity guest_identify_if_met(int fd);

/* The program's arguments, given a constructor's second parameter. They may be empty with musl. */
char **guest_arguments(char **given);

static inline bool guest_is_cuse_gone(int result)
{
	return result == -ENOTCONN || result == -ECONNABORTED;
}

/* fences_sync(), where it could matter. It comes before a poll that will not wait. */
void fences_catch_up(void);
/* The same, if `timeout` is zero. It may be any pointer. */
void fences_catch_up_before(const struct timespec *timeout);

/* Whether it has answered this GETPROPERTY. If not, the daemon must, which also explains a refusal. */
bool property_answer(int fd, struct wire_file file, uintptr_t address, struct memory_view *memory);

/* False, with nothing done, unless this is an ioctl of a VT and the device has /dev/fb0. */
bool vt_answer(int fd, uint32_t request, void *argument, int *result);
/* For a write that has just failed: what /dev/fb0 would give, if `fd` is that. `offset` is -1 for write(). */
ssize_t fbdev_finish_write(int fd, const void *bytes, size_t size, int64_t offset);
