#include "tools/cli/keeper.h"

#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cuse-drm/wire/folder.h"
#include "cuse-drm/wire/link.h"
#include "cuse-drm/wire/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/descendants.h"

/* From SIGTERM to SIGKILL. */
#define GRACE_MS 2000
/* A process can fork between our look and our SIGKILL, so that is repeated. Some we may not kill at all. */
#define KILL_ROUNDS 50
#define KILL_ROUND_MS 100
#define STACK_SIZE ((size_t)1 << 20)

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

/* After the first, an order is a signal to pass on, and their end is the order to end. */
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

struct birth {
	struct keeper_shared *shared;
	const struct events *events;
};

static int be_program(void *data)
{
	const struct birth *birth = data;

	events_restore(birth->events);

	const int status = launch_exec(&birth->shared->launch, true);

	birth->shared->not_started = true;
	return status;
}

/*
 * As in posix_spawn(), the child borrows our memory while we stand still, which is far cheaper than a copy.
 * Nothing that it changes there matters to us.
 */
static pid_t start_program(struct keeper_shared *shared, const struct events *events)
{
	/* For a script without #!, execvp() copies the words onto the stack. */
	const size_t size = STACK_SIZE + (shared->launch.options->operand_count + 2) / 2 * 2 * sizeof(char *);
	char *stack =
		mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
	struct birth birth = { shared, events };
	const pid_t pid = stack == MAP_FAILED
				  ? -1
				  : clone(be_program, stack + size, CLONE_VM | CLONE_VFORK | SIGCHLD, &birth);

	if (pid < 0) {
		wire_log("cannot start a process: %s", strerror(errno));
		shared->not_started = true;
	}
	return pid;
}

static int keep(const struct keeper *keeper, const struct events *events, int link)
{
	struct ward ward = { .events = events, .status = CLI_FAILED };
	uint8_t order;

	prctl(PR_SET_CHILD_SUBREAPER, 1);
	if (link >= 0)
		wire_folder_sweep(); /* here it delays nothing */
	if (read(keeper->orders, &order, 1) != 1 ||
	    (ward.program = start_program(keeper->shared, events)) < 0)
		return CLI_FAILED;
	/*
	 * A group of our own would not do. In the same session, CMD's end could orphan the caller's group,
	 * and Linux hangs up on all of that if any of it is stopped.
	 */
	setsid();
	prctl(PR_SET_NAME, "cuse-drm-keeper");
	follow_orders(&ward, keeper->orders);
	if (reap(&ward)) {
		send(link, &(char){ LINK_FREEZE }, 1, MSG_NOSIGNAL | MSG_DONTWAIT);
		end_all(&ward);
	}
	return ward.status;
}

bool keeper_create(struct keeper *keeper, const struct events *events, int link)
{
	int ends[2];

	keeper->shared = mmap(NULL, sizeof(*keeper->shared), PROT_READ | PROT_WRITE,
			      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (keeper->shared == MAP_FAILED || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0 ||
	    (keeper->pid = fork()) < 0) {
		wire_log("cannot start a process: %s", strerror(errno));
		return false;
	}
	keeper->orders = ends[keeper->pid == 0];
	close(ends[keeper->pid != 0]);
	if (keeper->pid == 0)
		_exit(keep(keeper, events, link));
	return true;
}

void keeper_launch(struct keeper *keeper, const struct launch *launch)
{
	keeper->shared->launch = *launch;
	keeper_pass_on(keeper, 0);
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
