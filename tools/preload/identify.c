/* Tells our descriptors by what they are, so it does not matter how they came into the process. */
#include <stdatomic.h>
#include <sys/sysmacros.h>

#include "tools/preload/guest.h"

static atomic_bool has_met;

static struct wire_mark cuse_mark(dev_t number)
{
	const volatile struct wire_board *board = guest_board();

	for (uint32_t card = 0; card < WIRE_MAX_CARDS; card++) {
		for (size_t render = 0; render < 2; render++) {
			const volatile struct wire_cuse_node *node = &board->nodes[card][render];

			if (node->path[0] && makedev(node->major, node->minor) == number)
				return (struct wire_mark){ .kind = render ? WIRE_RENDER : WIRE_CARD,
							   .card = card };
		}
	}
	return (struct wire_mark){ .kind = WIRE_NONE };
}

struct preload_identity preload_recognise(mode_t mode, uint64_t links, dev_t rdev)
{
	if (!preload_directory())
		return (struct preload_identity){ .mark.kind = WIRE_NONE };

	const struct wire_mark mark = S_ISCHR(mode) ? cuse_mark(rdev) : wire_mark_of(mode, links);

	if (mark.kind != WIRE_NONE && !has_met)
		has_met = true;
	return (struct preload_identity){ .mark = mark, .cuse = S_ISCHR(mode) && mark.kind != WIRE_NONE };
}

struct preload_identity preload_identify(int fd)
{
	struct stat64 status;

	if (SYSCALL(wide_fstat, fd, (long)&status) < 0)
		return (struct preload_identity){ .mark.kind = WIRE_NONE };

	struct preload_identity identity = preload_recognise(status.st_mode, status.st_nlink, status.st_rdev);

	identity.inode = status.st_ino;
	identity.size = (uint64_t)status.st_size;
	return identity;
}

void guest_meet_device(void)
{
	has_met = true;
}

bool guest_has_met_device(void)
{
	return has_met;
}

struct preload_identity guest_identify_if_met(int fd)
{
	if (has_met && (guest_board()->has_pipes || guest_board()->has_dma_bufs))
		return preload_identify(fd);
	return (struct preload_identity){ .mark.kind = WIRE_NONE };
}
