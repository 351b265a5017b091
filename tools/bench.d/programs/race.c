/*
 * Usage: bench-race NAME ROUNDS OURS... ::: BASELINE...
 * Runs two commands in turns, and prints a row with their median times from start to exit.
 */
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tools/bench.d/programs/measure.h"

#define MAX_ROUNDS 1000

static double time_command(char **words, const posix_spawn_file_actions_t *quiet)
{
	const double start = milliseconds(CLOCK_MONOTONIC);
	pid_t pid = 0;
	int status = 0;

	if (posix_spawnp(&pid, words[0], quiet, NULL, words, environ) != 0 ||
	    waitpid(pid, &status, 0) != pid || status != 0)
		errx(1, "%s failed", words[0]);
	return milliseconds(CLOCK_MONOTONIC) - start;
}

int main(int argc, char **argv)
{
	static double ours[MAX_ROUNDS], baseline[MAX_ROUNDS];
	const size_t rounds = argc > 2 ? strtoul(argv[2], NULL, 10) : 0;
	posix_spawn_file_actions_t quiet;
	int split = 4;

	while (split < argc && strcmp(argv[split], ":::") != 0)
		split++;
	if (split + 1 >= argc || rounds == 0 || rounds > MAX_ROUNDS)
		errx(2, "usage: bench-race NAME ROUNDS OURS... ::: BASELINE...");
	argv[split] = NULL;
	posix_spawn_file_actions_init(&quiet);
	posix_spawn_file_actions_addopen(&quiet, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_addopen(&quiet, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
	for (size_t i = 0; i < rounds; i++) {
		ours[i] = time_command(argv + 3, &quiet);
		baseline[i] = time_command(argv + split + 1, &quiet);
	}
	print_row(argv[1], percentile(ours, rounds, 0.5), percentile(baseline, rounds, 0.5), "ms");
	return 0;
}
