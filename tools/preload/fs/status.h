/* What stat() says of placeholders and device descriptors, for each layout of struct stat. */
#pragma once

#include "tools/preload/fs/place.h"

/* The members of a status that we may change. */
struct status {
	uint64_t device, inode, rdev, links, size;
	mode_t mode;
	uid_t uid;
	gid_t gid;
};

/* Rewrites the true status of the file at `place`; or, where that is ZONE_HOST, of `fd` if that is open. */
void status_disguise(struct status *status, const struct place *place, int fd);

/* All our marks include S_ISVTX. */
static inline bool status_may_be_ours(mode_t mode, const struct place *place)
{
	return place->zone == ZONE_TREE || ((mode & S_ISVTX) && !S_ISDIR(mode));
}

#define STATUS_SET(member, value) ((member) = (__typeof__(member))(value))

/* The body of a function that has `status`, and whose `place` has been found. */
#define STAT_AND_DISGUISE(fd, real_call)                                                                     \
	if ((real_call) < 0)                                                                                 \
		return -1;                                                                                   \
	if (status_may_be_ours(status->st_mode, &place)) {                                                   \
		struct status seen = { status->st_dev,                                                       \
				       status->st_ino,                                                       \
				       status->st_rdev,                                                      \
				       status->st_nlink,                                                     \
				       (uint64_t)status->st_size,                                            \
				       status->st_mode,                                                      \
				       status->st_uid,                                                       \
				       status->st_gid };                                                     \
		status_disguise(&seen, &place, fd);                                                          \
		STATUS_SET(status->st_dev, seen.device);                                                     \
		STATUS_SET(status->st_ino, seen.inode);                                                      \
		STATUS_SET(status->st_rdev, seen.rdev);                                                      \
		STATUS_SET(status->st_size, seen.size);                                                      \
		status->st_mode = seen.mode;                                                                 \
		status->st_uid = seen.uid;                                                                   \
		status->st_gid = seen.gid;                                                                   \
	}                                                                                                    \
	return 0

#define DEFINE_STAT(tag, by_path, by_link, by_fd, by_folder)                                                 \
	EXPORT int by_path(const char *path, struct tag *status)                                             \
	{                                                                                                    \
		struct place place;                                                                          \
		path = place_find(&place, AT_FDCWD, path, true);                                             \
		STAT_AND_DISGUISE(-1, REAL(by_path)(path, status));                                          \
	}                                                                                                    \
	EXPORT int by_link(const char *path, struct tag *status)                                             \
	{                                                                                                    \
		struct place place;                                                                          \
		path = place_find(&place, AT_FDCWD, path, false);                                            \
		STAT_AND_DISGUISE(-1, REAL(by_link)(path, status));                                          \
	}                                                                                                    \
	EXPORT int by_fd(int fd, struct tag *status)                                                         \
	{                                                                                                    \
		struct place place;                                                                          \
		place.zone = ZONE_HOST;                                                                      \
		STAT_AND_DISGUISE(fd, REAL(by_fd)(fd, status));                                              \
	}                                                                                                    \
	EXPORT int by_folder(int folder, const char *path, struct tag *status, int flags)                    \
	{                                                                                                    \
		struct place place;                                                                          \
		path = place_find(&place, folder, path, !(flags & AT_SYMLINK_NOFOLLOW));                     \
		STAT_AND_DISGUISE(folder, REAL(by_folder)(folder, path, status, flags));                     \
	}
