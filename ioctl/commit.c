#include "ioctl/commit.h"

#include "ioctl/handler.h"

static void commit_done(struct kms_waiter *waiter)
{
	ioctl_complete(container_of(waiter, struct ioctl_call, commit), 0);
}

static int stop_waiting(struct ioctl_call *call, void *wait)
{
	(void)wait;
	kms_list_remove(&call->commit.link);
	return 0;
}

struct kms_waiter *ioctl_commit_waiter(struct ioctl_call *call)
{
	call->commit.wake = commit_done;
	return &call->commit;
}

int ioctl_await_commit(struct ioctl_call *call, int error)
{
	if (!kms_list_linked(&call->commit.link))
		return error;
	call->committed = true;
	return ioctl_park(call, stop_waiting, NULL);
}
