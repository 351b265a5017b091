/*
 * close() can wait as long as a client likes: on a lingering socket, on a file system that the client
 * serves, or on our own CUSE node, whose release only this daemon can answer.
 */
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "cuse-drm/door/registry.h"

#define CLOSER_STACK_SIZE (256 * 1024)

static bool closes_at_once(int fd)
{
	struct statx status;

	if (fcntl(fd, F_GET_SEALS) >= 0)
		return true;
	/* An eventfd has no file type. A named FIFO closes as a pipe does, wherever it lies. */
	return statx(fd, "", AT_EMPTY_PATH | AT_STATX_DONT_SYNC, STATX_TYPE, &status) == 0 &&
	       (S_ISFIFO(status.stx_mode) || (status.stx_mode & S_IFMT) == 0);
}

static void *close_in_thread(void *fd)
{
	close((int)(intptr_t)fd);
	return NULL;
}

void door_close_untrusted(int fd)
{
	pthread_attr_t attributes;
	pthread_t thread;
	sigset_t all;

	if (closes_at_once(fd) || pthread_attr_init(&attributes) != 0) {
		close(fd);
		return;
	}
	sigfillset(&all);
	pthread_attr_setsigmask_np(&attributes, &all);
	pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
	pthread_attr_setstacksize(&attributes, CLOSER_STACK_SIZE);
	if (pthread_create(&thread, &attributes, close_in_thread, (void *)(intptr_t)fd) != 0)
		close(fd);
	pthread_attr_destroy(&attributes);
}
