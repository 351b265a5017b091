/* The course of a hunt: the undisturbed runs, the jobs, and the end. */
#include "tools/cli/hunt/hunt.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "cuse-drm/util/file.h"
#include "cuse-drm/util/text.h"
#include "tools/cli/commands.h"
#include "tools/cli/events.h"
#include "tools/cli/product.h"

#define DEFAULT_TIME_MS 300000
#define PROGRESS_MS 10000
#define LAST_WAIT_MS 10000 /* for the processes of trials that were cut short */

static void tell_normal(const struct hunt *hunt)
{
	if (hunt->signs)
		log_line("undisturbed, the program is %s; so it must be after each trial",
			 option_sign_list(hunt->signs).text);
	else
		log_line("undisturbed, the program ends by itself; so only how it ends is judged");
}

static void show_log(const struct job *job)
{
	FILE *file = fopen(job->log, "re");
	char line[512];

	while (file && fgets(line, sizeof(line), file))
		fputs(line, stderr);
	if (file)
		fclose(file);
}

static void *learn_normal(void *data)
{
	struct job *job = data;
	struct hunt *hunt = job->hunt;
	struct outcome outcome = { SYMPTOM_UNKNOWN, .text = "out of memory" };
	const struct machine *plain = machine_get(job, (struct hardware){ 0 }, &outcome);
	char kept[PATH_MAX + 32];

	snprintf(kept, sizeof(kept), "%s/undisturbed.log", hunt->out);
	if (plain && plain->usable) {
		hunt->signs = plain->signs;
	} else if (!hunt->interrupted && outcome.symptom == SYMPTOM_UNKNOWN && outcome.status == CLI_FAILED) {
		/* `run` itself has failed, as on a wrong profile, which is no fault of the program's. */
		show_log(job);
		log_line("the hunt cannot start, since `cuse-drm run` has failed");
		hunt->failed = true;
	} else if (!hunt->interrupted) {
		rename(job->log, kept);
		log_line("'%s' fails undisturbed: %s; its output is in %s", hunt->options->operands[0],
			 outcome.text, kept);
		hunt->failed = true;
	}
	if (plain && plain->usable && plain->monitors < 2 && !machine_lights_two(job)) {
		hunt->signs &= ~kms_bit(SIGN_LIT);
		hunt->machines->signs = hunt->signs;
	}
	if (plain && plain->usable && !hunt->interrupted)
		tell_normal(hunt);
	hunt->busy_jobs--;
	return NULL;
}

/* A program may refuse hardware that it cannot drive, but it may not crash on it. */
static void pass_over(struct job *job, const struct machine *machine, const struct outcome *outcome)
{
	const uint8_t *parts = machine->hardware.parts;
	struct script script;

	if (outcome->symptom == SYMPTOM_CRASH || outcome->symptom == SYMPTOM_SANITIZER ||
	    outcome->symptom == SYMPTOM_HANG) {
		script_make(&script, &(struct plan){ machine->hardware, .rest_ms = REST_MS }, machine);
		finding_pursue(job, &script, outcome);
	} else if (!job->hunt->interrupted) {
		log_line("no trials with %s %s %s, where undisturbed %s", hunt_parts[0][parts[0]],
			 hunt_parts[1][parts[1]], hunt_parts[2][parts[2]], outcome->text);
	}
}

static void run_trial(struct job *job, uint32_t number)
{
	struct hunt *hunt = job->hunt;
	struct outcome outcome = { SYMPTOM_NONE };
	const struct machine *machine = machine_get(job, plan_hardware(hunt, number), &outcome);
	struct script script;

	if (machine && outcome.symptom != SYMPTOM_NONE)
		pass_over(job, machine, &outcome);
	if (!machine || !machine->usable)
		return;

	const struct plan plan = plan_draw(hunt, number, machine);

	script_make(&script, &plan, machine);
	/* A known bug hides what lies behind it. But its acts may have a second bug, so some are still tried.
	 */
	if (!script.plan.count || (number % 3 && script.plan.count > 1 && finding_covers(hunt, &script.plan)))
		return;
	outcome = trial_run(job, &script, false, NULL);
	if (hunt->interrupted)
		return;
	hunt->trials++;
	if (outcome.symptom == SYMPTOM_UNKNOWN) {
		hunt->undecided++;
		log_line("trial %u has no verdict: %s", number, outcome.text);
	} else if (outcome.symptom != SYMPTOM_NONE) {
		finding_pursue(job, &script, &outcome);
	}
}

static void *work(void *data)
{
	struct job *job = data;
	struct hunt *hunt = job->hunt;
	const uint32_t most = hunt->options->trials ? hunt->options->trials : INT32_MAX;

	while (!hunt->interrupted && !hunt->failed && events_after(0) < hunt->deadline && hunt->trials < most)
		run_trial(job, hunt->next_trial++);
	hunt->busy_jobs--;
	return NULL;
}

/* A `run` that is killed ends its program and its device. */
static void interrupt(struct hunt *hunt, const struct job *jobs, size_t count)
{
	pthread_mutex_lock(&hunt->lock);
	hunt->interrupted = true;
	for (size_t i = 0; i < count; i++)
		if (jobs[i].child)
			kill(jobs[i].child, SIGKILL);
	pthread_mutex_unlock(&hunt->lock);
}

static void tell_progress(struct hunt *hunt)
{
	uint32_t open = 0;

	pthread_mutex_lock(&hunt->lock);
	for (size_t i = 0; i < hunt->finding_count; i++)
		open += hunt->findings[i].state == FINDING_OPEN;
	log_line("%" PRIu64 " s: %u trials, %u found, %u being shrunk",
		 (events_after(0) - hunt->start) / 1000, hunt->trials, hunt->confirmed, open);
	pthread_mutex_unlock(&hunt->lock);
}

static void run_jobs(struct hunt *hunt, const struct events *events, size_t count, void *(*task)(void *))
{
	struct job *jobs = calloc(count, sizeof(*jobs));
	uint64_t progress = events_after(PROGRESS_MS);
	size_t started = 0;

	for (; jobs && started < count; started++) {
		struct job *job = &jobs[started];

		job->hunt = hunt;
		snprintf(job->log, sizeof(job->log), "%s/.job-%zu.log", hunt->out, started);
		snprintf(job->trace, sizeof(job->trace), "%s/.job-%zu.json", hunt->out, started);
		hunt->busy_jobs++;
		if (pthread_create(&job->thread, NULL, task, job) != 0) {
			hunt->busy_jobs--;
			break;
		}
	}
	if (started < count) {
		log_line("cannot start %zu jobs", count);
		hunt->failed = true;
	}
	while (hunt->busy_jobs) {
		const struct event event = events_next(events, -1, events_after(50));

		if (event.kind == EVENT_SIGNAL && events_is_ending(event.signal))
			interrupt(hunt, jobs, started);
		if (events_after(0) >= progress) {
			tell_progress(hunt);
			progress = events_after(PROGRESS_MS);
		}
	}
	for (size_t i = 0; i < started; i++) {
		pthread_join(jobs[i].thread, NULL);
		unlink(jobs[i].log);
		unlink(jobs[i].trace);
	}
	free(jobs);
}

/* The files of an earlier hunt would pass for this one's. */
static bool make_directory(const char *path)
{
	const int error = file_make_dirs(path);
	DIR *dir = error ? NULL : opendir(path);
	size_t entries = 0;

	if (!dir || access(path, W_OK) < 0)
		log_line("cannot write in %s: %s", path, strerror(error ? -error : errno));
	else
		while (readdir(dir))
			entries++;
	if (dir)
		closedir(dir);
	if (entries > 2)
		log_line("%s is not empty; remove it, or name another directory with --out", path);
	return entries && entries <= 2;
}

/* Looks at each word of an option's value, such as DP-1:edid=FILE or keyboard,FILE. */
static bool names_pipe(const char *value)
{
	char words[PATH_MAX], *rest = words;
	struct stat status;

	snprintf(words, sizeof(words), "%s", value ? value : "");
	for (const char *word; (word = strsep(&rest, ",="));) {
		if (stat(word, &status) == 0 && S_ISFIFO(status.st_mode)) {
			log_line("%s is a pipe, but each trial reads it again; save it in a file", word);
			return true;
		}
	}
	return false;
}

static bool reads_pipe(const struct options *options)
{
	bool found = names_pipe(options->profile);

	for (size_t i = 0; i < options->outputs.count; i++)
		found |= names_pipe(options->outputs.items[i]);
	for (size_t i = 0; i < options->inputs.count; i++)
		found |= names_pipe(options->inputs.items[i]);
	return found;
}

/* Scripts say `cuse-drm`, which must be this one. */
static bool lead_path(void)
{
	const char *others = getenv("PATH");
	struct product product;
	char *path;

	if (!product_find(&product) ||
	    asprintf(&path, "%sbin:%s", product.prefix, others ? others : "/usr/bin:/bin") < 0)
		return false;
	setenv("PATH", path, 1);
	free(path);
	return true;
}

static size_t count_processors(void)
{
	cpu_set_t set;

	return sched_getaffinity(0, sizeof(set), &set) == 0 ? (size_t)CPU_COUNT(&set) : 1;
}

int cli_hunt(const struct options *options, char **words)
{
	static struct hunt hunt = { .lock = PTHREAD_MUTEX_INITIALIZER, .learnt = PTHREAD_COND_INITIALIZER };
	struct events events;

	(void)words;
	hunt.options = options;
	hunt.out = options->out ? options->out : "findings";
	hunt.seed = options->seed.given ? options->seed.value
					: ((uint64_t)time(NULL) * 31 + (uint64_t)getpid()) % 1000000;
	hunt.signs = ALL_SIGNS;
	hunt.start = events_after(0);
	hunt.deadline = hunt.start + (options->time_ms ? options->time_ms : DEFAULT_TIME_MS);
	if (reads_pipe(options) || !make_directory(hunt.out) || !lead_path() || !events_init(&events))
		return CONTROL_TROUBLE;
	prctl(PR_SET_CHILD_SUBREAPER, 1);
	log_line("hunting with --seed %" PRIu64, hunt.seed);
	run_jobs(&hunt, &events, 1, learn_normal);
	if (hunt.failed)
		return CONTROL_TROUBLE;
	run_jobs(&hunt, &events, options->jobs ? options->jobs : count_processors(), work);
	for (const uint64_t end = events_after(LAST_WAIT_MS);
	     waitpid(-1, NULL, WNOHANG) >= 0 && events_after(0) < end;)
		events_next(&events, -1, events_after(10));
	if (!summary_write(&hunt) || hunt.failed)
		return CONTROL_TROUBLE;
	if (hunt.confirmed)
		return EXIT_FAILURE;
	if (hunt.trials > hunt.undecided)
		return EXIT_SUCCESS;
	log_line("no trial came to a verdict");
	return CONTROL_TROUBLE;
}
