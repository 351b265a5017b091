#include "cuse-drm/door/socket_door.h"

#include <event2/event.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/un.h>
#include <unistd.h>

#include "cuse-drm/door/channel.h"

#define PAUSE_NS (20 * NS_PER_MS)

static void resume(struct kms_timer *timer)
{
	event_add(container_of(timer, struct socket_door, pause)->event, NULL);
}

static int accept_client(const struct socket_door *door)
{
	return accept4(door->listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
}

/* A connection that is not accepted would wake the loop for ever, and leave its client waiting. */
static void accept_without_room(struct socket_door *door)
{
	struct kms_clock *clock = &door->daemon->clock;
	struct kms_refusal why;
	const int error = door_refuse_errno(&why, "take another client");

	if (door->spare >= 0)
		close(door->spare);

	const int fd = accept_client(door);

	if (fd >= 0) {
		channel_turn_away(door, fd, error, &why);
	} else {
		event_del(door->event);
		kms_timer_start(clock, &door->pause, kms_clock_now(clock) + PAUSE_NS, resume);
	}
	door->spare = eventfd(0, EFD_CLOEXEC);
}

static void on_connection(evutil_socket_t listener, short what, void *data)
{
	struct socket_door *door = data;

	(void)listener;
	(void)what;
	if (door->spare < 0)
		door->spare = eventfd(0, EFD_CLOEXEC);

	const int fd = accept_client(door);

	if (fd >= 0)
		channel_create(door, fd);
	else if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED)
		accept_without_room(door);
}

/* Anyone can read bound paths in /proc/net/unix, and the folder's name is a secret. */
static int bind_in(int listener, const char *directory)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const int folder = open(directory, O_PATH | O_DIRECTORY | O_CLOEXEC);
	int error = 0;

	if (folder < 0)
		return -errno;
	snprintf(address.sun_path, sizeof(address.sun_path), "/proc/self/fd/%d/" WIRE_SOCKET_NAME, folder);
	if (bind(listener, (const struct sockaddr *)&address, sizeof(address)) < 0 ||
	    fchmodat(folder, WIRE_SOCKET_NAME, 0666, 0) < 0)
		error = -errno;
	close(folder);
	return error;
}

static int start(struct socket_door *door)
{
	const int on = 1;

	if (wire_message_init(&door->in) < 0 || wire_message_init(&door->out) < 0)
		return -ENOMEM;
	wire_message_reset(&door->out);
	door->listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (door->listener < 0 || setsockopt(door->listener, SOL_SOCKET, SO_PASSCRED, &on, sizeof(on)) < 0)
		return -errno;

	const int error = bind_in(door->listener, door->daemon->directory);

	if (error)
		return error;
	door->spare = eventfd(0, EFD_CLOEXEC);
	if (door->spare < 0 || listen(door->listener, SOMAXCONN) < 0)
		return -errno;
	door->event =
		event_new(door->daemon->loop, door->listener, EV_READ | EV_PERSIST, on_connection, door);
	return door->event && event_add(door->event, NULL) == 0 ? 0 : -ENOMEM;
}

struct socket_door *socket_door_create(struct daemon *daemon)
{
	struct socket_door *door = calloc(1, sizeof(*door));

	if (!door) {
		daemon_log("out of memory");
		return NULL;
	}
	door->daemon = daemon;
	door->listener = door->spare = -1;
	kms_list_init(&door->channels);

	const int error = start(door);

	if (error) {
		daemon_log("cannot listen on %s/" WIRE_SOCKET_NAME ": %s", daemon->directory,
			   strerror(-error));
		socket_door_destroy(door);
		return NULL;
	}
	return door;
}

void socket_door_destroy(struct socket_door *door)
{
	if (!door)
		return;
	kms_list_for_each_safe(struct channel, channel, &door->channels, link)
		channel_destroy(channel);
	kms_timer_stop(&door->daemon->clock, &door->pause);
	if (door->event)
		event_free(door->event);
	if (door->listener >= 0)
		close(door->listener);
	if (door->spare >= 0)
		close(door->spare);
	wire_message_finish(&door->in);
	wire_message_finish(&door->out);
	free(door);
}
