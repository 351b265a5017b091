#include "tools/cli/descendants.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct process {
	pid_t pid, parent;
};

/* In a pid namespace that has not mounted its own /proc, the numbers there are not ours. */
static bool proc_is_ours(void)
{
	char self[16] = "";

	return readlink("/proc/self", self, sizeof(self) - 1) > 0 && strtol(self, NULL, 10) == getpid();
}

/* 0 if it has gone. */
static pid_t parent_of(pid_t pid)
{
	char path[32], line[256] = "";

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);

	const int fd = open(path, O_RDONLY | O_CLOEXEC);
	const ssize_t length = fd < 0 ? 0 : read(fd, line, sizeof(line) - 1);
	/* "pid (name) S parent", where the name may hold anything */
	const char *name_end = length > 0 ? strrchr(line, ')') : NULL;

	if (fd >= 0)
		close(fd);
	return name_end && strlen(name_end) > 4 ? (pid_t)strtol(name_end + 4, NULL, 10) : 0;
}

static size_t list_processes(struct process **list)
{
	DIR *listing = proc_is_ours() ? opendir("/proc") : NULL;
	size_t count = 0, room = 0;

	*list = NULL;
	if (!listing)
		return 0;
	for (const struct dirent *entry; (entry = readdir(listing));) {
		const pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);

		if (pid <= 0)
			continue;

		struct process *grown =
			count < room ? *list : reallocarray(*list, room = 2 * room + 64, sizeof(**list));

		if (!grown)
			break;
		*list = grown;
		grown[count++] = (struct process){ pid, parent_of(pid) };
	}
	closedir(listing);
	return count;
}

/* Moves the children of `parent` to the end of the first `found`, and returns how many those are then. */
static size_t gather(struct process *list, size_t count, size_t found, pid_t parent)
{
	for (size_t i = found; i < count; i++) {
		const struct process process = list[i];

		if (process.parent == parent) {
			list[i] = list[found];
			list[found++] = process;
		}
	}
	return found;
}

void descendants_signal(int signal, pid_t child)
{
	struct process *list;
	const size_t count = list_processes(&list);
	size_t found = gather(list, count, 0, getpid());

	if (!found && child)
		kill(child, signal);
	for (size_t i = 0; i < found; i++) {
		found = gather(list, count, found, list[i].pid);
		kill(list[i].pid, signal);
		kill(list[i].pid, SIGCONT); /* one that is stopped would not act on it */
	}
	free(list);
}
