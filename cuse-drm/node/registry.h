/* The inside of `struct descriptors`, for this directory, the transports and the seat. */
#pragma once

#include "cuse-drm/node/descriptors.h"
#include "objects/sync/fence.h"

#define HASH_BUCKETS 512

/* A hash table whose links live in its elements. */
struct hash_table {
	struct kms_list buckets[HASH_BUCKETS];
};

struct hash_entry {
	struct kms_list link;
	uint64_t value;
};

void hash_table_init(struct hash_table *table);
void hash_table_add(struct hash_table *table, struct hash_entry *key, uint64_t value);
struct hash_entry *hash_table_find(const struct hash_table *table, uint64_t value);
/* `visit` may remove the key that it is given, but no other. */
void hash_table_visit(struct hash_table *table, void (*visit)(struct hash_entry *key));

/* Hears of a hang-up no later than the next descriptors_sync(). */
struct close_watch {
	void (*fire)(struct close_watch *watch); /* NULL while it is not watching */
};

struct descriptors {
	struct context *context;
	uid_t uid;

	int epoll;
	struct event *event;
	size_t watch_count;

	int shared_fd;
	struct wire_shared shared;
	struct stream_listener listener; /* for the list of properties */
	struct node nodes[WIRE_MAX_NODES];
	size_t node_count;
	struct kms_list tokens;
	struct hash_table clients; /* by process id */

	struct hash_table pipes; /* by inode */
	size_t pipe_count, timeline_count;
	uint64_t pipes_made;
	dev_t pipe_device;

	struct hash_table dma_bufs, dma_buf_watches; /* by inode, and by inotify's number */
	size_t dma_buf_count;
	dev_t dma_buf_device;
	struct kms_list doubtful; /* buffers that may be on their way to being closed */
	int inotify;
	struct close_watch inotify_watch;
};

int descriptors_watch(struct descriptors *descriptors, struct close_watch *watch, int fd, uint32_t events,
		      void (*fire)(struct close_watch *watch));
/* Harmless on a watch that is not watching. */
void descriptors_unwatch(struct descriptors *descriptors, struct close_watch *watch, int fd);
/* Sets one of the flags in `shared`. */
void descriptors_announce(struct descriptors *descriptors, uint32_t *flag, bool value);
/* Lists the cards' properties there, once one is opened. */
void properties_share(struct descriptors *descriptors);
const struct file_token *descriptors_find_token(const struct descriptors *descriptors,
						const struct wire_token *secret);
/* One process's share of the daemon's descriptors. */
struct fd_quota;
/* Both refuse with ENOMEM at the limit. */
int fd_quota_check(const struct descriptors *descriptors, pid_t pid, size_t wanted, struct kms_refusal *why);
int fd_quota_charge(struct descriptors *descriptors, pid_t pid, struct fd_quota **client,
		    struct kms_refusal *why);
/* Takes NULL. */
void fd_quota_refund(struct fd_quota *client);

/* The daemon's end of any descriptor but a dma-buf. */
struct pipe_file {
	struct descriptors *descriptors;
	struct hash_entry key;
	uint64_t serial; /* unlike an inode's number, never reused */
	struct fd_quota *client;
	int fd;
	struct close_watch watch;

	struct open_file file; /* IOCTL_FOREIGN where it only follows a fence */
	struct kms_file_reader reader;

	struct kms_fence *fence; /* makes the client's end ready */
	struct kms_waiter waiter;
	bool reversed; /* the client has the writing end */
};

/* These three return the client's end. */
int pipe_file_export(struct descriptors *descriptors, struct open_file file, uint32_t flags, pid_t pid,
		     struct kms_refusal *why);
/* This pipe becomes readable, or else writable, when the pending `fence` signals. */
int pipe_file_for_fence(struct descriptors *descriptors, struct kms_fence *fence, bool writable, pid_t pid,
			struct kms_refusal *why);
int dma_buf_export(struct descriptors *descriptors, struct kms_memory *memory, uint32_t flags,
		   struct kms_refusal *why);

/* Whether so many pipes could be exported now. */
int pipe_files_check_room(const struct descriptors *descriptors, pid_t pid, size_t count,
			  struct kms_refusal *why);
struct pipe_file *pipe_file_find(const struct descriptors *descriptors, uint64_t inode);
/* The pipe that a client's descriptor is an end of, or NULL. */
struct pipe_file *descriptors_pipe_of(const struct descriptors *descriptors, int fd);
void pipe_files_finish(struct descriptors *descriptors);

struct kms_memory *dma_buf_find(const struct descriptors *descriptors, uint64_t inode);
void dma_bufs_settle(struct descriptors *descriptors);
void dma_bufs_finish(struct descriptors *descriptors);

/* A refusal for a system call of the daemon's that has just failed. */
int refuse_errno(struct kms_refusal *why, const char *action);
