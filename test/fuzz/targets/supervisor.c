/*
 * Trapped system calls for the supervisor, whose daemon runs in this process too.
 *
 * The caller is a real child, which waits in one trapped call for as long as an input lasts. So its memory
 * and its descriptors are reached as any program's are. But the calls that are served in its name are made
 * up, and the kernel never sees them: this file takes the place of remote.c, and drops what is passed on.
 */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "test/fuzz/parsers/target.h"
#include "test/fuzz/supervisor/steps.h"
#include "tools/supervisor/call.h"

#define MAX_STEPS 16
#define FLAG_WAIT_KILLABLE (1 << 5) /* SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV */

struct supervisor supervisor = { .scope = SUPERVISE_ALL };
static struct daemon *served;
static pid_t child;
static int program; /* a file that the caller can execute, with the bytes of the input */

bool call_is_traced(const struct call *call)
{
	(void)call;
	return false;
}

bool remote_is_possible(struct call *call)
{
	(void)call;
	return true;
}

long remote_syscall(struct call *call, long number, const uint64_t arguments[6])
{
	(void)arguments;
	call->stopped = true;
	return number == SYS_mmap ? MEMORY : 0;
}

long remote_repeat(struct call *call, const struct remote_bytes *changes, size_t count)
{
	static uint8_t scratch[2 * PATH_MAX];
	size_t used = 0;

	for (size_t i = 0; i < count; used += changes[i++].size) {
		MUST(changes[i].argument < ARRAY_SIZE(call->args) &&
		     changes[i].size <= sizeof(scratch) - used);
		memcpy(scratch + used, changes[i].bytes, changes[i].size);
	}
	return 0;
}

int remote_fetch_fd(struct call *call, int fd)
{
	(void)call;
	(void)fd;
	return -EPERM;
}

int __real_caller_await(int socket, enum link_patience patience);
const char *__real_resolve_path(const struct path_context *context, struct lookup *lookup, int dir_fd,
				const char *path, bool follow);

/* The daemon has its turn whenever the supervisor would wait for it. */
int __wrap_caller_await(int socket, enum link_patience patience)
{
	for (int turns = 0; poll(&(struct pollfd){ socket, POLLIN }, 1, turns > 3) <= 0; turns++) {
		if (turns > 3 && patience != LINK_UNINTERRUPTIBLE)
			return -EINTR;
		parser_turn_loop(served, 1);
	}
	return __real_caller_await(socket, patience);
}

/* For another user, the supervisor opens none of the host's files in /sys. */
uid_t __wrap_call_uid(const struct call *call)
{
	(void)call;
	return supervisor.uid + 1;
}

/* What counts as ours lies in the tree, which keeps the host's hidden devices out of reach. */
const char *__wrap_resolve_path(const struct path_context *context, struct lookup *lookup, int dir_fd,
				const char *path, bool follow)
{
	const char *real = __real_resolve_path(context, lookup, dir_fd, path, follow);
	char found[PATH_MAX];

	MUST(!path_is_ours(lookup->kind) || real == lookup->in_tree);
	if (real == lookup->in_tree && realpath(real, found))
		MUST(strstr(found, strrchr(context->directory, '/')) && strstr(found, TREE_ROOT));
	return real;
}

static void ignore(int signal)
{
	(void)signal;
}

/* Each answer has it close what it was given. */
static _Noreturn void be_caller(void)
{
	const int nothing = open("/dev/null", O_RDWR);

	signal(SIGUSR1, ignore);
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		dup2(nothing, fd);
	SYSCALL(chdir, (long)"/");
	/* Once the listener has gone with the parent, the call fails. */
	do
		SYSCALL(close_range, FD_PROGRAM, INT_MAX, 0);
	while (SYSCALL(getpgid, 0) == 0);
	_exit(EXIT_SUCCESS);
}

/* In a thread of its own, so that only the child keeps the filter. */
static void *start_caller(void *unused)
{
	struct sock_filter filter[] = { BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
					BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_getpgid, 0, 1),
					BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF),
					BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW) };
	const struct sock_fprog code = { ARRAY_SIZE(filter), filter };

	prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
	supervisor.listener =
		(int)SYSCALL(seccomp, SECCOMP_SET_MODE_FILTER,
			     SECCOMP_FILTER_FLAG_NEW_LISTENER | FLAG_WAIT_KILLABLE, (long)&code);
	if (supervisor.listener >= 0 && (child = fork()) == 0)
		be_caller();
	return unused;
}

static void stop(void)
{
	kill(child, SIGKILL);
	waitpid(child, NULL, 0);
	MUST(daemon_destroy(served));
}

/* Before the client's own constructor reads the environment. */
static __attribute__((constructor(200))) void start(void)
{
	pthread_t thread;

	MUST(mmap((void *)MEMORY, MEMORY_SIZE, PROT_READ | PROT_WRITE,
		  MAP_SHARED | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) == (void *)MEMORY);
	MUST(pthread_create(&thread, NULL, start_caller, NULL) == 0 && pthread_join(thread, NULL) == 0);
	if (child <= 0)
		parser_skip("it needs seccomp's notifications, as of Linux 5.19");
	supervisor.uid = geteuid();
	program = memfd_create("program", 0);
	served = parser_start_daemon(OPTION_CLOCK_FAST);
	MUST(setenv("CUSE_DRM_DIR", served->context.directory, true) == 0 && atexit(stop) == 0);
}

static void serve(uint64_t id, const struct step *step)
{
	struct call call = { trap_find(step->number), id, .thread = child, .memory.thread = child };

	if (!call.trap)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(call.args); i++)
		call.args[i] = step_argument(step, i);
	current_call = &call;

	const long result = call.trap->serve(&call);

	MUST(result == CALL_PASS || result >= -ERESTARTSYS);
	call_close_lent(&call);
	call_end_waiting(&call);
	current_call = NULL;
}

/* The supervisor blocks all signals, so libFuzzer's alarm must not end its calls. */
static void restart_after_alarms(void)
{
	struct sigaction action;

	sigaction(SIGALRM, NULL, &action);
	action.sa_flags |= SA_RESTART;
	sigaction(SIGALRM, &action, NULL);
}

/* The input is a number of steps, those steps, and the caller's memory. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct parser_input input = { data, size };
	struct seccomp_notif notice = { 0 };
	struct step steps[MAX_STEPS];
	uint8_t count;

	restart_after_alarms();
	parser_take(&input, &count, sizeof(count));
	count %= MAX_STEPS + 1;
	parser_take(&input, steps, count * sizeof(*steps));
	MUST(ftruncate(program, 0) == 0 && pwrite(program, input.at, input.left, 0) >= 0);
	parser_take(&input, (void *)MEMORY, MEMORY_SIZE);

	while (ioctl(supervisor.listener, SECCOMP_IOCTL_NOTIF_RECV, &notice) < 0)
		MUST(errno == EINTR);
	/* It stays pending, and so ends every wait. */
	SYSCALL(tgkill, child, child, SIGUSR1);

	struct call call = { .id = notice.id, .thread = child };
	int ends[2];

	MUST(call_give_fd(&call, dup(program), 0) == FD_PROGRAM);
	MUST(call_give_fd(&call, epoll_create1(0), 0) == FD_EPOLL);
	MUST(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 && call_give_fd(&call, ends[0], 0) == FD_SOCKET);
	close(ends[1]);
	for (size_t i = 0; i < count; i++)
		serve(notice.id, &steps[i]);
	MUST(ioctl(supervisor.listener, SECCOMP_IOCTL_NOTIF_SEND,
		   &(struct seccomp_notif_resp){ notice.id }) == 0);

	/* Its next call says that it has closed everything. The pipes in its epoll stay until the next
	 * change. */
	while (poll(&(struct pollfd){ supervisor.listener, POLLIN }, 1, -1) < 0)
		MUST(errno == EINTR);
	parser_await_empty(served, false);
	return 0;
}
