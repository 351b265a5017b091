/* Requests of the control protocol, which a new daemon then carries out. A line of two dashes parts them. */
#include <stdlib.h>
#include <string.h>

#include "backend/png.h"
#include "cuse-drm/control/job.h"
#include "test/fuzz/parsers/target.h"

#define SEPARATOR "\n--\n"
#define MAX_REQUESTS 8
#define INPUT_LIMIT (1 << 20)

/* The client must be able to read whatever the daemon answers. */
static void check_reply(struct control_job *job)
{
	struct control_message decoded;
	size_t size;
	uint8_t *bytes = control_message_encode(&job->reply, &size);

	MUST(bytes && control_message_decode(&decoded, bytes, size, SIZE_MAX, SIZE_MAX) == 0);

	const struct json_object *status = control_message_get(&decoded, "status", json_type_int);

	MUST(status &&
	     (json_object_get_int(status) == CONTROL_DONE || control_message_item(&decoded, "messages", 0)));
	MUST(decoded.payload_size == job->reply.payload_size);
	control_message_finish(&decoded);
	free(bytes);
}

static bool is_request(const uint8_t *bytes, size_t size)
{
	struct control_request request;
	struct kms_refusal why = { 0 };
	const int result = control_request_parse(&request, bytes, size, INPUT_LIMIT, &why);

	if (result == -EAGAIN || !parser_accepted(result, &why))
		return false;
	MUST(!request.has_input || request.input.size <= size);
	control_request_finish(&request);
	return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct control_job *jobs = calloc(MAX_REQUESTS, sizeof(*jobs));
	struct daemon *daemon = NULL;
	size_t count = 0;

	while (size > 0 && count < MAX_REQUESTS) {
		const uint8_t *end = memmem(data, size, SEPARATOR, strlen(SEPARATOR));
		const size_t length = end ? (size_t)(end - data) + 1 : size;
		const size_t taken = end ? length - 1 + strlen(SEPARATOR) : size;

		/* A daemon is slow to make, so only good requests get one. They run side by side. */
		if (is_request(data, length)) {
			daemon = daemon ? daemon : parser_start_daemon(OPTION_CLOCK_MANUAL);
			jobs[count] = (struct control_job){ .context = &daemon->context,
							    .parts = control_parts_of(daemon->control),
							    .private_socket =
								    control_private_socket(daemon->control),
							    .peer.may_control = true,
							    .replied = check_reply };
			MUST(control_job_start(&jobs[count++], data, length));
			parser_turn_loop(daemon, 2);
		}
		data += taken;
		size -= taken;
	}
	while (count)
		control_job_finish(&jobs[--count]);
	MUST(!daemon || daemon_destroy(daemon));
	free(jobs);
	return 0;
}

static void add_with_file(void (*add)(const void *, size_t), const char *words, const void *file, size_t size)
{
	char line[256];
	const size_t length = (size_t)snprintf(
		line, sizeof(line), "{\"words\":[%s],\"files\":[{\"name\":\"input\",\"size\":%zu}]}\n", words,
		size);
	char *request = malloc(length + size);

	memcpy(mempcpy(request, line, length), file, size);
	add(request, length + size);
	free(request);
}

#define WORDS(...) "{\"words\":[" #__VA_ARGS__ "]}" SEPARATOR

void fuzz_seeds(void (*add)(const void *bytes, size_t size))
{
	static const char *const requests[] = {
		"{\"attach\":0}\n",
		WORDS("status") WORDS("status", "--json", "--card", "0"),
		WORDS("plug", "DP-2", "--mode", "800x600@75") WORDS("unplug", "DP-2", "--remove")
			WORDS("status"),
		WORDS("unplug", "HDMI-A-1", "--no-hotplug") WORDS("plug", "HDMI-A-1", "--unknown"),
		WORDS("fault", "bad-edid", "HDMI-A-1") WORDS("fault", "link-bad", "DP-1")
			WORDS("fault", "clear"),
		WORDS("fault", "fail", "ATOMIC", "EBUSY") WORDS("fault", "remove-device") WORDS("status"),
		WORDS("wait", "--frames", "2", "--output", "DP-1") WORDS("wait", "--dark") WORDS("step", "3"),
		WORDS("mark", "m")
			WORDS("assert", "--since", "m", "--no-blank", "--plane", "type=primary,size=4x4"),
		WORDS("expect", "--wait", "--pixel", "1,1=#000000") WORDS("step", "2", "--paced"),
		WORDS("seat", "leave") WORDS("seat", "return") WORDS("screenshot", "a.png", "--depth", "16"),
		WORDS("add-card", "--output", "DP-1:64x48") WORDS("remove-card", "1") WORDS("status"),
		WORDS("suspend") WORDS("unplug", "HDMI-A-1") WORDS("resume")
			WORDS("fault", "wedged", "rebind"),
		WORDS("input", "key", "ctrl+alt+F2", "KEY_A", "--no-wait", "--press") WORDS("status"),
		WORDS("input", "click", "3,4", "--no-wait", "--desktop", "64x48", "--button", "left")
			WORDS("input", "scroll", "down", "2", "--no-wait"),
		WORDS("input", "swipe", "1,1", "50,40", "--no-wait", "--desktop", "64x48", "--fingers", "2")
			WORDS("input", "lid", "close", "--no-wait"),
		WORDS("input", "drag", "3,4", "9,9", "--no-wait", "--desktop", "64x48", "--duration", "20")
			WORDS("input", "touch", "3,4", "9,9", "--no-wait", "--desktop", "64x48"),
		WORDS("input", "plug", "touchpad") WORDS("input", "unplug", "touchpad"),
	};
	static const char text[] = "\xef\xbb\xbfGr\xc3\xbc\xc3\x9f\t@ \xc3\xa9\r\n";
	struct picture *picture = picture_create(4, 4, 8);
	struct kms_monitor monitor;
	struct png_file png;

	for (size_t i = 0; i < ARRAY_SIZE(requests); i++)
		add(requests[i], strlen(requests[i]));
	MUST(describe_monitor_mode(&monitor, "DP-1", NULL, &(struct kms_refusal){ 0 }) == 0);
	add_with_file(add, "\"plug\",\"DP-1\",\"--edid\",\"a\"", monitor.edid, monitor.edid_size);
	kms_monitor_finish(&monitor);
	add_with_file(add, "\"input\",\"type\",\"--file\",\"a\",\"--no-wait\",\"--layout\",\"de\"", text,
		      strlen(text));
	MUST(picture);
	pixels_fill(picture->pixels, 8, 16, 0);
	MUST(png_encode(picture, DEFLATE_FAIR, &png) == 0);
	add_with_file(add, "\"expect\",\"a.png\",\"--region\",\"2x2+1+1\"", png.data, png.size);
	free(png.data);
	picture_unref(picture);
}
