/*
 * Every descriptor but a dma-buf is the reading end of a pipe. It is never writable, the daemon can see how
 * much of it is unread, and the daemon's end fails as soon as the last copy is closed.
 */
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "cuse-drm/node/registry.h"
#include "cuse-drm/protocol/message.h"
#include "objects/base/fd_link.h"

/* A file's whole budget of events, and the most that a pipe takes in one piece. */
#define EVENT_BYTES 4096

static void destroy(struct pipe_file *pipe)
{
	struct descriptors *descriptors = pipe->descriptors;
	const struct file_operations *operations = file_operations[pipe->file.object.kind];

	descriptors_unwatch(descriptors, &pipe->watch, pipe->fd);
	kms_list_remove(&pipe->key.link);
	kms_list_remove(&pipe->waiter.link);
	kms_fence_unref(pipe->fence);
	if (operations && operations->set_reader)
		operations->set_reader(pipe->file.object, NULL, 0);
	ioctl_object_unref(pipe->file.object);
	if (operations && operations->close_signals_fences)
		descriptors_announce(descriptors, &descriptors->shared.has_timelines,
				     --descriptors->timeline_count > 0);
	close(pipe->fd);
	fd_quota_refund(pipe->client);
	descriptors_announce(descriptors, &descriptors->shared.has_pipes, --descriptors->pipe_count > 0);
	free(pipe);
}

static void on_closed(struct close_watch *watch)
{
	destroy(container_of(watch, struct pipe_file, watch));
}

/* This fails only where the client has itself filled or closed its pipe. */
static void deliver(const struct pipe_file *pipe, const void *bytes, size_t size)
{
	while (write(pipe->fd, bytes, size) < 0 && errno == EINTR)
		continue;
}

static void on_events(struct kms_file_reader *reader)
{
	const struct pipe_file *pipe = container_of(reader, struct pipe_file, reader);
	uint8_t events[EVENT_BYTES];
	size_t size;

	while ((size = file_operations[pipe->file.object.kind]->read(pipe->file.object, events,
								     sizeof(events))) > 0)
		deliver(pipe, events, size);
}

static size_t count_unread(struct kms_file_reader *reader)
{
	int size = 0;

	ioctl(container_of(reader, struct pipe_file, reader)->fd, FIONREAD, &size);
	return (size_t)size;
}

/* Through a reading end that lasts only for this: one that stayed open would hide the client's close. */
static size_t take_back(struct kms_file_reader *reader, void *buffer, size_t size)
{
	const struct pipe_file *pipe = container_of(reader, struct pipe_file, reader);
	const mode_t mode = wire_pipe_mode(pipe->file.node->index, pipe->file.access);

	/* Meanwhile the client may take its file for one that is open for writing too, which is harmless. */
	fchmod(pipe->fd, mode | S_IRUSR);

	const int fd = open(fd_link(pipe->fd).path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	fchmod(pipe->fd, mode);
	if (fd < 0)
		return 0;

	const ssize_t taken = read(fd, buffer, size);

	close(fd);
	return taken < 0 ? 0 : (size_t)taken;
}

/* We will not hear when the client closes its end, so that counts as open for ever. */
static void hang_up(struct kms_file_reader *reader)
{
	struct pipe_file *pipe = container_of(reader, struct pipe_file, reader);

	pipe->descriptors->pipe_count++;
	destroy(pipe);
}

static void on_signalled(struct kms_waiter *waiter)
{
	const struct pipe_file *pipe = container_of(waiter, struct pipe_file, waiter);
	uint8_t byte = 0;

	if (!pipe->reversed)
		deliver(pipe, &byte, 1);
	else
		while (read(pipe->fd, &byte, 1) < 0 && errno == EINTR)
			continue;
}

static void follow_fence(struct pipe_file *pipe, struct kms_fence *fence)
{
	pipe->fence = kms_fence_ref(fence);
	pipe->waiter.wake = on_signalled;
	if (kms_fence_is_signalled(fence))
		on_signalled(&pipe->waiter);
	else
		kms_fence_wait(fence, &pipe->waiter);
}

/* Makes the pipe's two ends, and returns the client's. */
static int open_ends(struct pipe_file *pipe, uint32_t flags, struct kms_refusal *why)
{
	struct descriptors *descriptors = pipe->descriptors;
	const struct node *node = pipe->file.node;
	const bool is_device = node && node->wire.major;
	const mode_t mode = wire_pipe_mode(is_device ? node->index : WIRE_MAX_NODES, pipe->file.access);
	struct stat status;
	int ends[2];

	if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) < 0)
		return refuse_errno(why, "make a pipe");

	const int theirs = ends[pipe->reversed];

	pipe->fd = ends[!pipe->reversed];
	/*
	 * Pages of pipes are rationed by user. Two hold a budget of events, however it is split. One page
	 * with one byte in it is a full pipe. A longer queue may leave each page half empty.
	 */
	fcntl(theirs, F_SETPIPE_SZ, is_device ? 2 * (getpagesize() + (int)node->queue_bytes) : getpagesize());
	if ((pipe->reversed && write(theirs, "", 1) < 0) || fcntl(theirs, F_SETFL, flags & O_NONBLOCK) < 0 ||
	    (pipe->file.object.kind != IOCTL_FOREIGN && fchmod(theirs, mode) < 0) ||
	    fstat(theirs, &status) < 0 ||
	    descriptors_watch(descriptors, &pipe->watch, pipe->fd, 0, on_closed) < 0) {
		const int error = refuse_errno(why, "set up a pipe");

		close(ends[0]);
		close(ends[1]);
		return error;
	}
	descriptors->pipe_device = status.st_dev;
	hash_table_add(&descriptors->pipes, &pipe->key, status.st_ino);
	return theirs;
}

static int create(struct descriptors *descriptors, struct open_file file, uint32_t flags, pid_t pid,
		  struct pipe_file **made, struct kms_refusal *why)
{
	struct pipe_file *pipe = calloc(1, sizeof(*pipe));

	if (!pipe)
		return refuse_no_memory(why);
	pipe->descriptors = descriptors;
	pipe->serial = ++descriptors->pipes_made;
	pipe->file = file;
	pipe->reversed = file.object.kind == IOCTL_FOREIGN && file.access == O_WRONLY;

	int result = fd_quota_charge(descriptors, pid, &pipe->client, why);

	if (result == 0)
		result = open_ends(pipe, flags, why);
	if (result < 0) {
		fd_quota_refund(pipe->client);
		free(pipe);
		return result;
	}
	descriptors->pipe_count++;
	descriptors_announce(descriptors, &descriptors->shared.has_pipes, true);
	*made = pipe;
	return result;
}

int pipe_file_export(struct descriptors *descriptors, struct open_file file, uint32_t flags, pid_t pid,
		     struct kms_refusal *why)
{
	const struct file_operations *operations = file_operations[file.object.kind];
	struct pipe_file *pipe = NULL;
	const int fd = create(descriptors, file, flags, pid, &pipe, why);

	if (!pipe)
		return fd;
	ioctl_object_ref(file.object);
	pipe->reader = (struct kms_file_reader){ on_events, count_unread, take_back, hang_up };
	if (operations->set_reader)
		operations->set_reader(file.object, &pipe->reader, pid);
	if (operations->poll)
		follow_fence(pipe, operations->poll(file.object, false));
	if (operations->close_signals_fences)
		descriptors_announce(descriptors, &descriptors->shared.has_timelines,
				     ++descriptors->timeline_count > 0);
	return fd;
}

int pipe_file_for_fence(struct descriptors *descriptors, struct kms_fence *fence, bool writable, pid_t pid,
			struct kms_refusal *why)
{
	struct pipe_file *pipe = NULL;
	const struct open_file file = { { IOCTL_FOREIGN, .fd = -1 }, NULL, writable ? O_WRONLY : O_RDONLY };
	const int fd = create(descriptors, file, 0, pid, &pipe, why);

	if (pipe)
		follow_fence(pipe, fence);
	return fd;
}

int pipe_files_check_room(const struct descriptors *descriptors, pid_t pid, size_t count,
			  struct kms_refusal *why)
{
	int ends[2 * WIRE_MAX_FDS];
	size_t made = 0;
	int error = fd_quota_check(descriptors, pid, count, why);

	if (count > WIRE_MAX_FDS)
		return refuse(why, ENOMEM, "one call can give at most %d descriptors", WIRE_MAX_FDS);
	while (!error && made < 2 * count) {
		ends[made] = fcntl(descriptors->epoll, F_DUPFD_CLOEXEC, 0);
		if (ends[made] < 0)
			error = refuse_errno(why, "make a pipe");
		else
			made++;
	}
	while (made)
		close(ends[--made]);
	return error;
}

struct pipe_file *pipe_file_find(const struct descriptors *descriptors, uint64_t inode)
{
	struct hash_entry *key = hash_table_find(&descriptors->pipes, inode);

	return key ? container_of(key, struct pipe_file, key) : NULL;
}

static void destroy_by_key(struct hash_entry *key)
{
	destroy(container_of(key, struct pipe_file, key));
}

void pipe_files_finish(struct descriptors *descriptors)
{
	hash_table_visit(&descriptors->pipes, destroy_by_key);
}
