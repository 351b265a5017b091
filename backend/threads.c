#include "backend/threads.h"

#include <sched.h>
#include <signal.h>
#include <stdlib.h>

/* What the caller of threads_run() shares with its helpers, of which a late one may outlive the call. */
struct crew {
	void *(*run)(void *data);
	void *data;
	pthread_mutex_t lock; /* for the rest */
	pthread_cond_t idle;
	uint32_t members, working;
	bool dismissed;
};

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

/* Takes the lock, held. */
static void crew_leave(struct crew *crew)
{
	const bool last = --crew->members == 0;

	pthread_mutex_unlock(&crew->lock);
	if (!last)
		return;
	pthread_cond_destroy(&crew->idle);
	pthread_mutex_destroy(&crew->lock);
	free(crew);
}

static void *help(void *data)
{
	struct crew *crew = data;

	pthread_mutex_lock(&crew->lock);
	if (!crew->dismissed) {
		crew->working++;
		pthread_mutex_unlock(&crew->lock);
		crew->run(crew->data);
		pthread_mutex_lock(&crew->lock);
		crew->working--;
		pthread_cond_signal(&crew->idle);
	}
	crew_leave(crew);
	return NULL;
}

void threads_run(uint32_t count, void *(*run)(void *data), void *data)
{
	struct crew *crew = count > 1 ? malloc(sizeof(*crew)) : NULL;
	pthread_t helper;

	if (!crew) {
		run(data);
		return;
	}
	*crew = (struct crew){ .run = run, .data = data, .members = 1 };
	pthread_mutex_init(&crew->lock, NULL);
	pthread_cond_init(&crew->idle, NULL);
	pthread_mutex_lock(&crew->lock);
	for (; crew->members < count && thread_start(&helper, help, crew) == 0; crew->members++)
		pthread_detach(helper);
	pthread_mutex_unlock(&crew->lock);

	run(data);

	pthread_mutex_lock(&crew->lock);
	crew->dismissed = true;
	while (crew->working > 0)
		pthread_cond_wait(&crew->idle, &crew->lock);
	crew_leave(crew);
}
