#include "tools/cli/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "cuse-drm/wire/link.h"
#include "cuse-drm/wire/text.h"
#include "tools/cli/environment.h"
#include "tools/cli/product.h"

void daemon_become(char **words, size_t count)
{
	struct product product;

	if (!product_find(&product))
		return;

	struct product_path path = product_path(&product, PRODUCT_DAEMON);
	char **arguments = calloc(count + 2, sizeof(*arguments));

	if (arguments && environment_detach()) {
		arguments[0] = path.text;
		memcpy(arguments + 1, words, count * sizeof(*words));
		execv(path.text, arguments);
	}
	wire_log("cannot start the daemon %s: %s", path.text, strerror(errno));
	free(arguments);
}

static _Noreturn void be_child(char **words, size_t count, int link)
{
	char number[16];
	sigset_t none;

	setpgid(0, 0);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	snprintf(number, sizeof(number), "%d", link);
	if (fcntl(link, F_SETFD, 0) == 0 && setenv(LINK_VARIABLE, number, true) == 0)
		daemon_become(words, count);
	else
		wire_log("cannot start the daemon: %s", strerror(errno));
	_exit(EXIT_FAILURE);
}

pid_t daemon_spawn(char **words, size_t count, int *link)
{
	int ends[2] = { -1, -1 };
	const pid_t pid = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0 ? fork() : -1;

	if (pid == 0)
		be_child(words, count, ends[1]);
	if (pid < 0)
		wire_log("cannot start the daemon: %s", strerror(errno));
	if (ends[1] >= 0)
		close(ends[1]);
	*link = ends[0];
	return pid;
}
