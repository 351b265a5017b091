/*
 * One ioctl, as a transport sees it. The transport gathers the caller's memory and descriptors, runs the
 * call, and carries the answer back. A call takes effect once: until it has all that it needs, it changes
 * nothing.
 */
#pragma once

#include "ioctl/layout.h"
#include "objects/base/clock.h"
#include "objects/core/file.h"

/* How many writes, exports or needs a call has room for at first. */
#define IOCTL_FIRST_ROOM 4

struct ioctl_call;

/* What a descriptor stands for. */
struct ioctl_object {
	enum ioctl_kind kind;
	union {
#define KIND(name, type, member, operations) struct type *member;
#include "ioctl/kinds.def"
#undef KIND
		int fd; /* IOCTL_FOREIGN: the daemon's copy; a handler that keeps it must dup it */
	};
};

/* Neither does anything for IOCTL_CLOSED and IOCTL_FOREIGN. */
struct ioctl_object ioctl_object_ref(struct ioctl_object object);
void ioctl_object_unref(struct ioctl_object object);

/* NULL unless it is a card's. */
static inline struct kms_file *ioctl_object_file(struct ioctl_object object)
{
	return object.kind == IOCTL_CARD ? object.file : NULL;
}

/* A copy of some of the caller's memory. */
struct ioctl_region {
	uint64_t address, size;
	const uint8_t *bytes;
	size_t readable; /* the length of `bytes`; reading the rest of the region is EFAULT */
	bool write_tested, writable;
};

/* One of the caller's descriptors. The transport keeps the object alive while ioctl_call_run() runs. */
struct ioctl_descriptor {
	int32_t number;
	struct ioctl_object object;
};

/* Something that the transport must add before it runs the call again. */
struct ioctl_need {
	enum {
		IOCTL_NEED_READ,
		IOCTL_NEED_WRITE_TEST,
		IOCTL_NEED_DESCRIPTOR
	} what;
	struct ioctl_span span;
	int32_t number;
};

/* Bytes for the caller's memory. The transport makes all writes, in order; if one fails, the result is
 * EFAULT. */
struct ioctl_write {
	uint64_t address;
	size_t size;
	const uint8_t *bytes;
};

/* A new descriptor for the caller. Its number goes to `address`, as an int32_t, after the writes. */
struct ioctl_export {
	struct ioctl_object object; /* the call holds a reference, so the transport takes its own */
	uint32_t flags;		    /* O_CLOEXEC, O_NONBLOCK, O_RDWR */
	uint64_t address;	    /* 0: the caller's structure is too short to hold it */
};

/* Sees every call once, whichever transport it took. All functions are optional. */
struct ioctl_tap {
	/* After the permission check. A refusal here takes the handler's place. It may run again after a
	 * need. */
	int (*before)(struct ioctl_tap *tap, struct ioctl_call *call);
	void (*after)(struct ioctl_tap *tap, const struct ioctl_call *call);
	/* The name of a calling process, which one rule of Linux's goes by. */
	void (*program_of)(pid_t pid, char *name, size_t size);
	uint32_t release; /* of Linux, for files that belong to no card; 0 is the usual one */
	/* Once the argument has been read. It may change the device, and may run again after a need. */
	void (*arrive)(struct ioctl_tap *tap, const struct ioctl_call *call);
};

enum ioctl_progress {
	IOCTL_FINISHED,
	IOCTL_NEEDS_MORE, /* see `needs`; finish this call, and run a new one that has them */
	IOCTL_PARKED,	  /* `finished` will be called */
};

struct ioctl_call {
	/* The transport zeroes the call and fills these in. Its arrays need last only through
	 * ioctl_call_run(). */
	struct ioctl_object target;
	struct kms_caller caller;
	struct kms_clock *clock;
	uint32_t request;
	uint64_t address; /* of the argument, which is among the regions if the call reads it */
	bool compat;
	/* This way cannot carry any: such calls fail with EOPNOTSUPP, and change nothing. */
	bool no_descriptors;
	const struct ioctl_region *regions;
	size_t region_count;
	const struct ioctl_descriptor *descriptors;
	size_t descriptor_count;
	struct ioctl_tap *tap;
	/* A parked call has its answer. This may finish and free the call, but must not run another. */
	void (*finished)(struct ioctl_call *call);

	/* The answer. */
	const struct ioctl_layout *layout; /* NULL for an unknown request */
	int result;			   /* 0 or a negative errno */
	int value;			   /* what the caller gets if that is 0 */
	struct kms_refusal why;
	bool wanted_descriptors; /* it failed because of `no_descriptors` */
	struct ioctl_write *writes;
	size_t write_count;
	struct ioctl_export *exports;
	size_t export_count;
	struct ioctl_need *needs;
	size_t need_count;
	void *argument; /* the handler's copy, in our own layout */
	/* Parked past the point where Linux would let a signal end it: a transport that can, lets it go on.
	 */
	bool committed;

	/* Private. */
	struct ioctl_chunk *chunks;
	struct ioctl_write first_writes[IOCTL_FIRST_ROOM]; /* few calls have more */
	bool holds_target;
	int (*cancel)(struct ioctl_call *call, void *wait);
	void *wait;
	struct kms_waiter commit;
	struct kms_timer rerun;
	bool kept; /* `regions` and `descriptors` are its own, for a second run */
};

enum ioctl_progress ioctl_call_run(struct ioctl_call *call);
/*
 * Ends a parked call now, without calling `finished`. Its answer is EINTR, or success where it has already
 * taken effect, since libdrm repeats a call after EINTR.
 */
void ioctl_call_interrupt(struct ioctl_call *call);
/* Frees the answer. A call that is still parked is interrupted first. */
void ioctl_call_finish(struct ioctl_call *call);
