/* What is drawn. docs/faults.md says where each act and error occurs on real machines. */
#include <string.h>

#include "cuse-drm/util/random.h"
#include "tools/cli/hunt/hunt.h"

const char *const hunt_parts[PART_COUNT][16] = {
	[PART_CARD] = { "", "--output HDMI-A-1:1280x720 --output DP-1:1366x768", "--profile laptop",
			"--profile desktop", "--profile board", "--profile firmware", "--profile vm",
			"--profile legacy", "--profile spi-panel", "--profile hybrid" },
	[PART_LINUX] = { "", "--linux 5.15", "--linux 6.1", "--linux 6.6", "--linux newest" },
	[PART_PITCH] = { "", "--pitch-align 256" },
};

/* Those that acts are placed at, or that can fail. */
const char *const hunt_calls[] = {
	"GETRESOURCES",
	"GETCONNECTOR",
	"GETENCODER",
	"GETCRTC",
	"GETPROPBLOB",
	"OBJ_GETPROPERTIES",
	"CREATEPROPBLOB",
	"CREATE_DUMB",
	"ADDFB2",
	"RMFB",
	"ATOMIC_TEST",
	"ATOMIC_COMMIT",
	"ATOMIC_NONBLOCK",
	"SETCRTC",
	"PAGE_FLIP",
	"SETPLANE",
	"CURSOR",
	"CURSOR2",
	"DIRTYFB",
	"WAIT_VBLANK",
	"SYNCOBJ_WAIT",
	"PRIME_HANDLE_TO_FD",
	"PRIME_FD_TO_HANDLE",
	NULL,
};

const struct call_error hunt_errors[] = {
	{ "ATOMIC_NONBLOCK", "EBUSY", false },
	{ "PAGE_FLIP", "EBUSY", false },
	{ "ATOMIC_COMMIT", "EINTR", false },
	{ "ATOMIC_TEST", "EINTR", false },
	{ "SETCRTC", "EINTR", false },
	{ "PAGE_FLIP", "EINTR", false },
	{ "SETPLANE", "EINTR", false },
	{ "CURSOR", "EINTR", false },
	{ "CURSOR2", "EINTR", false },
	{ "DIRTYFB", "EINTR", false },
	{ "CREATE_DUMB", "ENOMEM", true },
	{ "ATOMIC_COMMIT", "ENOMEM", true },
	{ "SETCRTC", "ENOMEM", true },
	{ "PAGE_FLIP", "ENOMEM", true },
	{ "SETPLANE", "ENOMEM", true },
	{ "ATOMIC_TEST", "EINVAL", true },
	{ "SETCRTC", "EINVAL", true },
	{ "ADDFB2", "EINVAL", true },
	{ "PRIME_HANDLE_TO_FD", "EMFILE", true },
	{ "PRIME_FD_TO_HANDLE", "ENOMEM", true },
};

#define ERROR_COUNT ((uint32_t)ARRAY_SIZE(hunt_errors))
_Static_assert(ACT_FAIL + ARRAY_SIZE(hunt_errors) <= 64, "every kind of act has a bit");
_Static_assert(ARRAY_SIZE(hunt_calls) <= ARRAY_SIZE(((struct machine *)0)->calls), "every call is counted");

/* The first trials try one thing each on the plainest hardware: each act, and each error at these calls. */
static const uint32_t failing_calls[] = { 5, 1, 2 };
#define SINGLE_TRIALS (ACT_FAIL + ERROR_COUNT * (uint32_t)ARRAY_SIZE(failing_calls))

/* A generator of its own for each trial, so that the order in which jobs take them does not matter. */
static uint64_t random_for(const struct hunt *hunt, uint32_t trial, uint32_t purpose)
{
	uint64_t random = hunt->seed;

	return ((uint64_t)random_below(&random, UINT32_MAX) << 32) + 4 * (uint64_t)trial + purpose;
}

static uint8_t draw_part(uint64_t *random, enum part part)
{
	size_t count = 0;

	while (hunt_parts[part][count])
		count++;
	return (uint8_t)random_below(random, count);
}

struct hardware plan_hardware(const struct hunt *hunt, uint32_t trial)
{
	const struct options *options = hunt->options;
	const bool fixed[PART_COUNT] = { options->profile || options->outputs.count, options->linux_release,
					 options->pitch_align };
	uint64_t random = random_for(hunt, trial, 0);
	struct hardware hardware = { 0 };

	if (trial < SINGLE_TRIALS || random_below(&random, 2))
		return hardware;
	/* Each new machine costs an undisturbed run, so their number grows slowly. */
	random = random_for(hunt, random_below(&random, trial / 16), 1);
	for (enum part part = 0; part < PART_COUNT; part++)
		hardware.parts[part] = fixed[part] ? 0 : draw_part(&random, part);
	return hardware;
}

static uint32_t times_called(const struct machine *machine, const char *call)
{
	size_t i = 0;

	while (strcmp(hunt_calls[i], call) != 0)
		i++;
	return machine->calls[i];
}

static struct plan single(uint32_t trial, const struct machine *machine)
{
	struct plan plan = { .count = 1, .acts = { { trial, .call = "COMMIT", .count = 5 } } };

	if (trial == ACT_UNDOCK) {
		plan.acts[plan.count++] = plan.acts[0];
		plan.acts[0].kind = ACT_DOCK;
	} else if (trial >= ACT_FAIL) {
		const uint32_t row = (trial - ACT_FAIL) % ERROR_COUNT;
		const uint32_t count = failing_calls[(trial - ACT_FAIL) / ERROR_COUNT];

		plan.from_start = true;
		plan.acts[0] = (struct act){ ACT_FAIL + row, .call = hunt_errors[row].call, .count = count };
		/* Nothing is pending yet before the first flip. */
		plan.count = times_called(machine, hunt_errors[row].call) >= count &&
			     (count > 1 || strcmp(hunt_errors[row].error, "EBUSY") != 0);
	}
	return plan;
}

/* A program answers a hotplug by probing, and most races lie within that answer. */
static void draw_moment(struct act *act, uint64_t *random, const struct machine *machine, bool probing)
{
	const uint32_t way = random_below(random, 8), call = random_below(random, ARRAY_SIZE(hunt_calls) - 1);

	act->count = 1 + random_below(random, 4);
	act->after = random_below(random, 2);
	if (probing && way < 3) {
		act->call = "GETCONNECTOR";
	} else if (probing && way < 6 && machine->calls[call]) {
		act->call = hunt_calls[call];
		act->count = 1;
	} else if (way == 7) {
		act->count = act->after ? 0 : 50 * act->count;
	} else {
		act->call = "COMMIT";
		act->count = 1 + random_below(random, 8);
	}
}

static uint32_t draw_kind(uint64_t *random, const struct machine *machine, uint32_t previous)
{
	/* One that stands twice is twice as likely. */
	static const uint8_t kinds[] = { ACT_UNPLUG, ACT_UNPLUG, ACT_UNPLUG,   ACT_PLUG,     ACT_PLUG,
					 ACT_PLUG,   ACT_DOCK,	 ACT_DOCK,     ACT_UNDOCK,   ACT_LEAVE,
					 ACT_LEAVE,  ACT_RETURN, ACT_LINK_BAD, ACT_BAD_EDID, ACT_SUSPEND,
					 ACT_DELAY,  ACT_MOUSE,	 ACT_FAIL,     ACT_FAIL };
	static const uint8_t opposites[] = { [ACT_UNPLUG] = ACT_PLUG,
					     [ACT_PLUG] = ACT_UNPLUG,
					     [ACT_DOCK] = ACT_UNDOCK,
					     [ACT_UNDOCK] = ACT_DOCK };
	const uint32_t kind = kinds[random_below(random, ARRAY_SIZE(kinds))];

	if (previous < ARRAY_SIZE(opposites) && random_below(random, 2))
		return opposites[previous];
	for (uint32_t tries = 0; kind == ACT_FAIL && tries < ERROR_COUNT; tries++) {
		const uint32_t row = random_below(random, ERROR_COUNT);

		if (times_called(machine, hunt_errors[row].call))
			return ACT_FAIL + row;
	}
	return kind == ACT_FAIL ? ACT_REMOVE_CARD : kind;
}

struct plan plan_draw(const struct hunt *hunt, uint32_t trial, const struct machine *machine)
{
	if (trial < SINGLE_TRIALS)
		return single(trial, machine);

	uint64_t random = random_for(hunt, trial, 2);
	struct plan plan = { machine->hardware, .count = 2 + random_below(&random, MAX_ACTS - 1) };
	uint32_t previous = ACT_FAIL;

	for (struct act *act = plan.acts; act < plan.acts + plan.count; previous = act++->kind) {
		act->kind = draw_kind(&random, machine, previous);
		act->port = random_below(&random, MAX_PORTS);
		act->choice = random_below(&random, 1000);
		draw_moment(act, &random, machine, previous <= ACT_RETURN && previous != ACT_LEAVE);
	}
	if (!random_below(&random, 30))
		plan.acts[plan.count - 1].kind = ACT_REMOVE_CARD;
	return plan;
}

uint64_t plan_kinds(const struct plan *plan)
{
	uint64_t kinds = 0;

	for (size_t i = 0; i < plan->count; i++)
		kinds |= kms_bit64(plan->acts[i].kind);
	return kinds;
}
