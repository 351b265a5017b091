#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cuse-drm/capture/private.h"
#include "cuse-drm/util/file.h"

int capture_save(const char *path, const struct picture *picture, enum deflate_effort effort)
{
	struct png_file file;
	int error = png_encode(picture, effort, &file);

	if (!error)
		error = file_write(path, file.data, file.size);
	free(file.data);
	return error;
}

static int check_dir(const char *path)
{
	struct stat status;

	if (stat(path, &status) < 0)
		return -errno;
	if (!S_ISDIR(status.st_mode))
		return -ENOTDIR;

	/* Only trying tells: access() says yes to root, even in /proc. */
	char probe[PATH_MAX + 32];

	snprintf(probe, sizeof(probe), "%s/.cuse-drm-XXXXXX", path);

	const int fd = mkostemp(probe, O_CLOEXEC);

	if (fd < 0)
		return -errno;
	unlink(probe);
	close(fd);
	return 0;
}

int capture_check_file(const char *path)
{
	char copy[PATH_MAX];
	struct stat status;

	if (stat(path, &status) == 0) {
		if (S_ISDIR(status.st_mode))
			return -EISDIR;
		if (faccessat(AT_FDCWD, path, W_OK, AT_EACCESS) < 0)
			return -errno;
		if (!S_ISREG(status.st_mode))
			return 0;
	} else if (errno != ENOENT || !*path || path[strlen(path) - 1] == '/') {
		return -errno;
	}
	if (!realpath(path, copy))
		snprintf(copy, sizeof(copy), "%s", path);
	return check_dir(dirname(copy));
}

int capture_make_dir(const char *path)
{
	const int error = file_make_dirs(path);

	return error ? error : check_dir(path);
}
