/* What the two formats share: finding the recording in a pasted text, and checking what is read from it. */
#include "cuse-drm/config/recording.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "cuse-drm/config/input.h"

#define US_PER_S 1000000

struct input_description *recording_device(const struct recording_reader *reader)
{
	const struct recording *recording = reader->recording;

	return recording->device_count ? &recording->devices[recording->device_count - 1] : NULL;
}

int recording_add_device(struct recording_reader *reader)
{
	struct recording *recording = reader->recording;

	if (!recording->devices)
		recording->devices = calloc(MAX_INPUT_DEVICES, sizeof(*recording->devices));
	if (!recording->devices)
		return refuse_no_memory(reader->why);
	if (recording->device_count == MAX_INPUT_DEVICES)
		return refuse(reader->why, EINVAL, "there are more than %d devices", MAX_INPUT_DEVICES);
	recording->device_count++;
	return 0;
}

int recording_set_name(struct recording_reader *reader, const char *name)
{
	struct input_description *device = recording_device(reader);

	if (strlen(name) >= sizeof(device->name) || strchr(name, '\n'))
		return refuse(reader->why, EINVAL, "the name must be one line of at most %zu bytes",
			      sizeof(device->name) - 1);
	memcpy(device->name, name, strlen(name) + 1);
	return 0;
}

static int check_range(struct recording_reader *reader, const char *what, const int64_t *numbers,
		       size_t count, int64_t min, int64_t max)
{
	for (size_t i = 0; i < count; i++)
		if (numbers[i] < min || numbers[i] > max)
			return refuse(reader->why, EINVAL,
				      "%s has %" PRId64 ", which is not from %" PRId64 " to %" PRId64, what,
				      numbers[i], min, max);
	return 0;
}

int recording_set_id(struct recording_reader *reader, const int64_t numbers[4])
{
	recording_device(reader)->id = (struct input_id){ (uint16_t)numbers[0], (uint16_t)numbers[1],
							  (uint16_t)numbers[2], (uint16_t)numbers[3] };
	return check_range(reader, "the id", numbers, 4, 0, UINT16_MAX);
}

int recording_enable(struct recording_reader *reader, int64_t type, int64_t code)
{
	if (type < 0 || code < 0 || (type | code) > UINT16_MAX ||
	    !input_enable(recording_device(reader), (uint32_t)type, (uint32_t)code))
		return refuse(reader->why, EINVAL, "Linux has no event of type %" PRId64 " and code %" PRId64,
			      type, code);
	return 0;
}

int recording_set_axis(struct recording_reader *reader, int64_t code, const int64_t numbers[5])
{
	int error = check_range(reader, "the axis", numbers, 5, INT32_MIN, INT32_MAX);

	if (!error && numbers[0] > numbers[1])
		error = refuse(reader->why, EINVAL,
			       "the axis's minimum %" PRId64 " is above its maximum %" PRId64, numbers[0],
			       numbers[1]);
	if (!error)
		error = recording_enable(reader, EV_ABS, code);
	if (!error)
		recording_device(reader)->axes[code] = (struct input_absinfo){ 0,
									       (int32_t)numbers[0],
									       (int32_t)numbers[1],
									       (int32_t)numbers[2],
									       (int32_t)numbers[3],
									       (int32_t)numbers[4] };
	return error;
}

int recording_add_event(struct recording_reader *reader, const int64_t numbers[5])
{
	struct recording *recording = reader->recording;
	const size_t count = recording->event_count;

	if (check_range(reader, "the event's time", numbers, 1, 0, UINT32_MAX) ||
	    check_range(reader, "the event's time", numbers + 1, 1, 0, US_PER_S - 1) ||
	    check_range(reader, "the event's type", numbers + 2, 1, 0, EV_MAX) ||
	    check_range(reader, "the event's code", numbers + 3, 1, 0, UINT16_MAX) ||
	    check_range(reader, "the event's value", numbers + 4, 1, INT32_MIN, INT32_MAX))
		return -EINVAL;
	if ((count & (count - 1)) == 0) {
		void *grown =
			reallocarray(recording->events, count ? 2 * count : 1, sizeof(*recording->events));

		if (!grown)
			return refuse_no_memory(reader->why);
		recording->events = grown;
	}
	recording->events[recording->event_count++] =
		(struct recorded_event){ (uint64_t)(numbers[0] * US_PER_S + numbers[1]),
					 recording->device_count ? (uint32_t)recording->device_count - 1 : 0,
					 reader->line,
					 { (uint16_t)numbers[2], (uint16_t)numbers[3],
					   (int32_t)numbers[4] } };
	return 0;
}

static char *next_line(char *line)
{
	line = strchrnul(line, '\n');
	return line + (*line != '\0');
}

static bool is_evemu_line(const char *text)
{
	return *text && strchr("NIPBALSE", *text) && text[1] == ':' && isblank((unsigned char)text[2]);
}

static bool is_libinput_start(const char *text)
{
	static const char *const keys[] = { "version", "ndevices", "libinput", "system", "devices" };

	text += strspn(text, "{\"' ");
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		const char *rest = text + strnlen(text, strlen(keys[i]));

		if (strncmp(text, keys[i], strlen(keys[i])) == 0 && rest[strspn(rest, "\"' ")] == ':')
			return true;
	}
	return false;
}

static bool is_end_of_paste(const char *text)
{
	return strncmp(text, "```", 3) == 0 || strncmp(text, "~~~", 3) == 0 || strncmp(text, "</", 2) == 0 ||
	       strncmp(text, "$ ", 2) == 0 || strncmp(text, "^C", 2) == 0;
}

/*
 * Leaves only the recording, with each line where it was: not the words around it, nor the margin that a
 * quotation or a code block has given it. Returns its reader, or NULL.
 */
static int (*unwrap(char *text))(struct recording_reader *reader, char *text)
{
	int (*read)(struct recording_reader * reader, char *text) = NULL;
	size_t margin = 0;
	char *to = text;

	for (char *line = text, *next; *line; line = next) {
		const size_t indent = strspn(line, " \t>");

		next = next_line(line);
		if (!read) {
			margin = indent;
			read = is_evemu_line(line + indent)	  ? recording_read_evemu
			       : is_libinput_start(line + indent) ? recording_read_libinput
								  : NULL;
			/* JSON is YAML too, and may have its brace on a line of its own. */
			if (line[indent] == '{' && is_libinput_start(next + strspn(next, " \t>")))
				read = recording_read_libinput;
		} else if (is_end_of_paste(line + indent)) {
			break;
		}
		line = read ? line + min_u64(margin, indent) : next - 1;
		to = (char *)memmove(to, line, (size_t)(next - line)) + (next - line);
	}
	*to = '\0';
	return read;
}

static int by_time(const void *left, const void *right)
{
	const struct recorded_event *a = left, *b = right;

	return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
				  : (a->line > b->line) - (a->line < b->line);
}

static int check_events(struct recording_reader *reader)
{
	struct recording *recording = reader->recording;

	for (size_t i = 0; i < recording->event_count; i++) {
		struct recorded_event *event = &recording->events[i];
		const struct input_value value = event->value;

		reader->line = event->line;
		if (recording->device_count && value.type != EV_SYN && input_code_count(value.type) &&
		    !input_has(&recording->devices[event->device], value.type, value.code))
			return refuse(
				reader->why, EINVAL,
				"the event has type %u and code %u, which the device's description lacks",
				value.type, value.code);
		/* A device's events keep their order, even where its clock was set back. */
		if (i && event[-1].device == event->device)
			event->time = max_u64(event->time, event[-1].time);
		/* Several can share a line, so from here on this only keeps the sort stable. */
		event->line = (uint32_t)i;
	}
	if (recording->event_count)
		qsort(recording->events, recording->event_count, sizeof(*recording->events), by_time);
	return 0;
}

static int check_device(struct input_description *device, const char *name, const struct describe_log *log,
			struct kms_refusal *why)
{
	const struct input_bits none = { 0 };

	input_set_bit(&device->codes[EV_SYN], EV_SYN, false);
	if (memcmp(&device->codes[EV_SYN], &none, sizeof(none)) == 0)
		return refuse(why, EINVAL, "the device '%.64s' has no event codes; the file may be cut short",
			      device->name);
	for (uint32_t code = ABS_X; code <= ABS_Y; code++)
		if (input_has(device, EV_ABS, code) &&
		    device->axes[code].minimum == device->axes[code].maximum)
			return refuse(why, EINVAL,
				      "axis %u of '%.64s' has no range; the file may be cut short", code,
				      device->name);
	if (input_has(device, EV_SYN, EV_FF))
		describe_warn(log, "warning: %s: the force feedback of '%s' is left out", name, device->name);
	input_set_bit(&device->codes[EV_SYN], EV_FF, false);
	device->codes[EV_FF] = none;
	input_enable(device, EV_SYN, EV_SYN);
	return input_description_check(device, why);
}

int recording_read(struct recording *recording, const char *name, const uint8_t *bytes, size_t size,
		   const struct describe_log *log, struct kms_refusal *why)
{
	struct recording_reader reader = { recording, .why = why };
	char *text;

	*recording = (struct recording){ 0 };
	name = describe_short_name(name);

	int error = describe_decode_text(name, bytes, size, &text, why);

	if (error)
		return error == -EILSEQ ? -EINVAL : error;

	int (*const read)(struct recording_reader * reader, char *text) = unwrap(text);

	error = read ? read(&reader, text)
		     : refuse(why, EINVAL,
			      "this is not what `libinput record` or `evemu-record` writes: "
			      "no line begins with `devices:`, `N:` or `E:`");
	free(text);
	for (size_t i = 0; !error && i < recording->device_count; i++) {
		reader.line = 0;
		error = check_device(&recording->devices[i], name, log, why);
	}
	if (!error)
		error = check_events(&reader);
	if (!error)
		return 0;
	recording_finish(recording);
	return reader.line ? describe_blame(why, error, "%s: line %u", name, reader.line)
			   : describe_blame(why, error, "%s", name);
}

void recording_finish(struct recording *recording)
{
	free(recording->devices);
	free(recording->events);
	*recording = (struct recording){ 0 };
}
