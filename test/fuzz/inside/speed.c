/* How many calls a run of libFuzzer has made. */
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "test/fuzz/inside/world.h"

/* All calls, and those that the input chose. The others explore the card, or set it up. */
static struct tally {
	uint64_t calls, successes;
} all, chosen;

void speed_count(bool is_chosen, int result)
{
	struct tally *tally = is_chosen ? &chosen : &all;

	tally->calls++;
	tally->successes += result >= 0;
}

static void print(const char *title, struct tally tally, double seconds)
{
	if (tally.calls)
		fprintf(stderr, "%s: %" PRIu64 ", %.0f a second of processor time, %.1f%% succeeded\n", title,
			tally.calls, (double)tally.calls / seconds,
			100 * (double)tally.successes / (double)tally.calls);
}

static void report(void)
{
	const double seconds = (double)clock() / CLOCKS_PER_SEC;

	print("Calls", all, seconds);
	print("Calls that the input chose", chosen, seconds);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	(void)argc;
	(void)argv;
	return atexit(report);
}
