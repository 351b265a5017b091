/* What the client knows of its own process, and of the daemon. */
#include <limits.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include "tools/client/caller.h"

#define DIRECTORY_VARIABLE "CUSE_DRM_DIR="
/* Below FD_SETSIZE, so that the kernel's table of descriptors stays small. */
#define HIGH_FDS_END 1024
#define HIGH_FDS 64
#define RESERVATIONS 4096

/* Whether a client_fd has that number, modulo their count. */
static atomic_bool reserved[RESERVATIONS];

/* A copy, since programs clear their environment, and write their titles over it. */
const char *client_directory(void)
{
	static char directory[PATH_MAX];
	static atomic_bool known;
	const size_t prefix = strlen(DIRECTORY_VARIABLE);

	/* Sanitizers and allocators call us before libc has set `environ`. */
	if (!known && environ) {
		char **entry = environ;

		while (*entry && strncmp(*entry, DIRECTORY_VARIABLE, prefix) != 0)
			entry++;
		if (*entry && strlen(*entry + prefix) < sizeof(directory))
			memcpy(directory, *entry + prefix, strlen(*entry + prefix));
		known = true;
	}
	return known && directory[0] == '/' ? directory : NULL;
}

static __attribute__((constructor)) void remember_directory(void)
{
	client_directory();
}

/* Maps one page for ever, unless another thread has been quicker. MAP_FAILED stands for "never". */
static void *publish(void *_Atomic *place, void *page)
{
	void *first = NULL;

	if (atomic_compare_exchange_strong(place, &first, page))
		return page;
	if (page != MAP_FAILED)
		SYSCALL(munmap, (long)page, 1);
	return first;
}

/* A page that reads as zeroes in a child, however that was forked. */
static void *map_unheritable_page(void)
{
	void *page = wire_map(1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1);

	if (page && SYSCALL(madvise, (long)page, 1, MADV_WIPEONFORK) == 0) {
		checker_ignore_races(page, sizeof(pid_t));
		return page;
	}
	if (page)
		SYSCALL(munmap, (long)page, 1);
	return MAP_FAILED;
}

pid_t client_pid(void)
{
	static void *_Atomic place;
	void *page = place ? place : publish(&place, map_unheritable_page());
	_Atomic pid_t *pid = page;

	if (page == MAP_FAILED)
		return (pid_t)SYSCALL(getpid, 0);
	if (!*pid)
		*pid = (pid_t)SYSCALL(getpid, 0);
	return *pid;
}

int client_open_directory(void)
{
	const char *directory = client_directory();

	return directory ? (int)SYSCALL(openat, AT_FDCWD, (long)directory, O_PATH | O_CLOEXEC) : -ENOENT;
}

/* NULL where another try may go better. */
static void *map_shared(void)
{
	const int dir_fd = client_open_directory();
	const int fd = dir_fd < 0 ? dir_fd : (int)SYSCALL(openat, dir_fd, (long)WIRE_SHARED_NAME, O_CLOEXEC);
	void *shared = fd < 0 ? NULL : wire_map(WIRE_SHARED_SIZE, PROT_READ, MAP_SHARED, fd);

	if (dir_fd >= 0)
		SYSCALL(close, dir_fd);
	if (fd >= 0)
		SYSCALL(close, fd);
	return fd == -ENOENT || fd == -EACCES ? MAP_FAILED : shared;
}

const volatile struct wire_shared *client_shared(void)
{
	static const struct wire_shared no_device, unknown = { .has_pipes = true, .has_dma_bufs = true };
	static void *_Atomic place;
	void *shared = place;

	if (!shared && !client_directory())
		return &no_device;
	if (!shared && (shared = map_shared()))
		shared = publish(&place, shared);
	return shared && shared != MAP_FAILED ? shared : &unknown;
}

static bool reserve(int number)
{
	return !atomic_exchange(&reserved[number % RESERVATIONS], true);
}

static void release(int number)
{
	reserved[number % RESERVATIONS] = false;
}

/* A copy of `fd` at a number from `floor` on, which is then reserved; or a negative errno. */
static int copy_to_reserved(int fd, int floor)
{
	for (int wanted = floor; wanted < floor + RESERVATIONS; wanted++) {
		if (!reserve(wanted))
			continue;

		const int copy = (int)SYSCALL(wide_fcntl, fd, F_DUPFD_CLOEXEC, wanted);

		if (copy != wanted)
			release(wanted);
		if (copy == wanted || copy < 0 || reserve(copy))
			return copy;
		SYSCALL(close, copy);
		wanted = copy;
	}
	return -EMFILE;
}

struct client_fd client_fd_adopt(int fd)
{
	struct rlimit64 limit = { 0 };
	struct stat64 status = { 0 };

	SYSCALL(wide_fstat, fd, (long)&status);
	SYSCALL(prlimit64, 0, RLIMIT_NOFILE, 0, (long)&limit);

	const int end = (int)min_u64(limit.rlim_cur, HIGH_FDS_END);
	const int copy = copy_to_reserved(fd, end > 2 * HIGH_FDS ? end - HIGH_FDS : end / 2);
	struct client_fd adopted = { .number = fd, .device = status.st_dev, .inode = status.st_ino };

	/* With no room up there, it stays where it is. */
	if (copy < 0 && copy != -EBADF)
		return adopted;
	client_fd_close(&adopted);
	if (copy < 0)
		return adopted;
	SYSCALL(wide_fstat, copy, (long)&status);
	return (struct client_fd){
		.number = copy, .reserved = true, .device = status.st_dev, .inode = status.st_ino
	};
}

bool client_fd_is_intact(const struct client_fd *fd)
{
	struct stat64 status;

	return fd->number >= 0 && SYSCALL(wide_fstat, fd->number, (long)&status) == 0 &&
	       status.st_dev == fd->device && status.st_ino == fd->inode;
}

void client_fd_close(struct client_fd *fd)
{
	if (client_fd_is_intact(fd))
		SYSCALL(close, fd->number);
	if (fd->reserved)
		release(fd->number);
	*fd = (struct client_fd){ .number = -1 };
}
