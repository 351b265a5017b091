/* A uevent monitor is a packet socket from the daemon, which passes for a netlink socket. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>

bool monitor_is(int fd);
/* bind() for a monitor. 0 or a negative errno. */
int monitor_bind(int fd, const struct sockaddr *address, socklen_t size);
