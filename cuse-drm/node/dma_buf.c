/*
 * A dma-buf is a buffer's memfd, opened anew; so is the descriptor behind each mapping. Each holds an OFD
 * lock, which lasts until its last copy and mapping have gone, and inotify says when to look at the locks.
 */
#include <linux/major.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "cuse-drm/node/registry.h"
#include "objects/base/fd_link.h"
#include "objects/card/console.h"
#include "objects/memory/memory.h"

/* Linux reports a close just before it drops the lock, so a lock that is still there gets more looks. */
#define FIRST_LOOK_NS (2 * NS_PER_MS)
#define LAST_LOOK_NS (2 * NS_PER_S)
#define MAX_READS 64

struct dma_buf {
	struct descriptors *descriptors;
	struct hash_entry inode, watch; /* `watch` is unlinked where inotify has run out */
	struct kms_memory *memory;
	struct kms_list doubtful;
	struct kms_timer timer;
	uint64_t delay;
};

static void destroy(struct dma_buf *buffer)
{
	struct descriptors *descriptors = buffer->descriptors;

	if (kms_list_linked(&buffer->watch.link))
		inotify_rm_watch(descriptors->inotify, (int)buffer->watch.value);
	kms_list_remove(&buffer->watch.link);
	kms_list_remove(&buffer->inode.link);
	kms_list_remove(&buffer->doubtful);
	kms_timer_stop(&descriptors->context->clock, &buffer->timer);
	kms_memory_unref(buffer->memory);
	descriptors_announce(descriptors, &descriptors->shared.has_dma_bufs,
			     --descriptors->dma_buf_count > 0);
	free(buffer);
}

static bool is_held(const struct dma_buf *buffer)
{
	struct flock lock = { .l_type = F_WRLCK };

	return fcntl(buffer->memory->fd, F_OFD_GETLK, &lock) < 0 || lock.l_type != F_UNLCK;
}

static void look_again(struct kms_timer *timer);

static void doubt(struct dma_buf *buffer, uint64_t delay)
{
	struct kms_clock *clock = &buffer->descriptors->context->clock;

	kms_list_remove(&buffer->doubtful);
	/* descriptors_sync() checks these buffers, so each stays only briefly, unless inotify cannot watch
	 * it. */
	if (delay == FIRST_LOOK_NS || !kms_list_linked(&buffer->watch.link))
		kms_list_append(&buffer->descriptors->doubtful, &buffer->doubtful);
	buffer->delay = delay;
	kms_timer_start(clock, &buffer->timer, kms_clock_now(clock) + delay, look_again);
}

static void look_again(struct kms_timer *timer)
{
	struct dma_buf *buffer = container_of(timer, struct dma_buf, timer);

	if (!is_held(buffer))
		destroy(buffer);
	else if (buffer->delay < LAST_LOOK_NS || !kms_list_linked(&buffer->watch.link))
		doubt(buffer, min_u64(buffer->delay * 10, LAST_LOOK_NS));
}

void dma_bufs_settle(struct descriptors *descriptors)
{
	kms_list_for_each_safe(struct dma_buf, buffer, &descriptors->doubtful, doubtful)
		if (!is_held(buffer))
			destroy(buffer);
}

static void doubt_by_watch(struct hash_entry *key)
{
	doubt(container_of(key, struct dma_buf, watch), FIRST_LOOK_NS);
}

static void on_closes(struct close_watch *watch)
{
	struct descriptors *descriptors = container_of(watch, struct descriptors, inotify_watch);
	/* Events on a file carry no name, so all have one size. */
	_Alignas(struct inotify_event) uint8_t events[256 * sizeof(struct inotify_event)];
	ssize_t size = sizeof(events);

	for (int reads = 0; reads < MAX_READS && size == sizeof(events); reads++) {
		size = read(descriptors->inotify, events, sizeof(events));
		for (ssize_t at = 0; at < size; at += (ssize_t)sizeof(struct inotify_event)) {
			const struct inotify_event *event = (const void *)&events[at];
			struct hash_entry *key =
				hash_table_find(&descriptors->dma_buf_watches, (uint64_t)event->wd);

			if (event->mask & IN_Q_OVERFLOW)
				hash_table_visit(&descriptors->dma_buf_watches, doubt_by_watch);
			else if (key)
				doubt_by_watch(key);
		}
	}
}

/* A user has few inotify instances, and one is slow to close, so it is made only when it is needed. */
static int add_watch(struct descriptors *descriptors, const char *path)
{
	if (descriptors->inotify < 0)
		descriptors->inotify = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);
	if (descriptors->inotify < 0 || (!descriptors->inotify_watch.fire &&
					 descriptors_watch(descriptors, &descriptors->inotify_watch,
							   descriptors->inotify, EPOLLIN, on_closes) < 0))
		return -1;
	return inotify_add_watch(descriptors->inotify, path, IN_CLOSE);
}

/* 0 unless the buffer is a udmabuf, or that of /dev/fb0. */
static uint32_t node_of(const struct descriptors *descriptors, const struct kms_memory *memory)
{
	if (memory->pieces)
		return WIRE_MAX_NODES;
	for (uint32_t i = 0; memory->device->console && i < descriptors->node_count; i++)
		if (descriptors->nodes[i].device == memory)
			return i;
	return 0;
}

static int track(struct descriptors *descriptors, struct kms_memory *memory, const char *path,
		 struct kms_refusal *why)
{
	struct stat status;

	if (fstat(memory->fd, &status) < 0 ||
	    fchmod(memory->fd, WIRE_DMA_BUF_MODE | node_of(descriptors, memory)) < 0)
		return refuse_errno(why, "set the mode of a buffer");
	if (dma_buf_find(descriptors, status.st_ino))
		return 0;

	struct dma_buf *buffer = calloc(1, sizeof(*buffer));

	if (!buffer)
		return refuse_no_memory(why);
	buffer->descriptors = descriptors;
	buffer->memory = kms_memory_ref(memory);
	descriptors->dma_buf_device = status.st_dev;
	hash_table_add(&descriptors->dma_bufs, &buffer->inode, status.st_ino);
	descriptors->dma_buf_count++;
	descriptors_announce(descriptors, &descriptors->shared.has_dma_bufs, true);

	const int watch = add_watch(descriptors, path);

	if (watch >= 0)
		hash_table_add(&descriptors->dma_buf_watches, &buffer->watch, (uint64_t)watch);
	else
		doubt(buffer, FIRST_LOOK_NS);
	return 0;
}

int dma_buf_export(struct descriptors *descriptors, struct kms_memory *memory, uint32_t flags,
		   struct kms_refusal *why)
{
	struct flock lock = { .l_type = F_RDLCK, .l_len = 1 };
	const struct fd_link link = fd_link(memory->fd);

	/* Without O_NONBLOCK, a client's lease on the file would hold the open up. */
	const int fd = open(link.path, (flags & O_RDWR ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK);

	if (fd < 0)
		return refuse_errno(why, "reopen a buffer through /proc");

	const int error = fcntl(fd, F_SETFL, 0) < 0 || fcntl(fd, F_OFD_SETLK, &lock) < 0
				  ? refuse_errno(why, "lock a buffer")
				  : track(descriptors, memory, link.path, why);

	if (error)
		close(fd);
	else if (memory->undrawn && flags & O_RDWR)
		kms_console_expect_drawing(memory->device->console);
	return error ? error : fd;
}

struct kms_memory *dma_buf_find(const struct descriptors *descriptors, uint64_t inode)
{
	struct hash_entry *key = hash_table_find(&descriptors->dma_bufs, inode);

	return key ? container_of(key, struct dma_buf, inode)->memory : NULL;
}

static void destroy_by_inode(struct hash_entry *key)
{
	destroy(container_of(key, struct dma_buf, inode));
}

void dma_bufs_finish(struct descriptors *descriptors)
{
	hash_table_visit(&descriptors->dma_bufs, destroy_by_inode);
	descriptors_unwatch(descriptors, &descriptors->inotify_watch, descriptors->inotify);
	if (descriptors->inotify >= 0)
		close(descriptors->inotify);
}

/* Readers wait for those who write; writers wait for everyone. */
static struct kms_fence *poll_dma_buf(struct ioctl_object file, bool writing)
{
	return kms_reservation_blocker(&file.memory->reservation, writing);
}

static int map_dma_buf(struct ioctl_object file, uint64_t offset, uint64_t size, bool shared,
		       struct kms_memory **memory, struct kms_refusal *why)
{
	*memory = file.memory;
	if (!file.memory->pieces)
		return refuse(why, EINVAL, "only a udmabuf is mapped through the daemon");
	if (!shared || offset > file.memory->size || size > file.memory->size - offset)
		return refuse(why, EINVAL, "a mapping must be shared, and lie within the buffer");
	return 0;
}

/* The file of /dev/fb0 is the console's buffer. */
static int add_fbdev_nodes(struct descriptors *descriptors, struct context *context)
{
	int result = 0;

	for (uint32_t i = 0, minor = 0; result >= 0 && i < context->card_count; i++) {
		const struct kms_device *card = context->cards[i];

		if (!card->console || !card->config->fbdev)
			continue;

		struct node node = { IOCTL_DMA_BUF, card->console->memory, .wire = { FB_MAJOR, minor } };

		snprintf(node.wire.path, sizeof(node.wire.path), "/dev/fb%u", minor++);
		result = node_add(descriptors, &node);
	}
	return result;
}

static int open_fbdev(struct context *context, const struct node *node, const struct kms_caller *caller,
		      struct ioctl_object *file, struct kms_refusal *why)
{
	struct kms_memory *memory = node->device;

	(void)context;
	(void)caller;
	if (memory->device->unplugged)
		return refuse(why, ENODEV, "the card has been removed");
	file->memory = kms_memory_ref(memory);
	return 0;
}

const struct file_operations dma_buf_operations = {
	.add_nodes = add_fbdev_nodes, .open = open_fbdev, .poll = poll_dma_buf, .mmap = map_dma_buf
};
