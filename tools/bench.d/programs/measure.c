#include "tools/bench.d/programs/measure.h"

#include <stdio.h>
#include <stdlib.h>

double milliseconds(clockid_t clock)
{
	struct timespec time;

	clock_gettime(clock, &time);
	return (double)time.tv_sec * 1e3 + (double)time.tv_nsec / 1e6;
}

static int ascending(const void *left, const void *right)
{
	const double *a = left, *b = right;

	return (*a > *b) - (*a < *b);
}

double percentile(double *values, size_t count, double fraction)
{
	qsort(values, count, sizeof(*values), ascending);
	return values[(size_t)(fraction * (double)(count - 1) + 0.5)];
}

void print_row(const char *name, double ours, double baseline, const char *unit)
{
	printf("%s\t%.3f\t%.3f\t%s\n", name, ours, baseline, unit);
}
