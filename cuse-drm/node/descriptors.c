#include <event2/event.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/random.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "cuse-drm/node/registry.h"
#include "cuse-drm/protocol/message.h"

int refuse_errno(struct kms_refusal *why, const char *action)
{
	const int error = errno;

	/* EMFILE would send the client looking among its own descriptors. */
	return refuse(why, error == EMFILE || error == ENFILE ? ENFILE : ENOMEM, "the daemon cannot %s: %s",
		      action, strerror(error));
}

int descriptors_watch(struct descriptors *descriptors, struct close_watch *watch, int fd, uint32_t events,
		      void (*fire)(struct close_watch *watch))
{
	struct epoll_event event = { .events = events, .data.ptr = watch };

	if (epoll_ctl(descriptors->epoll, EPOLL_CTL_ADD, fd, &event) < 0)
		return -errno;
	watch->fire = fire;
	descriptors->watch_count++;
	return 0;
}

void descriptors_unwatch(struct descriptors *descriptors, struct close_watch *watch, int fd)
{
	if (!watch->fire)
		return;
	epoll_ctl(descriptors->epoll, EPOLL_CTL_DEL, fd, NULL);
	watch->fire = NULL;
	descriptors->watch_count--;
}

void descriptors_sync(struct descriptors *descriptors)
{
	struct epoll_event event;

	/* One at a time, as each can remove other watches; a bounded number, as a client can add more. */
	for (size_t turns = descriptors->watch_count;
	     turns > 0 && epoll_wait(descriptors->epoll, &event, 1, 0) == 1; turns--) {
		struct close_watch *watch = event.data.ptr;

		watch->fire(watch);
	}
	dma_bufs_settle(descriptors);
}

static void on_hang_up(evutil_socket_t fd, short what, void *descriptors)
{
	(void)fd;
	(void)what;
	descriptors_sync(descriptors);
}

void descriptors_announce(struct descriptors *descriptors, uint32_t *flag, bool value)
{
	if (*flag == value)
		return;
	*flag = value;
	if (descriptors->shared_fd >= 0)
		nodes_publish(descriptors);
}

static int create_shared(struct descriptors *descriptors)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/" WIRE_SHARED_NAME, descriptors->context->directory);
	descriptors->shared_fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0444);
	if (descriptors->shared_fd < 0 || fchmod(descriptors->shared_fd, 0444) < 0 ||
	    ftruncate(descriptors->shared_fd, sizeof(descriptors->shared)) < 0)
		return -errno;

	int result = 0;

	for (size_t kind = 0; result >= 0 && kind < IOCTL_KIND_COUNT; kind++)
		if (file_operations[kind] && file_operations[kind]->add_nodes)
			result = file_operations[kind]->add_nodes(descriptors, descriptors->context);
	return result < 0 ? result : 0;
}

static int join_loop(struct descriptors *descriptors)
{
	descriptors->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (descriptors->epoll < 0)
		return -errno;
	descriptors->event = event_new(descriptors->context->loop, descriptors->epoll, EV_READ | EV_PERSIST,
				       on_hang_up, descriptors);
	return descriptors->event && event_add(descriptors->event, NULL) == 0 ? 0 : -ENOMEM;
}

struct descriptors *descriptors_create(struct context *context)
{
	struct descriptors *descriptors = daemon_alloc(sizeof(*descriptors));

	if (!descriptors)
		return NULL;
	descriptors->context = context;
	descriptors->uid = geteuid();
	descriptors->shared.message_bytes =
		(uint32_t)min_u64(context->options->limits.message_bytes, WIRE_MAX_SIZE);
	descriptors->epoll = descriptors->shared_fd = descriptors->inotify = -1;
	kms_list_init(&descriptors->tokens);
	kms_list_init(&descriptors->doubtful);
	hash_table_init(&descriptors->clients);
	hash_table_init(&descriptors->pipes);
	hash_table_init(&descriptors->dma_bufs);
	hash_table_init(&descriptors->dma_buf_watches);

	int error = join_loop(descriptors);

	if (!error)
		error = create_shared(descriptors);
	if (error) {
		daemon_log("cannot set up the device in %s: %s", context->directory, strerror(-error));
		descriptors_destroy(descriptors);
		return NULL;
	}
	properties_share(descriptors);
	return descriptors;
}

void descriptors_destroy(struct descriptors *descriptors)
{
	kms_list_remove(&descriptors->listener.link);
	/* The shared file stays as it is: clients that outlive us must still recognise their descriptors. */
	if (descriptors->shared_fd >= 0)
		close(descriptors->shared_fd);
	descriptors->shared_fd = -1;
	pipe_files_finish(descriptors);
	dma_bufs_finish(descriptors);
	if (descriptors->event)
		event_free(descriptors->event);
	if (descriptors->epoll >= 0)
		close(descriptors->epoll);
	free(descriptors);
}

int descriptors_open(struct descriptors *descriptors, const struct node *node, uint32_t flags,
		     const struct kms_caller *caller)
{
	struct kms_refusal why = { 0 };
	struct open_file file;

	descriptors_sync(descriptors);

	int result = fd_quota_check(descriptors, caller->pid, 1, &why);

	if (result == 0)
		result = node_open(descriptors, node, flags, caller, &file, &why);
	if (result == 0) {
		result = node->kind == IOCTL_DMA_BUF
				 ? dma_buf_export(descriptors, file.object.memory,
						  file.access == O_RDONLY ? O_RDONLY : O_RDWR, &why)
				 : pipe_file_export(descriptors, file, flags, caller->pid, &why);
		ioctl_object_unref(file.object);
	}
	if (result < 0)
		stream_refusal(descriptors->context, NULL, "open", result, &why);
	return result;
}

int descriptors_export(struct descriptors *descriptors, const struct open_file *parent,
		       struct ioctl_object object, uint32_t flags, const struct kms_caller *caller,
		       struct kms_refusal *why)
{
	/* A lease is a file of its lessor's node, and a lessor can nearly always write. */
	const struct open_file file = { object, object.kind == parent->object.kind ? parent->node : NULL,
					O_RDWR };

	if (object.kind == IOCTL_DMA_BUF)
		return dma_buf_export(descriptors, object.memory, flags, why);
	return pipe_file_export(descriptors, file, flags, caller->pid, why);
}

/*
 * The number of an inode of ours on `device`, or 0. Those numbers wrap round, so another user could come by
 * the same one, but not by the same owner. It never waits for a client's file system.
 */
static uint64_t own_inode(const struct descriptors *descriptors, int fd, dev_t device)
{
	struct statx status;

	if (statx(fd, "", AT_EMPTY_PATH | AT_STATX_DONT_SYNC, STATX_INO | STATX_UID, &status) < 0 ||
	    makedev(status.stx_dev_major, status.stx_dev_minor) != device ||
	    status.stx_uid != descriptors->uid)
		return 0;
	return status.stx_ino;
}

struct pipe_file *descriptors_pipe_of(const struct descriptors *descriptors, int fd)
{
	return pipe_file_find(descriptors, own_inode(descriptors, fd, descriptors->pipe_device));
}

struct ioctl_object descriptors_identify(struct descriptors *descriptors, int fd)
{
	const struct pipe_file *pipe = descriptors_pipe_of(descriptors, fd);

	if (pipe)
		return pipe->file.object;

	struct kms_memory *memory =
		dma_buf_find(descriptors, own_inode(descriptors, fd, descriptors->dma_buf_device));

	if (memory)
		return (struct ioctl_object){ .kind = IOCTL_DMA_BUF, .memory = memory };
	return (struct ioctl_object){ .kind = IOCTL_FOREIGN, .fd = fd };
}

int descriptors_add_token(struct descriptors *descriptors, struct file_token *token)
{
	if (getrandom(&token->secret, sizeof(token->secret), 0) < 0)
		return -errno;
	kms_list_append(&descriptors->tokens, &token->link);
	return 0;
}

const struct file_token *descriptors_find_token(const struct descriptors *descriptors,
						const struct wire_token *secret)
{
	kms_list_for_each(struct file_token, token, &descriptors->tokens, link) {
		int difference = 0;

		/* In constant time, so that a guess learns nothing. */
		for (size_t i = 0; i < sizeof(secret->bytes); i++)
			difference |= token->secret.bytes[i] ^ secret->bytes[i];
		if (!difference)
			return token;
	}
	return NULL;
}
