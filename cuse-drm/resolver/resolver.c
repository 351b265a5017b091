#include "cuse-drm/resolver/resolver.h"

#include <string.h>

#include "cuse-drm/resolver/testbed.h"
#include "cuse-drm/util/syscall.h"
#include "objects/base/util.h"

#define MAX_LINKS 40

bool resolve_root(const char *directory, struct lookup *lookup)
{
	if (!directory || strlen(directory) >= sizeof(lookup->in_tree) - 2 * TREE_MAX_PATH)
		return false;
	lookup->name = stpcpy(stpcpy(lookup->in_tree, directory), TREE_ROOT);
	return true;
}

const char *resolve_real_path(const struct path_context *context, const char *path)
{
	const size_t length = context->directory ? strlen(context->directory) : 0;

	if (!length || strncmp(path, context->directory, length) != 0 ||
	    !path_is_within(path + length, TREE_ROOT))
		return NULL;

	const char *name = path + length + strlen(TREE_ROOT);

	/* No lookup ends in these. With names, they would lead a walk of the real tree to the host's files.
	 */
	if (path_is_within(name, TREE_COMPLETE) ||
	    (path_kind_of(context, name, path) == PATH_MERGED && !path_is_missing_on_host(context, name)))
		return NULL;
	return name;
}

/* Returns the end of the digits. */
static char *put_number(char *text, int number)
{
	if (number >= 10)
		text = put_number(text, number / 10);
	*text++ = (char)('0' + number % 10);
	return text;
}

/* Writes the path of the link in /proc for `fd`, or for the working directory, and returns its end. */
static char *put_fd_link(const struct path_context *context, int fd, char *link)
{
	char *end = stpcpy(link, "/proc/");

	end = context->thread ? put_number(end, context->thread) : stpcpy(end, "self");
	end = fd == AT_FDCWD ? stpcpy(end, "/cwd") : put_number(stpcpy(end, "/fd/"), fd);
	*end = '\0';
	return end;
}

bool resolve_fd(const struct path_context *context, struct lookup *lookup, int fd)
{
	char link[48];

	lookup->kind = PATH_HOST;
	if ((fd < 0 && fd != AT_FDCWD) || !resolve_root(context->directory, lookup))
		return false;

	char *name = lookup->name, *link_end = put_fd_link(context, fd, link);
	const long room = lookup->in_tree + sizeof(lookup->in_tree) - name - TREE_MAX_PATH;
	const long length = fd == AT_FDCWD && !context->thread
				    ? SYSCALL(getcwd, (long)name, room) - 1
				    : SYSCALL(readlinkat, AT_FDCWD, (long)link, (long)name, room);

	if (length <= 0 || length >= room)
		return false;
	if (name[0] != '/')
		return context->find_node(context, fd, lookup);
	name[length == 1 ? 0 : length] = '\0';
	testbed_strip(context->testbed, name);

	const char *inside = resolve_real_path(context, name);

	if (inside)
		memmove(name, inside, strlen(inside) + 1);
	/* A program may use a hidden device that it has inherited, such as the console as its stdout. */
	stpcpy(link_end, "/.");
	if (fd != AT_FDCWD && path_is_hidden_device(name) &&
	    SYSCALL(faccessat, AT_FDCWD, (long)link, F_OK) == -ENOTDIR)
		return true;
	lookup->kind = path_kind_of(context, name, lookup->in_tree);
	if (inside && lookup->kind == PATH_HOST)
		lookup->kind = PATH_VIRTUAL;
	return true;
}

int path_fd(const char *path, const char **rest)
{
	static const char *const directories[] = { "/proc/self/fd/", "/proc/thread-self/fd/", "/dev/fd/" };

	for (size_t i = 0; i < ARRAY_SIZE(directories); i++) {
		if (strncmp(path, directories[i], strlen(directories[i])) != 0)
			continue;

		const char *number = path + strlen(directories[i]);
		size_t digits = strspn(number, "0123456789");
		int fd = 0;

		*rest = number + digits;
		if (digits == 0 || digits > 9 || (**rest && **rest != '/'))
			return -1;
		while (number < *rest)
			fd = fd * 10 + (*number++ - '0');
		return fd;
	}
	return -1;
}

static void go_up(const struct path_context *context, struct lookup *lookup)
{
	char *slash = strrchr(lookup->name, '/');

	if (slash)
		*slash = '\0';
	lookup->kind = path_kind_of(context, lookup->name, lookup->in_tree);
}

static void append(struct lookup *lookup, const char *text, size_t length)
{
	*(char *)mempcpy(strchr(lookup->name, '\0'), text, length) = '\0';
}

/*
 * Moves `lookup` along `rest`, which ends where `buffer` does, so that a link's target fits in front of it.
 * Returns whether it has passed through the tree.
 */
static bool walk(const struct path_context *context, struct lookup *lookup, const char *buffer, char *rest,
		 bool follow)
{
	bool through_tree = path_is_ours(lookup->kind);

	for (int links = 0; rest[strspn(rest, "/")];) {
		char *component = rest + strspn(rest, "/");
		size_t length = strcspn(component, "/");
		char target[TREE_MAX_PATH / 2];

		rest = component + length;
		if (length <= 2 && strncmp(component, "..", length) == 0) {
			/* The host may lack the directory that ".." leaves, and the kernel would fail there.
			 */
			through_tree |= path_is_within(lookup->name, "/sys");
			if (length == 2)
				go_up(context, lookup);
			continue;
		}
		append(lookup, "/", 1);
		append(lookup, component, length);
		if (lookup->kind == PATH_MERGED)
			lookup->kind = path_kind_of(context, lookup->name, lookup->in_tree);
		if (lookup->kind == PATH_MERGED)
			continue;
		if (lookup->kind == PATH_HOST)
			break;
		through_tree = true;
		context->require_tree();
		if (!*rest && (!follow || lookup->kind == PATH_PRIVATE))
			break;

		long size =
			SYSCALL(readlinkat, AT_FDCWD, (long)lookup->in_tree, (long)target, sizeof(target));

		if (size == -EINVAL)
			continue;
		/* A link that a program has made is the kernel's to follow. */
		if (size < 0 || lookup->kind == PATH_PRIVATE || size > rest - buffer || ++links > MAX_LINKS)
			break;
		/* The tree's links are all relative. */
		rest = memcpy(rest - size, target, (size_t)size);
		go_up(context, lookup);
	}
	if (lookup->kind != PATH_MERGED)
		append(lookup, rest, strlen(rest));
	return through_tree;
}

const char *resolve_path(const struct path_context *context, struct lookup *lookup, int dir_fd,
			 const char *path, bool follow)
{
	char buffer[2 * TREE_MAX_PATH];
	const char *rest = path;
	int fd = path_fd(path, &rest);

	lookup->kind = PATH_HOST;
	if (strlen(path) >= TREE_MAX_PATH / 2 || !resolve_root(context->directory, lookup))
		return path;
	if (fd >= 0) {
		if ((!*rest && !follow) || !resolve_fd(context, lookup, fd) || lookup->kind == PATH_HOST)
			return path;
	} else if (path[0] == '/') {
		lookup->kind = PATH_MERGED;
		rest = path_is_within(path, "/var/run") ? path + strlen("/var") : path;
	} else if (!resolve_fd(context, lookup, dir_fd)) {
		return path;
	}

	size_t size = strlen(rest) + 1;
	bool through_tree =
		walk(context, lookup, buffer, memcpy(buffer + sizeof(buffer) - size, rest, size), follow);

	if (lookup->kind == PATH_VIRTUAL && path_is_hidden_device(lookup->name))
		context->note_hidden(lookup->name);
	if (path_is_ours(lookup->kind))
		return lookup->in_tree;
	if (lookup->kind == PATH_MERGED && path_is_missing_on_host(context, lookup->name)) {
		context->require_tree();
		return lookup->in_tree;
	}
	/* A relative path may have begun in a part of /sys that the host lacks. */
	if (through_tree || (path[0] != '/' && strncmp(lookup->name, "/sys", strlen("/sys")) == 0))
		return lookup->name[0] ? testbed_real_path(context->testbed, lookup) : "/";
	return path;
}
