/* What clients let pile up. */
#pragma once

#include "objects/file.h"

#define MISTAKES_MAX 32

/* Zeroed, it is empty. */
struct mistakes {
	char lines[MISTAKES_MAX][128];
	uint64_t count; /* also of those that found no room */
};

/* Looks at what a file holds as it closes, or as the device ends. */
void mistakes_inspect(struct mistakes *mistakes, const struct kms_file *file);
void mistakes_print(const struct mistakes *mistakes);
