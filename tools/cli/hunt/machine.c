/* Learning what is normal for the program on some hardware, from an undisturbed run. */
#include <drm_mode.h>
#include <json-c/json_tokener.h>
#include <stdlib.h>
#include <string.h>

#include "tools/cli/commands.h"
#include "tools/cli/hunt/hunt.h"

static void count_call(struct machine *machine, const char *name)
{
	for (size_t i = 0; hunt_calls[i]; i++)
		machine->calls[i] += strcmp(hunt_calls[i], name) == 0;
}

static void count_record(struct machine *machine, const struct json_object *record)
{
	const char *call = json_object_get_string(json_object_object_get(record, "call"));
	const char *text =
		json_object_get_string(json_object_object_get(json_object_object_get(record, "in"), "flags"));
	const unsigned long flags = text ? strtoul(text, NULL, 16) : 0;

	if (!call || strcmp(call, "ATOMIC") != 0) {
		count_call(machine, call ? call : "");
	} else if (flags & DRM_MODE_ATOMIC_TEST_ONLY) {
		count_call(machine, "ATOMIC_TEST");
	} else {
		count_call(machine, "ATOMIC_COMMIT");
		count_call(machine, flags & DRM_MODE_ATOMIC_NONBLOCK ? "ATOMIC_NONBLOCK" : "");
	}
}

/* Whether it has tried to show anything. */
static bool count_calls(struct machine *machine, const char *trace)
{
	FILE *file = fopen(trace, "re");
	char *line = NULL;
	size_t size = 0;
	bool commits = false;

	while (file && getline(&line, &size, file) > 0) {
		struct json_object *record = json_tokener_parse(line);

		count_record(machine, record);
		json_object_put(record);
	}
	free(line);
	if (file)
		fclose(file);
	for (size_t i = 0; hunt_calls[i]; i++)
		commits |= machine->calls[i] && (strcmp(hunt_calls[i], "SETCRTC") == 0 ||
						 strcmp(hunt_calls[i], "ATOMIC_COMMIT") == 0 ||
						 strcmp(hunt_calls[i], "PAGE_FLIP") == 0);
	return commits;
}

static struct outcome learn(struct job *job, struct machine *machine)
{
	const uint32_t asked = job->hunt->signs;
	struct script script;

	machine->signs = asked;
	if (!trial_find_ports(job, machine))
		return (struct outcome){ SYMPTOM_UNKNOWN, CLI_FAILED, .text = "there is no such device" };
	script_make(&script, &(struct plan){ machine->hardware, .rest_ms = REST_MS }, machine);

	struct outcome outcome =
		trial_run(job, &script, false, (const char *[]){ "--trace", job->trace, NULL });
	const bool commits = count_calls(machine, job->trace);
	const bool lacks_sign = outcome.symptom >= SYMPTOM_DARK && outcome.symptom <= SYMPTOM_PILE;
	/* A program that does its work and ends, which only the first machine can tell us. */
	const bool ends = outcome.symptom == SYMPTOM_EXIT && !outcome.status && !machine->next;

	/* With a sign missing, the run's status is 125 unless something else has failed too. */
	machine->usable = commits && (outcome.symptom == SYMPTOM_NONE || ends ||
				      (lacks_sign && outcome.status == CLI_FAILED));
	machine->signs = asked & outcome.holding;
	if (!commits && (ends || outcome.symptom == SYMPTOM_NONE))
		return (struct outcome){ SYMPTOM_UNKNOWN, .text = "it ended without showing a picture" };
	if (lacks_sign && !machine->usable) {
		script.signs = kms_bit(SIGN_RUNNING);
		outcome = trial_run(job, &script, false, NULL);
		machine->usable = commits && outcome.symptom == SYMPTOM_NONE;
	}
	return machine->usable ? (struct outcome){ SYMPTOM_NONE } : outcome;
}

const struct machine *machine_get(struct job *job, struct hardware hardware, struct outcome *outcome)
{
	struct hunt *hunt = job->hunt;
	struct machine *machine;

	pthread_mutex_lock(&hunt->lock);
	for (machine = hunt->machines;
	     machine && memcmp(&machine->hardware, &hardware, sizeof(hardware)) != 0;)
		machine = machine->next;
	while (machine && !machine->learnt)
		pthread_cond_wait(&hunt->learnt, &hunt->lock);
	if (!machine && (machine = malloc(sizeof(*machine)))) {
		*machine = (struct machine){ hunt->machines, .hardware = hardware };
		hunt->machines = machine;
		pthread_mutex_unlock(&hunt->lock);
		*outcome = learn(job, machine);
		pthread_mutex_lock(&hunt->lock);
		machine->learnt = true;
		pthread_cond_broadcast(&hunt->learnt);
	}
	pthread_mutex_unlock(&hunt->lock);
	return machine;
}

bool machine_lights_two(struct job *job)
{
	struct options options = *job->hunt->options;
	const struct options *given = job->hunt->options;
	const struct machine two = { .hardware.parts[PART_CARD] = 1, .signs = kms_bit(SIGN_LIT) };
	struct script script;

	/* Only this job runs yet. */
	options.profile = options.check = NULL;
	options.outputs.count = 0;
	job->hunt->options = &options;
	script_make(&script, &(struct plan){ .hardware = two.hardware }, &two);

	const struct outcome outcome = trial_run(job, &script, true, NULL);

	job->hunt->options = given;
	return outcome.holding & kms_bit(SIGN_LIT);
}
