/*
 * A file in the daemon's directory that the preload library maps. It lists the nodes, and spares programs
 * that never touch the device a system call on every read and poll. The cards' properties may follow.
 */
#pragma once

#include <drm.h>

#include "cuse-drm/protocol/file.h"

#define WIRE_SHARED_NAME "shared"
/* The file is never longer. */
#define WIRE_SHARED_SIZE (256 << 10)

/* All that a client must know of a node. An index stays with its path, also once the device is gone. */
struct wire_node {
	uint32_t major, minor;	/* both 0 for a file that is no device */
	uint16_t event_size;	/* a read() gives a multiple of this */
	bool refuses_excl;	/* O_EXCL is EBUSY */
	bool real;		/* CUSE has made it a character device of the host's */
	char path[48];		/* empty where there is no node */
	uint16_t event_size_32; /* for a 32-bit program, if that differs */
	bool is_stream;		/* lseek() is ESPIPE, and a read() with no room for an event is EINVAL */
};

struct wire_shared {
	uint32_t message_bytes;	 /* the most that one call may carry */
	uint32_t has_pipes;	 /* some descriptor that is a pipe is open; see file.h */
	uint32_t has_dma_bufs;	 /* some buffer is exported or mapped */
	uint32_t has_timelines;	 /* some file is open whose close signals fences */
	uint32_t has_properties; /* a list of them follows, by which a client may answer GETPROPERTY */
	struct wire_node nodes[WIRE_MAX_NODES];
};

/* Its values follow it, and then its enums. The list ends with an id of 0, and never changes. */
struct wire_property {
	uint32_t node, id, flags;
	uint32_t value_count, enum_count;
	char name[DRM_PROP_NAME_LEN];
};
