#include "tools/cli/keeper.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cuse-drm/wire/link.h"
#include "cuse-drm/wire/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/descendants.h"

/* From SIGTERM to SIGKILL. */
#define GRACE_MS 2000
/* A process can fork between our look and our SIGKILL, so that is repeated. Some we may not kill at all. */
#define KILL_ROUNDS 50
#define KILL_ROUND_MS 100

struct ward {
	const struct events *events;
	pid_t program; /* 0 once it has ended */
	int status;
};

/* Whether any child is left. */
static bool reap(struct ward *ward)
{
	int status;
	pid_t pid;

	while ((pid = waitpid(-1, &status, WNOHANG)) > 0) {
		if (pid != ward->program)
			continue;
		ward->program = 0;
		ward->status = WIFEXITED(status) ? WEXITSTATUS(status) : CLI_SIGNALLED + WTERMSIG(status);
	}
	return pid == 0;
}

static bool all_end_within(struct ward *ward, uint64_t ms)
{
	const uint64_t deadline = events_after(ms);

	while (reap(ward))
		if (events_next(ward->events, -1, deadline).kind == EVENT_DEADLINE)
			return false;
	return true;
}

static void end_all(struct ward *ward)
{
	descendants_signal(SIGTERM, ward->program);
	if (all_end_within(ward, GRACE_MS))
		return;
	for (unsigned round = 0; round < KILL_ROUNDS; round++) {
		descendants_signal(SIGKILL, ward->program);
		if (all_end_within(ward, KILL_ROUND_MS))
			return;
	}
	wire_log("some of the program's processes could not be ended");
}

/* An order is a signal to pass on, and their end is the order to end. */
static void follow_orders(struct ward *ward, int orders)
{
	while (ward->program) {
		const struct event event = events_next(ward->events, orders, EVENTS_NEVER);
		uint8_t signal = (uint8_t)event.signal; /* CMD may signal its parent, meaning `run` */

		if (event.kind == EVENT_READABLE && read(orders, &signal, 1) != 1)
			return;
		if (event.kind == EVENT_CHILD)
			reap(ward);
		else
			kill(ward->program, signal);
	}
}

static int keep(const struct keeper *keeper, const struct launch *launch, const struct events *events,
		int link)
{
	prctl(PR_SET_CHILD_SUBREAPER, 1);

	struct ward ward = { .events = events, .program = fork(), .status = CLI_FAILED };

	if (ward.program == 0) {
		events_restore(events);
		ward.status = launch_exec(launch, true);
	} else if (ward.program < 0) {
		wire_log("cannot start a process: %s", strerror(errno));
	}
	if (ward.program <= 0) {
		*keeper->not_started = true;
		return ward.status;
	}
	setpgid(0, 0);
	prctl(PR_SET_NAME, "cuse-drm-keeper");
	follow_orders(&ward, keeper->orders);
	if (reap(&ward)) {
		send(link, &(char){ LINK_FREEZE }, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
		end_all(&ward);
	}
	return ward.status;
}

bool keeper_start(struct keeper *keeper, const struct launch *launch, const struct events *events, int link)
{
	int ends[2];

	keeper->not_started =
		mmap(NULL, sizeof(bool), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (keeper->not_started == MAP_FAILED ||
	    socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0 || (keeper->pid = fork()) < 0) {
		wire_log("cannot start a process: %s", strerror(errno));
		return false;
	}
	keeper->orders = ends[keeper->pid == 0];
	close(ends[keeper->pid != 0]);
	if (keeper->pid == 0)
		_exit(keep(keeper, launch, events, link));
	return true;
}

void keeper_pass_on(const struct keeper *keeper, int signal)
{
	if (keeper->orders >= 0)
		send(keeper->orders, &(uint8_t){ (uint8_t)signal }, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void keeper_end(struct keeper *keeper)
{
	if (keeper->orders >= 0)
		close(keeper->orders);
	keeper->orders = -1;
}
