/* What is in each ioctl's argument, as data. The tracer prints from it, and a fuzzer can generate from it. */
#pragma once

#include "ioctl/layout.h"

/* What a value stands for. */
enum ioctl_meaning {
	IOCTL_IS_NUMBER,
	IOCTL_IS_SIGNED,
	IOCTL_IS_PIXELS,   /* a size or a position that cannot be negative */
	IOCTL_IS_FIXED,	   /* pixels in 16.16 fixed point */
	IOCTL_IS_TIME,	   /* CLOCK_MONOTONIC nanoseconds, signed */
	IOCTL_IS_SEQUENCE, /* a vblank's number */
	IOCTL_IS_POINT,	   /* on a timeline */
	IOCTL_IS_COUNT,	   /* of an array's elements */
	IOCTL_IS_FLAGS,
	IOCTL_IS_OPAQUE, /* 64 bits that are no quantity: a modifier, user data, a fake offset */
	IOCTL_IS_PADDING,
	IOCTL_IS_POINTER,
	IOCTL_IS_FOURCC,
	IOCTL_IS_TEXT,	/* not always terminated */
	IOCTL_IS_BYTES, /* of a blob */
	IOCTL_IS_DESCRIPTOR,

	IOCTL_IS_CRTC,
	IOCTL_IS_CRTC_MASK,
	IOCTL_IS_CONNECTOR,
	IOCTL_IS_ENCODER,
	IOCTL_IS_PLANE,
	IOCTL_IS_FB,
	IOCTL_IS_BLOB,
	IOCTL_IS_OBJECT, /* the id of any of those */
	IOCTL_IS_OBJECT_TYPE,
	IOCTL_IS_PROPERTY,
	IOCTL_IS_PROPERTY_VALUE,
	IOCTL_IS_HANDLE, /* of a GEM buffer */
	IOCTL_IS_FLINK_NAME,
	IOCTL_IS_SYNCOBJ,
	IOCTL_IS_MAGIC,
	IOCTL_IS_LESSEE,

	/* Structures: see ioctl_structure_inside(). */
	IOCTL_IS_MODE,
	IOCTL_IS_CLIP,
	IOCTL_IS_ENUM_ENTRY,
	IOCTL_IS_FENCE_INFO,
};

struct ioctl_member {
	const char *name; /* as in Linux's header */
	uint16_t offset;
	uint16_t size;	 /* of one element */
	uint16_t length; /* 0, or the number of elements of an array within the structure */
	enum ioctl_meaning meaning;
	enum ioctl_meaning element; /* of a pointer; its ioctl_array says how many there are */
	uint64_t known_bits;	    /* of flags: those that Linux defines */
};

/* In the layout of the handler's copy, not of a 32-bit caller. */
struct ioctl_structure {
	size_t size;
	const struct ioctl_member *members;
	size_t member_count;
};

/* Empty for a call that has no argument. */
struct ioctl_structure ioctl_structure_of(const struct ioctl_layout *layout);
/* Empty unless `meaning` is a structure. */
struct ioctl_structure ioctl_structure_inside(enum ioctl_meaning meaning);
/* The array behind a pointer, or NULL where this call does not follow it. `layout` is no 32-bit form. */
const struct ioctl_array *ioctl_member_array(const struct ioctl_layout *layout,
					     const struct ioctl_member *member);
