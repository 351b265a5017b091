/* The structures that differ between 32-bit and 64-bit callers, in their 32-bit form. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct ioctl_version32 {
	int32_t version_major, version_minor, version_patchlevel;
	uint32_t name_len, name, date_len, date, desc_len, desc;
};

struct ioctl_unique32 {
	uint32_t unique_len, unique;
};

struct ioctl_client32 {
	int32_t idx, auth;
	uint32_t pid, uid, magic, iocs;
};

struct ioctl_stats32 {
	uint32_t count, data[15][2];
};

/* The request's `signal` shares its place with the reply's seconds. */
struct ioctl_wait_vblank32 {
	uint32_t type, sequence, signal, tval_usec;
};

/* i386 alone aligns 64-bit fields to four bytes. */
struct ioctl_fb_cmd2_32 {
	uint32_t fb_id, width, height, pixel_format, flags;
	uint32_t handles[4], pitches[4], offsets[4];
	uint64_t modifier[4];
}
#if defined(__x86_64__) || defined(__i386__)
__attribute__((packed))
#endif
;

/* Both do nothing, and return false, for a request whose structure is the same for all callers. */
bool ioctl_compat_widen(uint32_t request, const void *narrow, void *wide);
bool ioctl_compat_narrow(uint32_t request, const void *wide, void *narrow);
