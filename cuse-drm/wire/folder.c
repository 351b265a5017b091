#include "cuse-drm/wire/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOLDER_FLAGS (O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)
#define PREFIX_SIZE sizeof("cuse-drm.12345678.")
#define UNIQUE "XXXXXX"
#define MAX_DEPTH 64
/* So that a crowded /tmp does not slow every start. */
#define MAX_SWEPT_ENTRIES 1000

const char *wire_folder_parent(void)
{
	const char *parent = getenv("TMPDIR");

	return parent && *parent ? parent : "/tmp";
}

/*
 * Names begin with the id of this boot. A VM or another host may share the parent, and their locks are not
 * seen here. False where that id is unknown.
 */
static bool name_prefix(char prefix[PREFIX_SIZE])
{
	const int fd = open("/proc/sys/kernel/random/boot_id", O_RDONLY | O_CLOEXEC);
	char boot[9] = "";
	const bool known = fd >= 0 && read(fd, boot, 8) == 8;

	if (fd >= 0)
		close(fd);
	snprintf(prefix, PREFIX_SIZE, "cuse-drm.%s.", boot);
	return known;
}

int wire_folder_create(struct wire_folder *folder)
{
	char parent[PATH_MAX], prefix[PREFIX_SIZE];

	folder->fd = -1;
	name_prefix(prefix);
	if (!realpath(wire_folder_parent(), parent))
		return -errno;
	if (snprintf(folder->path, sizeof(folder->path), "%s/%s" UNIQUE, parent, prefix) >= PATH_MAX / 2)
		return -ENAMETOOLONG;
	if (!mkdtemp(folder->path))
		return -errno;
	folder->fd = open(folder->path, FOLDER_FLAGS);
	if (folder->fd < 0) {
		const int error = -errno;

		rmdir(folder->path);
		return error;
	}
	/* A sweep goes only for mode 0711, which says that the lock has been taken. */
	const mode_t mode = flock(folder->fd, LOCK_EX) == 0 ? 0711 : S_ISVTX | 0711;

	return fchmod(folder->fd, mode) < 0 ? -errno : 0;
}

int wire_folder_add_secret(const struct wire_folder *folder, char **path)
{
	uint64_t random[2];

	if (getrandom(random, sizeof(random), 0) < 0)
		return -errno;
	if (asprintf(path, "%s/%016" PRIx64 "%016" PRIx64, folder->path, random[0], random[1]) < 0) {
		*path = NULL;
		return -ENOMEM;
	}
	return mkdir(*path, 0711) < 0 || chmod(*path, 0711) < 0 ? -errno : 0;
}

/* Other users write in there, so it follows no link, and it enters nothing that is mounted. Closes `fd`. */
static void empty(int fd, dev_t device, unsigned depth)
{
	struct stat status;
	DIR *listing = NULL;

	if (fd < 0)
		return;
	if (depth < MAX_DEPTH && fstat(fd, &status) == 0 && status.st_dev == device)
		listing = fdopendir(fd);
	if (!listing) {
		close(fd);
		return;
	}
	if (!(status.st_mode & S_IWUSR))
		fchmod(fd, S_IRWXU);
	for (const struct dirent *entry; (entry = readdir(listing));) {
		const char *name = entry->d_name;

		if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0)
			continue;
		if ((entry->d_type != DT_DIR && unlinkat(fd, name, 0) == 0) ||
		    unlinkat(fd, name, AT_REMOVEDIR) == 0)
			continue;
		empty(openat(fd, name, FOLDER_FLAGS), device, depth + 1);
		unlinkat(fd, name, AT_REMOVEDIR);
	}
	closedir(listing);
}

void wire_remove_all(int parent, const char *name)
{
	struct stat status;

	if (unlinkat(parent, name, 0) == 0 || fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) < 0)
		return;
	empty(openat(parent, name, FOLDER_FLAGS), status.st_dev, 0);
	unlinkat(parent, name, AT_REMOVEDIR);
}

/* Through the descriptor that holds the lock: by now the name could be another folder's. */
static void remove_locked(int fd, int parent, const char *name)
{
	wire_remove_all(fd, ".");
	unlinkat(parent, name, AT_REMOVEDIR);
}

void wire_folder_remove(struct wire_folder *folder)
{
	if (folder->fd < 0)
		return;
	remove_locked(folder->fd, AT_FDCWD, folder->path);
	close(folder->fd);
	folder->fd = -1;
}

static void remove_if_abandoned(int parent, const char *name)
{
	const int fd = openat(parent, name, FOLDER_FLAGS);
	struct stat status;

	if (fd < 0)
		return;
	if (fstat(fd, &status) == 0 && status.st_uid == geteuid() &&
	    (status.st_mode & (S_ISVTX | 0777)) == 0711 && flock(fd, LOCK_EX | LOCK_NB) == 0)
		remove_locked(fd, parent, name);
	close(fd);
}

void wire_folder_sweep(void)
{
	char prefix[PREFIX_SIZE];
	DIR *listing = name_prefix(prefix) ? opendir(wire_folder_parent()) : NULL;
	const struct dirent *entry;

	if (!listing)
		return;
	for (unsigned seen = 0; seen < MAX_SWEPT_ENTRIES && (entry = readdir(listing)); seen++)
		if (strncmp(entry->d_name, prefix, strlen(prefix)) == 0 &&
		    strlen(entry->d_name) == strlen(prefix) + strlen(UNIQUE))
			remove_if_abandoned(dirfd(listing), entry->d_name);
	closedir(listing);
}
