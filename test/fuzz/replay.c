/*
 * main() for a fuzz target without libFuzzer, and for AFL++:
 *	fuzz-TARGET FILE...			runs those inputs
 *	fuzz-TARGET --random COUNT [FOLDER]	runs seeded random inputs, or writes them into FOLDER
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "test/fuzz/random.h"

#define MAX_INPUT (1 << 20)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static uint8_t input[MAX_INPUT];

/* From a copy of the exact size, so that ASan sees a read past its end. */
static void run(size_t size)
{
	uint8_t *copy = malloc(size + !size);

	LLVMFuzzerTestOneInput(memcpy(copy, input, size), size);
	free(copy);
}

static FILE *open_file(const char *path, const char *mode)
{
	FILE *file = fopen(path, mode);

	if (!file) {
		perror(path);
		exit(EXIT_FAILURE);
	}
	return file;
}

static void run_random(uint64_t count, const char *folder)
{
	for (uint64_t seed = 1; seed <= count; seed++) {
		const size_t size = 200 + seed * 37 % 1800;
		char path[4096];

		random_bytes(seed, input, size);
		if (!folder) {
			run(size);
			continue;
		}
		snprintf(path, sizeof(path), "%s/random-%lu", folder, (unsigned long)seed);

		FILE *file = open_file(path, "w");

		fwrite(input, 1, size, file);
		fclose(file);
	}
}

int main(int argc, char **argv)
{
	if (argc > 2 && strcmp(argv[1], "--random") == 0) {
		run_random(strtoull(argv[2], NULL, 10), argv[3]);
		return 0;
	}
	for (int i = 1; i < argc; i++) {
		FILE *file = open_file(argv[i], "r");

		run(fread(input, 1, sizeof(input), file));
		fclose(file);
	}
	return argc < 2;
}
