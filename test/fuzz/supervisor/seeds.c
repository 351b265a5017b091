/* First inputs for the supervisor's target: each call that is trapped, on files and paths of each kind. */
#include <elf.h>
#include <linux/openat2.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <sys/un.h>

#include "test/fuzz/parsers/target.h"
#include "test/fuzz/supervisor/steps.h"
#include "tools/supervisor/call.h"

/* It is also the file at FD_PROGRAM. */
struct memory {
	Elf64_Ehdr header;
	Elf64_Phdr segment;
	char loader[24], path[64], card[16], timeline[32], zeroes[64];
	struct drm_mode_create_dumb dumb;
	struct drm_mode_map_dumb map;
	struct drm_prime_handle prime;
	struct sw_sync_create_fence_data fence;
	struct dma_buf_import_sync_file import;
	struct pollfd polled[2];
	uint64_t set;
	struct open_how how;
	struct sockaddr_un address;
	struct sockaddr_nl groups;
	struct iovec vector;
	struct msghdr message;
	char text[8], room[256];
};
#define AT(member) ((int32_t)offsetof(struct memory, member))
#define ADDRESS(member) ((void *)(MEMORY + offsetof(struct memory, member)))
#define CALL(name, pointers, ...)                                                                            \
	{                                                                                                    \
		SYS_##name, pointers,                                                                        \
		{                                                                                            \
			__VA_ARGS__                                                                          \
		}                                                                                            \
	}
#define IOCTL(fd, request, member) CALL(ioctl, 4, fd, (int32_t)(request), AT(member))
#define OPEN(member, flags) CALL(openat, 2, AT_FDCWD, AT(member), flags)

enum {
	FD_CARD = FD_FREE,
	FD_DMA_BUF,
	FD_TIMELINE,
	FD_FENCE,
};

static const struct memory usual = {
	.header = { ELFMAG "\2", .e_phoff = AT(segment), .e_phnum = 1 },
	.segment = { PT_INTERP, .p_offset = AT(loader), .p_filesz = 20 },
	.loader = "/lib/ld-linux.so.2",
	.card = "/dev/dri/card0",
	.timeline = "/sys/kernel/debug/sync/sw_sync",
	.dumb = { 8, 8, 32 },
	.map = { 1 },
	.prime = { 1 },
	.fence = { 1 },
	.import = { DMA_BUF_SYNC_WRITE, FD_FENCE },
	.polled = { { FD_DMA_BUF, POLLIN }, { FD_CARD, POLLIN } },
	.set = 1 << FD_DMA_BUF | 1 << FD_CARD,
	.address = { AF_UNIX, TREE_SEATD_SOCKET },
	.groups = { AF_NETLINK, .nl_groups = TREE_GROUP_KERNEL },
	.vector = { ADDRESS(room), 64 },
	.message = { ADDRESS(room), 12, ADDRESS(vector), .msg_iovlen = 1, .msg_control = ADDRESS(room),
		     .msg_controllen = 64 },
	.text = "change\n",
};

/* A card, and a dma-buf that is busy. */
static const struct step busy[] = {
	OPEN(card, O_RDWR | O_NONBLOCK),
	IOCTL(FD_CARD, DRM_IOCTL_MODE_CREATE_DUMB, dumb),
	IOCTL(FD_CARD, DRM_IOCTL_MODE_MAP_DUMB, map),
	IOCTL(FD_CARD, DRM_IOCTL_PRIME_HANDLE_TO_FD, prime),
	OPEN(timeline, O_RDWR),
	IOCTL(FD_TIMELINE, SW_SYNC_IOC_CREATE_FENCE, fence),
	IOCTL(FD_DMA_BUF, DMA_BUF_IOCTL_IMPORT_SYNC_FILE, import),
};

static const struct step on_busy[] = {
	{ SYS_mmap, 0, { 0, 4096, PROT_READ, MAP_SHARED, FD_CARD }, 1 },
	CALL(ppoll, 5, AT(polled), 2, AT(zeroes)),
	CALL(pselect6, 18, 16, AT(set), 0, 0, AT(zeroes)),
	CALL(epoll_ctl, 8, FD_EPOLL, EPOLL_CTL_ADD, FD_DMA_BUF, AT(set)),
	CALL(epoll_pwait2, 10, FD_EPOLL, AT(room), 1, AT(zeroes)),
	CALL(readv, 2, FD_CARD, AT(vector), 1),
	CALL(lseek, 0, FD_DMA_BUF, 0, SEEK_END),
	CALL(fcntl, 0, FD_CARD, F_GETFL),
	CALL(fstat, 2, FD_CARD, AT(room)),
	CALL(connect, 2, FD_SOCKET, AT(address), sizeof(struct sockaddr_un)),
	CALL(bind, 2, FD_SOCKET, AT(address), sizeof(struct sockaddr_un)),
	CALL(execveat, 2, FD_PROGRAM, AT(zeroes), 0, 0, AT_EMPTY_PATH),
};

/* A monitor, and a write that makes a uevent. */
static const struct step monitor[] = {
	CALL(socket, 0, AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK, NETLINK_KOBJECT_UEVENT),
	CALL(bind, 2, FD_FREE, AT(groups), sizeof(struct sockaddr_nl)),
	CALL(getsockname, 6, FD_FREE, AT(room), AT(set)),
	OPEN(path, O_WRONLY),
	CALL(write, 2, FD_FREE + 1, AT(text), 7),
	CALL(recvmsg, 2, FD_FREE, AT(message), MSG_PEEK),
	CALL(recvfrom, 50, FD_FREE, AT(room), 64, 0, AT(room), AT(set)),
};

static const struct step on_path[] = {
	OPEN(path, O_RDONLY | O_NONBLOCK),
	CALL(getdents64, 2, FD_FREE, AT(room), 256),
	CALL(read, 2, FD_FREE, AT(room), 64),
	CALL(fstatfs, 2, FD_FREE, AT(room)),
	CALL(newfstatat, 6, FD_FREE, AT(path), AT(room)),
	CALL(statx, 18, FD_FREE, AT(path), 0, STATX_BASIC_STATS, AT(room)),
	CALL(statfs, 3, AT(path), AT(room)),
	CALL(faccessat, 2, FD_FREE, AT(path), R_OK),
	CALL(readlinkat, 6, FD_FREE, AT(path), AT(room), 64),
	CALL(openat2, 6, FD_FREE, AT(path), AT(how), sizeof(struct open_how)),
	CALL(fchmodat, 2, FD_FREE, AT(path), 0666),
	CALL(mkdirat, 2, FD_FREE, AT(path)),
	CALL(renameat2, 10, FD_FREE, AT(path), FD_FREE, AT(card)),
	CALL(getcwd, 1, AT(room), 64),
};

/* `steps`, and then `last` unless that is NULL. */
static void add_input(void (*add)(const void *, size_t), const char *path, const struct step *steps,
		      size_t count, const struct step *last)
{
	uint8_t bytes[MEMORY_SIZE] = { (uint8_t)(count + (last != NULL)) };
	uint8_t *end = mempcpy(bytes + 1, steps, count * sizeof(*steps));
	struct memory memory = usual;

	if (last)
		end = mempcpy(end, last, sizeof(*last));
	strcpy(memory.path, path);
	end = mempcpy(end, &memory, sizeof(memory));
	add(bytes, (size_t)(end - bytes));
}

void fuzz_seeds(void (*add)(const void *bytes, size_t size))
{
	static const char *const paths[] = {
		"/dev",
		"dev/dri/../dri/by-path",
		"/dev/input/event0",
		"/dev/fb0",
		"/dev/fd/6",
		"/proc/self/fd/6/../null",
		"/sys/class/drm/card0/device/../..",
		"/sys/dev/char/226:0/uevent",
		"/sys/bus/platform/devices/cuse-drm",
		"/var/run/systemd/sessions/../seats",
		"/run/systemd/sessions/../../../..",
	};

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++)
		add_input(add, paths[i], on_path, ARRAY_SIZE(on_path), NULL);
	for (size_t i = 0; i < ARRAY_SIZE(on_busy); i++)
		add_input(add, "", busy, ARRAY_SIZE(busy), &on_busy[i]);
	add_input(add, "/sys/class/drm/card0/uevent", monitor, ARRAY_SIZE(monitor), NULL);
}
