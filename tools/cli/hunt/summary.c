/* What a hunt has found, for people and as JSON. The keys are a promise to users. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cuse-drm/util/file.h"
#include "cuse-drm/util/json.h"
#include "cuse-drm/util/text.h"
#include "tools/cli/events.h"
#include "tools/cli/hunt/hunt.h"

/* The file's name within --out, or null if there is none. */
static void put_file(struct json_object *object, const char *key, const struct hunt *hunt, const char *name,
		     const char *ending)
{
	char path[PATH_MAX + 64];

	snprintf(path, sizeof(path), "%s/%s.%s", hunt->out, name, ending);
	json_set(object, key,
		 access(path, F_OK) == 0 ? json_object_new_string(strrchr(path, '/') + 1) : NULL);
}

static struct json_object *report_finding(const struct hunt *hunt, const struct finding *finding)
{
	struct json_object *json = json_object_new_object(), *steps = json_object_new_array(),
			   *hardware = json_object_new_array();
	const struct script *script = &finding->script;

	printf("%s/%s.sh fails in %u of %u runs: %s\n", hunt->out, finding->name, finding->reproduced,
	       finding->runs, finding->outcome.text);
	for (enum part part = 0; part < PART_COUNT; part++) {
		const char *words = hunt_parts[part][script->plan.hardware.parts[part]];

		if (*words) {
			printf("    with %s\n", words);
			json_append(hardware, json_object_new_string(words));
		}
	}
	for (size_t i = 0; i < script->step_count; i++) {
		printf("    %s\n", script->steps[i]);
		json_append(steps, json_object_new_string(script->steps[i]));
	}
	json_set(json, "kind", json_object_new_string(symptom_names[finding->outcome.symptom]));
	json_set(json, "message", json_object_new_string(finding->outcome.text));
	json_set(json, "hardware", hardware);
	json_set_number(json, "acts", script->plan.count);
	json_set(json, "steps", steps);
	json_set_number(json, "seen", finding->seen);
	json_set_number(json, "runs", finding->runs);
	json_set_number(json, "reproduced", finding->reproduced);
	put_file(json, "script", hunt, finding->name, "sh");
	put_file(json, "output", hunt, finding->name, "log");
	put_file(json, "recording", hunt, finding->name, "html");
	put_file(json, "trace", hunt, finding->name, "jsonl");
	return json;
}

static struct json_object *report(const struct hunt *hunt)
{
	struct json_object *json = json_object_new_object(), *findings = json_object_new_array();
	const uint64_t seconds = (events_after(0) - hunt->start) / 1000;

	for (uint32_t number = 1; number <= hunt->confirmed; number++)
		for (const struct finding *each = hunt->findings; each < hunt->findings + hunt->finding_count;
		     each++)
			if (each->state == FINDING_CONFIRMED && strtoul(each->name, NULL, 10) == number)
				json_append(findings, report_finding(hunt, each));
	printf("%u finding%s in %u trials and %" PRIu64 " s, with --seed %" PRIu64 "%s\n", hunt->confirmed,
	       hunt->confirmed == 1 ? "" : "s", hunt->trials, seconds, hunt->seed,
	       hunt->interrupted ? "; interrupted" : "");
	if (hunt->unconfirmed || hunt->undecided)
		printf("Not reported: failures that were not confirmed: %u; trials without a verdict: %u\n",
		       hunt->unconfirmed, hunt->undecided);
	json_set_number(json, "version", 1);
	json_set_number(json, "seed", hunt->seed);
	json_set_number(json, "seconds", seconds);
	json_set(json, "interrupted", json_object_new_boolean(hunt->interrupted));
	json_set_number(json, "trials", hunt->trials);
	json_set_number(json, "runs", hunt->runs);
	json_set_number(json, "unconfirmed", hunt->unconfirmed);
	json_set_number(json, "undecided", hunt->undecided);
	json_set(json, "findings", findings);
	return json;
}

bool summary_write(const struct hunt *hunt)
{
	struct json_object *json = report(hunt);
	const char *text = json_object_to_json_string_ext(
		json, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE);
	char path[PATH_MAX + 64];

	snprintf(path, sizeof(path), "%s/summary.json", hunt->out);

	const int error = json && text ? file_write(path, text, strlen(text)) : -ENOMEM;

	json_object_put(json);
	if (error)
		log_line("cannot write %s: %s", path, strerror(-error));
	if (fflush(stdout) == 0)
		return !error;
	log_line("cannot write to stdout: %s", strerror(errno));
	return false;
}
