#include "cuse-drm/seat/bus.h"

#include <event2/event.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "backend/library.h"
#include "cuse-drm/protocol/tree.h"
#include "cuse-drm/util/file.h"
#include "cuse-drm/util/process.h"

#define PATIENCE_MS 20000
#define NOT_FOUND 127

/*
 * The address is relative to the tree's root, whose path is a secret. No service is started on demand. None
 * of our methods takes a file descriptor, and closing a client's can block, so none may reach us.
 */
static const char configuration[] =
	"<busconfig><listen>unix:path=." TREE_BUS "</listen><auth>EXTERNAL</auth>"
	"<policy context='default'><allow user='*'/><allow own='*'/>"
	"<allow send_destination='*'/><allow receive_sender='*'/>"
	"<deny send_destination='org.freedesktop.login1' min_fds='1'/></policy></busconfig>";

struct libdbus libdbus;

static int load(struct kms_refusal *why)
{
#define NAME(name) "dbus_" #name,
	static const char *const names[] = { LIBDBUS_FUNCTIONS(NAME) NULL };

	return library_load("libdbus-1.so.3", "libdbus-1-3", names, &libdbus, why);
}

/* dbus-daemon prints its address once it listens. */
static int await_address(struct bus *bus, int output, int errors, struct kms_refusal *why)
{
	char text[PIPE_BUF] = "";
	int status = 0;

	if (poll(&(struct pollfd){ output, POLLIN, 0 }, 1, PATIENCE_MS) <= 0)
		return refuse(why, ETIMEDOUT, "dbus-daemon has not started within %d s", PATIENCE_MS / 1000);
	if (read(output, text, sizeof(text)) > 0)
		return 0;
	waitpid(bus->daemon, &status, 0);
	bus->daemon = 0;
	if (WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND)
		return refuse(why, ENOENT, "dbus-daemon is not in PATH; install the package dbus-daemon");

	const bool has_said = pread(errors, text, sizeof(text) - 1, 0) > 0;

	return refuse(why, ECONNREFUSED, "dbus-daemon %s%s%.*s", process_describe_end(status).text,
		      has_said ? ": " : "", (int)strcspn(text, "\n"), text);
}

/* Its stderr is shown only if it fails, since it complains of limits that a container does not let it raise.
 */
static int spawn(struct bus *bus, int root, struct kms_refusal *why)
{
	const int input = memfd_create("busconfig", MFD_CLOEXEC),
		  errors = memfd_create("stderr", MFD_CLOEXEC);
	const pid_t parent = getpid();
	int output[2] = { -1, -1 };
	char option[64];

	snprintf(option, sizeof(option), "--config-file=/proc/self/fd/%d", input);
	if (errors >= 0 && file_write_all(input, configuration, strlen(configuration)) == 0 &&
	    pipe2(output, O_CLOEXEC) == 0 && (bus->daemon = fork()) == 0) {
		if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent && fchdir(root) == 0 &&
		    fcntl(input, F_SETFD, 0) == 0 && dup2(output[1], STDOUT_FILENO) >= 0 &&
		    dup2(errors, STDERR_FILENO) >= 0)
			execlp("dbus-daemon", "dbus-daemon", option, "--print-address", "--nofork",
			       "--nosyslog", NULL);
		_exit(errno == ENOENT ? NOT_FOUND : 1);
	}

	int error =
		bus->daemon > 0 ? 0 : refuse(why, ENOMEM, "dbus-daemon cannot start: %s", strerror(errno));

	close(input);
	close(output[1]);
	if (!error)
		error = await_address(bus, output[0], errors, why);
	close(output[0]);
	close(errors);
	return error;
}

static DBusHandlerResult filter(DBusConnection *connection, DBusMessage *message, void *data)
{
	struct bus *bus = data;

	(void)connection;
	return bus->received(bus, message) ? DBUS_HANDLER_RESULT_HANDLED
					   : DBUS_HANDLER_RESULT_NOT_YET_HANDLED;
}

/* Flushing waits only for dbus-daemon, which always reads. It can also bring in more messages. */
static void on_readable(evutil_socket_t fd, short what, void *data)
{
	struct bus *bus = data;

	(void)fd;
	(void)what;
	if (!libdbus.connection_read_write(bus->connection, 0))
		event_del(bus->event);
	do {
		libdbus.connection_dispatch(bus->connection);
		libdbus.connection_flush(bus->connection);
	} while (libdbus.connection_get_dispatch_status(bus->connection) == DBUS_DISPATCH_DATA_REMAINS);
}

static int join(struct bus *bus, struct context *context, int root, const char *name, struct kms_refusal *why)
{
	char address[128];
	int fd = -1;

	snprintf(address, sizeof(address), "unix:path=/proc/self/fd/%d" TREE_BUS, root);
	bus->connection = libdbus.connection_open_private(address, NULL);
	if (!bus->connection || !libdbus.bus_register(bus->connection, NULL) ||
	    libdbus.bus_request_name(bus->connection, name, DBUS_NAME_FLAG_DO_NOT_QUEUE, NULL) !=
		    DBUS_REQUEST_NAME_REPLY_PRIMARY_OWNER ||
	    !libdbus.connection_add_filter(bus->connection, filter, bus, NULL) ||
	    !libdbus.connection_get_unix_fd(bus->connection, &fd))
		return refuse(why, ECONNREFUSED, "dbus-daemon has not given us the name %s", name);
	libdbus.bus_add_match(bus->connection, "sender='" DBUS_SERVICE_DBUS "',member='NameOwnerChanged'",
			      NULL);
	bus->event = event_new(context->loop, fd, EV_READ | EV_PERSIST, on_readable, bus);
	if (!bus->event || event_add(bus->event, NULL) < 0)
		return refuse_no_memory(why);
	event_active(bus->event, EV_READ, 0);
	return 0;
}

int bus_start(struct bus *bus, struct context *context, const char *name, struct kms_refusal *why)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s" TREE_ROOT, context->directory);

	const int root = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
	int error = root < 0 ? refuse(why, ENOENT, "there is no virtual /run") : spawn(bus, root, why);

	if (!error)
		error = load(why);
	if (!error)
		error = join(bus, context, root, name, why);
	close(root);
	return error;
}

void bus_stop(struct bus *bus)
{
	if (bus->event)
		event_free(bus->event);
	if (bus->connection) {
		libdbus.connection_close(bus->connection);
		libdbus.connection_unref(bus->connection);
	}
	if (bus->daemon > 0 && kill(bus->daemon, SIGKILL) == 0)
		waitpid(bus->daemon, NULL, 0);
	*bus = (struct bus){ .received = bus->received };
}

void bus_send(struct bus *bus, DBusMessage *message, int type, ...)
{
	va_list arguments;

	if (!message)
		return;
	va_start(arguments, type);
	if (libdbus.message_append_args_valist(message, type, arguments))
		libdbus.connection_send(bus->connection, message, NULL);
	va_end(arguments);
	libdbus.message_unref(message);
	event_active(bus->event, EV_READ, 0);
}

bool bus_identify(struct bus *bus, DBusMessage *message, struct kms_caller *caller)
{
	const char *sender = libdbus.message_get_sender(message);
	DBusMessage *call = libdbus.message_new_method_call(
		DBUS_SERVICE_DBUS, DBUS_PATH_DBUS, DBUS_INTERFACE_DBUS, "GetConnectionUnixProcessID");
	DBusMessage *reply = NULL;
	uint32_t pid = 0;

	if (call && libdbus.message_append_args(call, DBUS_TYPE_STRING, &sender, DBUS_TYPE_INVALID))
		reply = libdbus.connection_send_with_reply_and_block(bus->connection, call, PATIENCE_MS,
								     NULL);
	if (call)
		libdbus.message_unref(call);
	if (reply) {
		libdbus.message_get_args(reply, NULL, DBUS_TYPE_UINT32, &pid, DBUS_TYPE_INVALID);
		libdbus.message_unref(reply);
	}
	*caller =
		(struct kms_caller){ .pid = (pid_t)pid,
				     .uid = (uid_t)libdbus.bus_get_unix_user(bus->connection, sender, NULL) };
	return caller->uid != (uid_t)-1;
}
