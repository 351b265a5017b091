/*
 * Usage: vm-notified SOCKET CMD...
 *
 * Becomes CMD, while a child stands in for systemd and prints what it is told.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	char state[256];

	if (argc < 3)
		return 2;
	snprintf(address.sun_path, sizeof(address.sun_path), "%s", argv[1]);
	if (bind(fd, (const struct sockaddr *)&address, sizeof(address)) < 0) {
		perror(argv[1]);
		return 1;
	}
	if (fork() == 0) {
		const ssize_t size = recv(fd, state, sizeof(state), 0);

		return size < 0 || printf("%.*s\n", (int)size, state) < 0;
	}
	setenv("NOTIFY_SOCKET", argv[1], 1);
	execvp(argv[2], argv + 2);
	perror(argv[2]);
	return 1;
}
