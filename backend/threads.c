#include "backend/threads.h"

#include <sched.h>
#include <signal.h>

uint32_t threads_available(void)
{
	cpu_set_t allowed;

	/* It fails where there are more processors than the set can hold. */
	if (sched_getaffinity(0, sizeof(allowed), &allowed) < 0)
		return THREADS_MAX;
	return (uint32_t)min_u64((uint64_t)CPU_COUNT(&allowed), THREADS_MAX);
}

int thread_start(pthread_t *thread, void *(*run)(void *data), void *data)
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);

	const int error = pthread_create(thread, NULL, run, data);

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return -error;
}

void threads_run(uint32_t count, void *(*run)(void *data), void *data)
{
	pthread_t others[THREADS_MAX - 1];
	size_t started = 0;

	while (started + 1 < min_u64(count, THREADS_MAX) && thread_start(&others[started], run, data) == 0)
		started++;
	run(data);
	while (started > 0)
		pthread_join(others[--started], NULL);
}
