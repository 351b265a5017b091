/* Bare connections to the seat. */
#pragma once

#include <sys/socket.h>
#include <sys/un.h>

#include "test/conformance/harness/card.h"

static const uint16_t ping[] = { 7, 0 };

static inline int connect_as_libseat(void)
{
	const struct sockaddr_un address = { AF_UNIX, "/run/seatd.sock" };
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);

	REQUIRE(getenv("CUSE_DRM_DIR"));
	REQUIRE(connect(fd, (const struct sockaddr *)&address, sizeof(address)) == 0);
	return fd;
}

static inline int connect_as_weston(void)
{
	const char *number = getenv("WESTON_LAUNCHER_SOCK");

	REQUIRE(number);
	return number ? atoi(number) : -1;
}

static inline void check_pong(int fd)
{
	uint16_t header[2];

	CHECK_EQ(recv(fd, header, sizeof(header), MSG_WAITALL), sizeof(header));
	CHECK_EQ(header[0], 0x8007);
}
