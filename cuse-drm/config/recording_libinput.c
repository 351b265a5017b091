/* The YAML of `libinput record`. Only the devices' `evdev`, `udev` and `events` count. */
#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "backend/library.h"
#include "cuse-drm/config/recording.h"

#define YAML_FUNCTIONS(X)                                                                                    \
	X(yaml_parser_initialize)                                                                            \
	X(yaml_parser_set_input_string) X(yaml_parser_load) X(yaml_parser_delete) X(yaml_document_delete)

/* libyaml's time grows with the square of the nesting, and a recording has 8 levels. */
#define MAX_BRACKETS 256

struct walk {
	struct recording_reader *reader;
	yaml_document_t document;
	size_t budget; /* of numbers; aliases could repeat a list without end */
};

/* Every node that is looked at moves the line on. */
static const yaml_node_t *node_at(struct walk *walk, int index)
{
	const yaml_node_t *node = &walk->document.nodes.start[index - 1];

	walk->reader->line = (uint32_t)node->start_mark.line + 1;
	return node;
}

static const char *text_of(const yaml_node_t *node)
{
	return node && node->type == YAML_SCALAR_NODE ? (const char *)node->data.scalar.value : NULL;
}

static const yaml_node_t *member(struct walk *walk, const yaml_node_t *map, const char *key)
{
	if (!map || map->type != YAML_MAPPING_NODE)
		return NULL;
	for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start; pair < map->data.mapping.pairs.top;
	     pair++) {
		const char *name = text_of(&walk->document.nodes.start[pair->key - 1]);

		if (name && strcmp(name, key) == 0)
			return node_at(walk, pair->value);
	}
	return NULL;
}

static bool is_absent(const yaml_node_t *node)
{
	return !node || (text_of(node) && (!*text_of(node) || strcmp(text_of(node), "null") == 0));
}

static int read_number(struct walk *walk, const yaml_node_t *node, int64_t *number)
{
	const char *text = text_of(node);
	char *end = NULL;

	if (text)
		*number = strtoll(text, &end, strncmp(text, "0x", 2) == 0 ? 16 : 10);
	if (!text || end == text || *end)
		return refuse(walk->reader->why, EINVAL, "expected a whole number, not '%.40s'",
			      text ? text : "a list");
	return 0;
}

/* Calls `read` for each item of a list, which may be absent. `key` is passed on. */
static int each_item(struct walk *walk, const yaml_node_t *list, int64_t key,
		     int (*read)(struct walk *walk, const yaml_node_t *item, int64_t key))
{
	int error = 0;

	if (is_absent(list))
		return 0;
	if (list->type != YAML_SEQUENCE_NODE)
		return refuse(walk->reader->why, EINVAL, "expected a list");
	for (const yaml_node_item_t *item = list->data.sequence.items.start;
	     !error && item < list->data.sequence.items.top; item++)
		error = walk->budget-- ? read(walk, node_at(walk, *item), key)
				       : refuse(walk->reader->why, EINVAL, "aliases repeat too much");
	return error;
}

/* The same for a mapping whose keys are numbers. */
static int each_pair(struct walk *walk, const yaml_node_t *map,
		     int (*read)(struct walk *walk, const yaml_node_t *value, int64_t key))
{
	int error = 0;

	if (is_absent(map))
		return 0;
	if (map->type != YAML_MAPPING_NODE)
		return refuse(walk->reader->why, EINVAL, "expected lines of the form NUMBER: [...]");
	for (const yaml_node_pair_t *pair = map->data.mapping.pairs.start;
	     !error && pair < map->data.mapping.pairs.top; pair++) {
		int64_t key;

		error = read_number(walk, node_at(walk, pair->key), &key);
		if (!error)
			error = read(walk, node_at(walk, pair->value), key);
	}
	return error;
}

static int read_numbers(struct walk *walk, const yaml_node_t *list, int64_t *numbers, ptrdiff_t count,
			const char *form)
{
	int error = 0;

	if (!list || list->type != YAML_SEQUENCE_NODE ||
	    list->data.sequence.items.top - list->data.sequence.items.start != count)
		return refuse(walk->reader->why, EINVAL, "expected %s", form);
	for (ptrdiff_t i = 0; !error && i < count; i++)
		error = read_number(walk, node_at(walk, list->data.sequence.items.start[i]), &numbers[i]);
	return error;
}

static int read_code(struct walk *walk, const yaml_node_t *node, int64_t type)
{
	int64_t code;
	const int error = read_number(walk, node, &code);

	return error || type == EV_SYN ? error : recording_enable(walk->reader, type, code);
}

static int read_codes(struct walk *walk, const yaml_node_t *list, int64_t type)
{
	return each_item(walk, list, type, read_code);
}

static int read_axis(struct walk *walk, const yaml_node_t *list, int64_t code)
{
	int64_t numbers[5];
	const int error = read_numbers(walk, list, numbers, 5, "[minimum, maximum, fuzz, flat, resolution]");

	return error ? error : recording_set_axis(walk->reader, code, numbers);
}

static int read_property(struct walk *walk, const yaml_node_t *node, int64_t unused)
{
	int64_t property;
	const int error = read_number(walk, node, &property);

	(void)unused;
	if (error || (uint64_t)property > INPUT_PROP_MAX)
		return error ? error : refuse(walk->reader->why, EINVAL, "Linux has no such input property");
	input_set_bit(&recording_device(walk->reader)->properties, (uint32_t)property, true);
	return 0;
}

static int read_udev_property(struct walk *walk, const yaml_node_t *node, int64_t unused)
{
	struct input_description *device = recording_device(walk->reader);
	const char *text = text_of(node);
	const size_t used = strlen(device->udev), room = sizeof(device->udev) - used;

	(void)unused;
	if (!text || !strchr(text, '=') || strchr(text, '\n'))
		return refuse(walk->reader->why, EINVAL, "expected a udev property, as KEY=VALUE");
	/* This one is of the sysfs that it was recorded on. */
	if (strncmp(text, "DRIVER=", strlen("DRIVER=")) == 0)
		return 0;
	if ((size_t)snprintf(device->udev + used, room, "%s\n", text) >= room)
		return refuse(walk->reader->why, EINVAL, "the udev properties are longer than %zu bytes",
			      sizeof(device->udev) - 1);
	return 0;
}

static int read_event(struct walk *walk, const yaml_node_t *list, int64_t unused)
{
	int64_t numbers[5];
	const int error = read_numbers(walk, list, numbers, 5, "[seconds, microseconds, type, code, value]");

	(void)unused;
	return error ? error : recording_add_event(walk->reader, numbers);
}

/* It may hold what libinput made of the events, or HID reports, in place of `evdev`. */
static int read_packet(struct walk *walk, const yaml_node_t *packet, int64_t unused)
{
	if (packet->type != YAML_MAPPING_NODE)
		return refuse(walk->reader->why, EINVAL, "expected `- evdev:` before the events");
	return each_item(walk, member(walk, packet, "evdev"), unused, read_event);
}

static int read_device(struct walk *walk, const yaml_node_t *device, int64_t unused)
{
	struct recording_reader *reader = walk->reader;
	const yaml_node_t *evdev = member(walk, device, "evdev");
	const char *name = text_of(member(walk, evdev, "name"));
	int64_t id[4];
	int error = name ? recording_add_device(reader)
			 : refuse(reader->why, EINVAL,
				  "the device has no `name` under `evdev`; has it lost its indentation?");

	if (!error)
		error = recording_set_name(reader, name);
	if (!error)
		error = read_numbers(walk, member(walk, evdev, "id"), id, 4,
				     "id: [bus, vendor, product, version]");
	if (!error)
		error = recording_set_id(reader, id);
	if (!error)
		error = each_pair(walk, member(walk, evdev, "codes"), read_codes);
	if (!error)
		error = each_pair(walk, member(walk, evdev, "absinfo"), read_axis);
	if (!error)
		error = each_item(walk, member(walk, evdev, "properties"), unused, read_property);
	if (!error)
		error = each_item(walk, member(walk, member(walk, device, "udev"), "properties"), unused,
				  read_udev_property);
	return error ? error : each_item(walk, member(walk, device, "events"), unused, read_packet);
}

static int read_document(struct walk *walk)
{
	const yaml_node_t *root =
		walk->document.nodes.top > walk->document.nodes.start ? node_at(walk, 1) : NULL;
	const char *version = text_of(member(walk, root, "version"));

	if (version && strcmp(version, "1") != 0)
		return refuse(walk->reader->why, EINVAL,
			      "the format has version '%.20s', and only 1 is known", version);

	const int error = each_item(walk, member(walk, root, "devices"), 0, read_device);

	if (!error && !walk->reader->recording->device_count)
		return refuse(walk->reader->why, EINVAL, "there is no device under `devices:`");
	return error;
}

static int check_nesting(struct recording_reader *reader, const char *text)
{
	size_t depth = 0;

	for (reader->line = 1; *text; text++) {
		reader->line += *text == '\n';
		depth += *text == '[' || *text == '{';
		depth -= depth && (*text == ']' || *text == '}');
		if (depth > MAX_BRACKETS)
			return refuse(reader->why, EINVAL, "more than %d brackets are open", MAX_BRACKETS);
	}
	reader->line = 0;
	return 0;
}

int recording_read_libinput(struct recording_reader *reader, char *text)
{
	static const char *const names[] = { YAML_FUNCTIONS(LIBRARY_NAME) NULL };
	struct {
		YAML_FUNCTIONS(LIBRARY_POINTER)
	} yaml;
	struct walk walk = { reader, .budget = strlen(text) };
	yaml_parser_t parser;
	int error = check_nesting(reader, text);

	if (!error)
		error = library_load("libyaml-0.so.2", "libyaml-0-2", names, &yaml, reader->why);
	if (error)
		return error;
	if (!yaml.yaml_parser_initialize(&parser))
		return refuse_no_memory(reader->why);
	yaml.yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
	if (yaml.yaml_parser_load(&parser, &walk.document)) {
		error = read_document(&walk);
		yaml.yaml_document_delete(&walk.document);
	} else {
		reader->line = (uint32_t)parser.problem_mark.line + 1;
		for (size_t i = 0; parser.error == YAML_READER_ERROR && i < parser.problem_offset; i++)
			reader->line += text[i] == '\n';
		error = refuse(reader->why, EINVAL, "this is not valid YAML: %s",
			       parser.problem ? parser.problem : "out of memory");
	}
	yaml.yaml_parser_delete(&parser);
	return error;
}
