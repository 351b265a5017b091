/* Two programs' calls of logind's methods, over the daemon's own bus, between switches of the seat. */
#include "cuse-drm/seat/logind.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "cuse-drm/seat/seat.h"
#include "cuse-drm/vfs/vfs.h"
#include "test/fuzz/parsers/target.h"

#define MAX_STEPS 12
#define MANAGER LOGIND_MANAGER_PATH, LOGIND ".Manager"
#define SESSION LOGIND_SESSION_PATH, LOGIND ".Session"

static const struct method {
	const char *path, *interface, *name, *signature;
	const char *texts[4]; /* for the seeds */
} methods[] = {
	{ SESSION, "TakeControl", "b" },
	{ SESSION, "ReleaseControl", "" },
	{ SESSION, "TakeDevice", "uu" },
	{ SESSION, "ReleaseDevice", "uu" },
	{ SESSION, "PauseDeviceComplete", "uu" },
	{ SESSION, "Activate", "" },
	{ SESSION, "SetType", "s", { "x11" } },
	{ SESSION, "SetBrightness", "ssu", { "backlight", "card0-eDP-1-backlight" } },
	{ MANAGER, "GetSession", "s", { "self" } },
	{ MANAGER, "GetSessionByPID", "u" },
	{ MANAGER, "GetSeat", "s", { SEAT_NAME } },
	{ MANAGER, "Inhibit", "ssss", { "sleep", "", "", "delay" } },
	{ LOGIND_SEAT_PATH, LOGIND ".Seat", "SwitchTo", "u" },
	{ LOGIND_SEAT_PATH, DBUS_INTERFACE_PROPERTIES, "Get", "ss", { "", "ActiveSession" } },
	{ LOGIND_SESSION_PATH, DBUS_INTERFACE_PROPERTIES, "GetAll", "s", { LOGIND ".Session" } },
};
#define LEAVE ARRAY_SIZE(methods)
#define RETURN (LEAVE + 1)

struct step {
	uint8_t action, client;
	uint8_t other_signature; /* unless 0, it takes that of the method so many rows on */
	uint8_t padding;
	uint32_t numbers[2];
	char texts[4][32];
};

static struct daemon *served;
static DBusConnection *clients[2];

static void stop(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(clients); i++) {
		dbus_connection_close(clients[i]);
		dbus_connection_unref(clients[i]);
	}
	MUST(daemon_destroy(served));
}

static void start(void)
{
	char address[PATH_MAX];

	served = parser_start_daemon(OPTION_CLOCK_MANUAL);
	MUST(vfs_find_node(served->vfs, "/dev/dri/card0"));
	if (seat_start_logind(served->seat) < 0) {
		daemon_destroy(served);
		parser_skip("it needs dbus-daemon");
	}
	snprintf(address, sizeof(address), "unix:path=%s" TREE_ROOT TREE_BUS, served->context.directory);
	for (size_t i = 0; i < ARRAY_SIZE(clients); i++) {
		clients[i] = dbus_connection_open_private(address, NULL);
		MUST(clients[i] && dbus_bus_register(clients[i], NULL));
	}
	MUST(atexit(stop) == 0);
}

static void add_arguments(DBusMessage *message, const char *signature, struct step *step)
{
	const uint32_t *number = step->numbers;

	for (size_t i = 0; signature[i]; i++) {
		const char *text = step->texts[i];

		step->texts[i][sizeof(step->texts[i]) - 1] = '\0';
		/* libdbus would refuse to send it. */
		if (!dbus_validate_utf8(text, NULL))
			text = "";
		MUST(dbus_message_append_args(message, signature[i],
					      signature[i] == 's'   ? (const void *)&text
					      : signature[i] == 'u' ? number++
								    : &(dbus_bool_t){ false },
					      DBUS_TYPE_INVALID));
	}
}

/* Every call is answered, by the daemon and not by the bus. */
static void call(struct step *step)
{
	const struct method *method = &methods[step->action % (RETURN + 1)];
	DBusConnection *client = clients[step->client % ARRAY_SIZE(clients)];
	DBusMessage *message =
		dbus_message_new_method_call(LOGIND, method->path, method->interface, method->name);
	uint32_t serial, answered = 0;

	add_arguments(message, methods[(method - methods + step->other_signature) % LEAVE].signature, step);
	MUST(dbus_connection_send(client, message, &serial));
	dbus_connection_flush(client);
	dbus_message_unref(message);
	while (answered != serial) {
		parser_turn_loop(served, 1);
		MUST(dbus_connection_read_write(client, 1));
		for (; (message = dbus_connection_pop_message(client)); dbus_message_unref(message)) {
			if (dbus_message_get_reply_serial(message) != serial)
				continue;
			MUST(strcmp(dbus_message_get_sender(message), DBUS_SERVICE_DBUS) != 0);
			answered = serial;
		}
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct parser_input input = { data, size };
	struct kms_refusal why;
	struct step step;

	if (!served)
		start();
	for (int steps = 0; steps < MAX_STEPS && parser_take(&input, &step, sizeof(step)); steps++) {
		if (step.action % (RETURN + 1) == LEAVE)
			seat_leave(served->seat, NULL);
		else if (step.action % (RETURN + 1) == RETURN)
			parser_accepted(seat_return(served->seat, &why), &why);
		else
			call(&step);
	}
	/* ReleaseControl leaves the daemon as it was. */
	for (size_t i = 0; i < ARRAY_SIZE(clients); i++)
		call(&(struct step){ 1, (uint8_t)i });
	MUST(seat_return(served->seat, &why) == 0);
	parser_await_empty(served, true);
	return 0;
}

/* Each method, from a controller that has the card and a keyboard, and then a switch away and back. */
void fuzz_seeds(void (*add)(const void *bytes, size_t size))
{
	for (size_t i = 0; i < ARRAY_SIZE(methods); i++) {
		struct step steps[] = { { 0 },
					{ 2, .numbers = { TREE_DRM_MAJOR, 0 } },
					{ 2, .numbers = { 13, 64 } },
					{ (uint8_t)i, .numbers = { TREE_DRM_MAJOR, 0 } },
					{ LEAVE },
					{ RETURN } };

		for (size_t k = 0; k < ARRAY_SIZE(methods[i].texts) && methods[i].texts[k]; k++)
			strcpy(steps[3].texts[k], methods[i].texts[k]);
		add(steps, sizeof(steps));
	}
}
