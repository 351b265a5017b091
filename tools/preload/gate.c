#include "tools/preload/gate.h"

#include "tools/preload/link.h"

struct gate gate_open(int dma_buf, short events)
{
	const struct preload_identity identity = { .mark.kind = WIRE_DMA_BUF };
	struct gate gate = { .ready = POLLERR, .fd = -1, .events = events & POLLIN ? POLLIN : POLLOUT };
	struct link *link = link_borrow(WIRE_OP_POLL);

	if (!link)
		return gate;
	link->request.header->code = (uint32_t)events & (POLLIN | POLLOUT);

	int result = link_aim(link, dma_buf, &identity);

	if (result == 0)
		result = link_call(link);
	if (result >= 0)
		gate.ready = (short)result;
	if (result == 0 && link->reply.fd_count)
		gate.fd = link_take_fd(link, 0, O_CLOEXEC);
	link_return(link);
	return gate;
}

static bool may_have_timelines(void)
{
	return guest_has_met_device() && guest_board()->has_timelines;
}

void gate_catch_up(void)
{
	struct link *link = may_have_timelines() ? link_borrow(WIRE_OP_SYNC) : NULL;

	if (link) {
		link_call(link);
		link_return(link);
	}
}

void gate_catch_up_before(const struct timespec *timeout)
{
	struct timespec wanted;

	if (timeout && may_have_timelines() && preload_copy(&wanted, timeout, sizeof(wanted)) == 0 &&
	    !wanted.tv_sec && !wanted.tv_nsec)
		gate_catch_up();
}
