/* The last close() of a lingering socket waits. A program can leave that close to the daemon, by passing it.
 */
#include <linux/netlink.h>
#include <netinet/in.h>
#include <signal.h>

#include "connect.h"

/* A connection to ourselves, with more to send than its other end will ever take. */
static int lingering_socket(void)
{
	static const char bytes[4096];
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	const int listener = socket(AF_INET, SOCK_STREAM, 0), fd = socket(AF_INET, SOCK_STREAM, 0);
	const struct linger linger = { .l_onoff = 1, .l_linger = 2 * PATIENCE_MS / 1000 };

	if (bind(listener, (struct sockaddr *)&address, sizeof(address)) < 0)
		skip("there is no loopback network");
	REQUIRE(listen(listener, 1) == 0);
	REQUIRE(getsockname(listener, (struct sockaddr *)&address, &(socklen_t){ sizeof(address) }) == 0);
	REQUIRE(connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0);
	while (send(fd, bytes, sizeof(bytes), MSG_DONTWAIT) > 0)
		continue;
	REQUIRE(setsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, sizeof(linger)) == 0);
	return fd;
}

static int pass(int connection, int fd)
{
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(fd))] = { 0 };
	const struct cmsghdr rights = { CMSG_LEN(sizeof(fd)), SOL_SOCKET, SCM_RIGHTS };
	const struct msghdr message = {
		.msg_iov = &(struct iovec){ (char[]){ '?' }, 1 },
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};

	memcpy(control, &rights, sizeof(rights));
	memcpy(control + CMSG_LEN(0), &fd, sizeof(fd));
	return SYS(sendmsg(connection, &message, MSG_NOSIGNAL));
}

/* An empty packet ends a connection, so with `unread` the socket is still in its queue when it is closed. */
static void check_passing_over(int connection, bool unread)
{
	const int witness = connect_as_libseat(), lingering = lingering_socket();
	struct ucred daemon;

	REQUIRE(connection >= 0);
	REQUIRE(getsockopt(witness, SOL_SOCKET, SO_PEERCRED, &daemon, &(socklen_t){ sizeof(daemon) }) == 0);

	/* The daemon pauses until ours is closed, so that it holds the last copy. */
	REQUIRE(kill(daemon.pid, SIGSTOP) == 0);
	if (unread)
		OK(SYS(send(connection, "", 0, 0)));
	OK(pass(connection, lingering));
	close(lingering);
	kill(daemon.pid, SIGCONT);

	/* The first answer may overtake the socket. */
	for (int i = 0; i < 3; i++) {
		CHECK_EQ(write(witness, ping, sizeof(ping)), sizeof(ping));
		REQUIRE(readable(witness, PATIENCE_MS));
		check_pong(witness);
	}
}

TEST(over_the_seat)
{
	check_passing_over(connect_as_libseat(), false);
	check_passing_over(connect_as_weston(), true);
}

TEST(over_a_monitor)
{
	for (int unread = 0; unread < 2; unread++)
		check_passing_over(socket(AF_NETLINK, SOCK_RAW, NETLINK_KOBJECT_UEVENT), unread);
}

TEST(over_an_attribute)
{
	for (int unread = 0; unread < 2; unread++)
		check_passing_over(open("/sys/class/drm/card0-DP-1/status", O_WRONLY), unread);
}
