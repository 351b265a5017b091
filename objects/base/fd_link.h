/* The link in /proc through which one of our file descriptors can be named, or its file be opened anew. */
#pragma once

#include <stdio.h>

struct fd_link {
	char path[32];
};

static inline struct fd_link fd_link(int fd)
{
	struct fd_link link;

	snprintf(link.path, sizeof(link.path), "/proc/self/fd/%d", fd);
	return link;
}
