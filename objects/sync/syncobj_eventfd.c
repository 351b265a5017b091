/* Tells a client's eventfd of a syncobj's point. */
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "objects/base/fd_link.h"
#include "objects/core/file.h"
#include "objects/sync/syncobj.h"

/* In objects. Each notice keeps one of the daemon's descriptors, which are scarcer than memory. */
#define NOTICE_COST 64

struct notice {
	struct kms_syncobj_wait wait;
	struct kms_charge charge;
	int fd;
};

static bool is_eventfd(int fd)
{
	char target[32] = "";

	return readlink(fd_link(fd).path, target, sizeof(target) - 1) > 0 &&
	       strcmp(target, "anon_inode:[eventfd]") == 0;
}

static void end_notice(struct kms_syncobj_wait *wait)
{
	struct notice *notice = container_of(wait, struct notice, wait);
	struct pollfd room = { .fd = notice->fd, .events = POLLOUT };

	/* Writing to a full counter would block, and O_NONBLOCK is the client's to set. */
	if (wait->reached && poll(&room, 1, 0) == 1 && room.revents & POLLOUT)
		eventfd_write(notice->fd, 1);
	if (notice->fd >= 0)
		close(notice->fd);
	kms_syncobj_wait_finish(wait);
	kms_charge_refund(&notice->charge);
	free(notice);
}

int kms_syncobj_notify(struct kms_file *file, struct kms_syncobj *syncobj, uint64_t point,
		       bool until_submitted, int fd, struct kms_refusal *why)
{
	if (!is_eventfd(fd))
		return refuse(why, EINVAL, "the descriptor to notify is no eventfd");

	struct notice *notice = calloc(1, sizeof(*notice));

	if (!notice)
		return refuse_no_memory(why);
	notice->wait = (struct kms_syncobj_wait){ .point = point,
						  .until_submitted = until_submitted,
						  .ended = end_notice };
	notice->fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);

	const int error =
		notice->fd < 0
			? refuse(why, ENOMEM, "the daemon has no descriptor left for an eventfd")
			: kms_charge_take(&notice->charge, file->account, KMS_OBJECTS, NOTICE_COST, why);

	if (!error)
		kms_syncobj_wait_start(&notice->wait, syncobj);
	if (error || notice->wait.reached)
		end_notice(&notice->wait);
	return error;
}
