#include "cuse-drm/cuse/process.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The value in a line of /proc/PID/status, or NULL if the line has another key. */
static const char *value_of(const char *line, const char *key)
{
	return strncmp(line, key, strlen(key)) == 0 ? line + strlen(key) : NULL;
}

struct cuse_process cuse_process_of(pid_t thread)
{
	struct cuse_process process = { .pid = thread };
	char line[128];

	snprintf(line, sizeof(line), "/proc/%d/status", thread);

	FILE *status = fopen(line, "re");

	while (status && fgets(line, sizeof(line), status)) {
		const char *name = value_of(line, "Name:\t"), *pid = value_of(line, "Tgid:\t");

		if (name)
			snprintf(process.name, sizeof(process.name), "%.*s", (int)strcspn(name, "\n"), name);
		if (pid) {
			process.pid = (pid_t)strtol(pid, NULL, 10);
			break;
		}
	}
	if (status)
		fclose(status);
	return process;
}

pid_t cuse_process_id(pid_t thread, pid_t guess)
{
	/* Signal 0 is never sent. Without the right to send it, the thread was found all the same. */
	if (thread == guess || tgkill(guess, thread, 0) == 0 || errno == EPERM)
		return guess;
	return cuse_process_of(thread).pid;
}
