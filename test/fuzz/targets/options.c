/* A command line, one word a line, and the outputs, modes and faults that its words describe. */
#include <stdlib.h>
#include <string.h>

#include "cuse-drm/control/steps.h"
#include "cuse-drm/faults/parse.h"
#include "cuse-drm/options/table.h"
#include "objects/edid/edid.h"
#include "test/fuzz/parsers/target.h"

#define MAX_WORDS 160

/* A fault reads back as it prints. */
static void check_fault(int result, const struct fault *fault, const struct kms_refusal *why)
{
	struct fault again;

	if (!parser_accepted(result, why))
		return;
	MUST(fault_parse_line(&again, fault->card, fault_format(fault).text, &(struct kms_refusal){ 0 }) ==
	     0);
	MUST(strcmp(fault_format(&again).text, fault_format(fault).text) == 0);
}

/* Those of the form 'at WHEN COMMAND'. They are only read, so the daemon needs none of its parts. */
static void try_steps(const struct options *options)
{
	static struct options plain;
	static struct daemon *daemon;

	if (!daemon) {
		options_init(&plain, COMMAND_RUN);
		MUST(daemon = daemon_create(&plain));
	}
	daemon->context.options = options;

	struct steps *steps = steps_create(&daemon->context, NULL);

	if (steps)
		steps_destroy(steps);
	daemon->context.options = &plain;
	MUST(kms_list_empty(&daemon->context.clock.timers));
}

static void try_faults(const struct options *options)
{
	struct kms_refusal why = { 0 };
	struct fault fault;

	for (size_t i = 0; i < options->faults.count; i++)
		check_fault(fault_parse_line(&fault, 0, options->faults.items[i], &why), &fault, &why);
	if (options->command == COMMAND_FAULT)
		check_fault(fault_parse(&fault, 0, (const char *const *)options->operands,
					options->operand_count, &why),
			    &fault, &why);
}

static void try_mode(const char *mode)
{
	struct kms_refusal why = { 0 };
	struct kms_monitor monitor;
	struct kms_edid edid;

	if (!parser_accepted(describe_monitor_mode(&monitor, "DP-1", mode, &why), &why))
		return;
	MUST(kms_edid_parse(&edid, monitor.edid, monitor.edid_size, &why) == 0);
	MUST(!edid.flaw.text[0] && edid.modes.count > 0);
	kms_edid_finish(&edid);
	kms_monitor_finish(&monitor);
}

/* It leaves out all that would open a file. */
static void try_device(const struct options *options)
{
	const struct describe_request request = { .outputs = options->outputs.items,
						  .output_count = options->outputs.count,
						  .driver_name = options->driver_name,
						  .release = options->linux_release,
						  .pitch_align = options->pitch_align,
						  .render_node = options->render_node,
						  .cards = options->cards };
	struct describe_cards cards = { 0 };
	struct kms_refusal why = { 0 };

	for (size_t i = 0; i < options->outputs.count; i++)
		if (strcasestr(options->outputs.items[i], "edid="))
			return;
	if (parser_accepted(describe_cards(&cards, &request, NULL, &why), &why))
		parser_try_cards(&cards);
}

static void try_words(char **words, size_t count)
{
	struct options_error error = { "" };
	struct options options;

	if (!options_parse(&options, count, words, &error)) {
		MUST(error.text[0]);
		return;
	}
	MUST(options.command < COMMAND_COUNT && options.operands + options.operand_count == words + count);
	if (options.help)
		return;
	try_faults(&options);
	if (options.faults.count)
		try_steps(&options);
	if (options.monitor_mode)
		try_mode(options.monitor_mode);
	if (options.outputs.count || options.driver_name || options.linux_release)
		try_device(&options);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = strndup(size ? (const char *)data : "", size), *rest = text, *words[MAX_WORDS + 1];
	size_t count = 0;

	/* Each in memory of its own, so that ASan sees a read past its end. */
	while (rest && count < MAX_WORDS)
		words[count++] = strdup(strsep(&rest, "\n"));
	words[count] = NULL;
	try_words(words, count);
	/* A word that reordering has lost or doubled shows here. */
	while (count)
		free(words[--count]);
	free(text);
	return 0;
}

void fuzz_seeds(void (*add)(const void *bytes, size_t size))
{
	static const char *const lines[] = {
		"run\n--output\nDP-1:1920x1080@59.94,vrr=48-60\n--output=HDMI-A-2:off\n--cards\n2\n--\ntrue",
		"serve\n--limit\nblob-bytes=64M\n--clock\nfast\n--cuse\n--mode\n0660\n--driver-name\nvkms",
		"run\n--fault\nfail SETCRTC ENOSPC --after 2 --count 3\n--fault\nbad-edid DP-1\n--timeout\n1.5",
		"run\n--fault\nat COMMIT:7,100ms unplug DP-1 --remove\n--fault\nat GETCONNECTOR:2+ fault fail ATOMIC EIO",
		"run\n--linux\n6.8.12-amd64\n--fbdev\n--output\neDP-1\n--pitch-align\n64\n--survive\nlit,calm",
		"fault\ndelay-event\n20\n--card\n1",
		"fault\nlink-bad\nDP-1",
		"plug\nDP-1\n--mode\n3840x2160@120Hz",
		"assert\n--plane\ntype=overlay,format=NV12,size=4x4,program=mpv,id=7",
		"expect\n--pixel\n1,2=#336699",
		"expect\na.png\n--region\n10x20+3+4",
	};
	char line[128];

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++)
		add(lines[i], strlen(lines[i]));
	for (enum command command = 0; command < COMMAND_COUNT; command++)
		for (const struct option_row *row = NULL; (row = option_next(command, row));)
			add(line, (size_t)snprintf(line, sizeof(line), "%s\n--%s\n8", command_name(command),
						   row->name));
}
