#include "tools/preload/fs/readable.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "tools/preload/preload.h"

atomic_uintptr_t readable_pages[READABLE_SLOTS];

static bool lies_on_known_pages(const char *path)
{
	for (size_t known; (known = readable_bytes(path)) > 0; path += known)
		if (strnlen(path, known) < known)
			return true;
	return false;
}

static bool ask_kernel(const char *path)
{
	struct stat64 status;
	/* It reads the whole path first. Without a folder, it does not look a relative one up. */
	const long result =
		SYSCALL(wide_fstatat, -1, (long)path, (long)&status, AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT);

	if (result == -EFAULT || result == -ENAMETOOLONG)
		return false;

	const char *end = strchr(path, '\0');

	*readable_slot(path) = readable_page_end(path);
	*readable_slot(end) = readable_page_end(end);
	return true;
}

bool path_is_readable(const char *path)
{
	/* libc declares that paths are never NULL, yet some calls take that. */
	const char *volatile checked = path;

	return checked && (lies_on_known_pages(path) || ask_kernel(path));
}
