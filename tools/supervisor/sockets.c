/* The uevent monitor, which is a packet socket from the daemon that passes for a netlink socket. */
#include <linux/netlink.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/uio.h>

#include "tools/supervisor/call.h"

#define MAX_NOTED 256
#define MAX_MESSAGE 16384

/* The inodes of the last sockets of each kind that we have given away. /proc does not show their tags. */
struct noted {
	atomic_uint_least64_t inodes[MAX_NOTED];
	atomic_size_t count;
};
static struct noted monitors, writers;

int sockets_note(int ours)
{
	struct noted *noted = tree_socket_is(ours, TREE_SOCKET_MONITOR)	 ? &monitors
			      : tree_socket_is(ours, TREE_SOCKET_WRITER) ? &writers
									 : NULL;
	struct stat status;

	if (noted && fstat(ours, &status) == 0)
		noted->inodes[noted->count++ % MAX_NOTED] = status.st_ino;
	return ours;
}

bool sockets_has_tag(const struct client_identity *identity, int tag)
{
	const struct noted *noted = tag == TREE_SOCKET_MONITOR ? &monitors : &writers;

	for (size_t i = 0; identity->socket && i < min_u64(noted->count, MAX_NOTED); i++)
		if (noted->inodes[i] == identity->inode)
			return true;
	return false;
}

bool call_is_on_monitor(const struct call *call)
{
	if (!monitors.count)
		return false;

	const struct client_identity identity = caller_identify((int)call->args[0]);

	return sockets_has_tag(&identity, TREE_SOCKET_MONITOR);
}

long serve_netlink_socket(struct call *call)
{
	/* SOCK_CLOEXEC and SOCK_NONBLOCK have the values of open()'s flags. */
	const int flags = (int)call->args[1];

	if ((int)call->args[2] != NETLINK_KOBJECT_UEVENT)
		return CALL_PASS;
	return call_give_fd(call, sockets_note(tree_connect(TREE_MONITOR, 0, flags)), flags);
}

long call_bind_monitor(struct call *call)
{
	struct sockaddr_nl wanted;

	if ((socklen_t)call->args[2] < sizeof(wanted))
		return -EINVAL;
	if (call_read(call, &wanted, call->args[1], sizeof(wanted)) < 0)
		return -EFAULT;

	const int monitor = caller_lend_fd((int)call->args[0], true);

	return monitor < 0 ? monitor : tree_bind_monitor(monitor, wanted.nl_groups);
}

/* Socket filters and SO_PASSCRED need no help. */
long serve_netlink_option(struct call *call)
{
	return call_is_on_monitor(call) ? 0 : CALL_PASS;
}

/* Writes as much of `name` as the socklen_t at `size` has room for, and its whole size there. */
static int give_name(struct call *call, struct sockaddr_nl name, uint64_t address, uint64_t size)
{
	socklen_t room;

	if (call_read(call, &room, size, sizeof(room)) < 0 ||
	    call_write(call, address, &name, (size_t)min_u64(room, sizeof(name))) < 0)
		return -EFAULT;
	return call_write(call, size, &(socklen_t){ sizeof(name) }, sizeof(room));
}

long serve_getsockname(struct call *call)
{
	if (!call_is_on_monitor(call))
		return CALL_PASS;
	return give_name(
		call, (struct sockaddr_nl){ .nl_family = AF_NETLINK, .nl_pid = (uint32_t)call_process(call) },
		call->args[1], call->args[2]);
}

/* The daemon has ended. A netlink socket never hangs up, so an event loop would spin on this one. */
static long fall_silent(struct call *call)
{
	const int fd = (int)call->args[0];

	call_replace_fd(call,
			socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | (caller_file_flags(fd) & O_NONBLOCK), 0),
			fd);
	return -EAGAIN;
}

/* Returns the size of the next message, which it leaves in `bytes`. */
static long receive(struct call *call, char bytes[MAX_MESSAGE], int flags)
{
	const int fd = (int)call->args[0], monitor = caller_lend_fd(fd, true);
	long size = monitor < 0 ? monitor : -EAGAIN;

	memset(bytes, 0, sizeof(TREE_UDEV_PREFIX));
	while (size == -EAGAIN) {
		const int ready = call_await_input(call, monitor, fd, !(flags & MSG_DONTWAIT));

		if (ready < 0)
			return ready;
		size = SYSCALL(recvfrom, monitor, (long)bytes, MAX_MESSAGE,
			       MSG_DONTWAIT | (flags & MSG_PEEK));
	}
	return size == 0 || size == -ECONNRESET ? fall_silent(call) : size;
}

long serve_recvfrom(struct call *call)
{
	const int flags = (int)call->args[3];
	char bytes[MAX_MESSAGE];

	if (!call_is_on_monitor(call))
		return CALL_PASS;

	const long size = receive(call, bytes, flags);
	const size_t copied = (size_t)min_u64((uint64_t)size, call->args[2]);

	if (size < 0)
		return size;
	if (call_write(call, call->args[1], bytes, copied) < 0 ||
	    (call->args[4] && give_name(call, tree_uevent_sender(bytes), call->args[4], call->args[5]) < 0))
		return -EFAULT;
	return flags & MSG_TRUNC ? size : (long)copied;
}

/* Returns how much has fitted into the message's buffers, or -EFAULT. */
static long scatter(struct call *call, const struct msghdr *message, const char *bytes, size_t size)
{
	size_t copied = 0;

	for (size_t i = 0; i < (size_t)message->msg_iovlen && copied < size; i++) {
		struct iovec buffer;

		if (call_read(call, &buffer, (uintptr_t)message->msg_iov + i * sizeof(buffer),
			      sizeof(buffer)) < 0)
			return -EFAULT;
		buffer.iov_len = (size_t)min_u64(buffer.iov_len, size - copied);
		if (call_write(call, (uintptr_t)buffer.iov_base, bytes + copied, buffer.iov_len) < 0)
			return -EFAULT;
		copied += buffer.iov_len;
	}
	return (long)copied;
}

/* Every message is from root. */
static int give_credentials(struct call *call, struct msghdr *message)
{
	union {
		struct cmsghdr header;
		char bytes[CMSG_SPACE(sizeof(struct ucred))];
	} control = { .bytes = "" };
	int wanted = 0;

	getsockopt(caller_lend_fd((int)call->args[0], true), SOL_SOCKET, SO_PASSCRED, &wanted,
		   &(socklen_t){ sizeof(wanted) });
	control.header.cmsg_len = CMSG_LEN(sizeof(struct ucred));
	control.header.cmsg_level = SOL_SOCKET;
	control.header.cmsg_type = SCM_CREDENTIALS;
	if (wanted && message->msg_controllen < sizeof(control))
		message->msg_flags |= MSG_CTRUNC;
	message->msg_controllen = wanted && message->msg_controllen >= sizeof(control) ? sizeof(control) : 0;
	return call_write(call, (uintptr_t)message->msg_control, &control, message->msg_controllen);
}

long serve_recvmsg(struct call *call)
{
	const uint64_t address = call->args[1];
	const int flags = (int)call->args[2];
	char bytes[MAX_MESSAGE];
	struct msghdr message;

	if (!call_is_on_monitor(call) || call_read(call, &message, address, sizeof(message)) < 0)
		return CALL_PASS;

	const long size = receive(call, bytes, flags);
	const long copied = size < 0 ? size : scatter(call, &message, bytes, (size_t)size);

	if (copied < 0)
		return copied;
	message.msg_flags = copied < size ? MSG_TRUNC : 0;
	if (give_credentials(call, &message) < 0 ||
	    call_write(call, address, &message, sizeof(message)) < 0 ||
	    (message.msg_name && give_name(call, tree_uevent_sender(bytes), (uintptr_t)message.msg_name,
					   address + offsetof(struct msghdr, msg_namelen)) < 0))
		return -EFAULT;
	return flags & MSG_TRUNC ? size : copied;
}
