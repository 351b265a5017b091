/* A library that few runs need, and that is therefore loaded on use. */
#pragma once

#include "objects/base/refusal.h"

/* For a list of functions, these make the members of a structure, and the names that go with it. */
#define LIBRARY_POINTER(name) __typeof__(name) *(name);
#define LIBRARY_NAME(name) #name,

/* Fills in `pointers`, one for each of `names`, which end with NULL. A refusal names Debian's `package`. */
int library_load(const char *file, const char *package, const char *const *names, void *pointers,
		 struct kms_refusal *why);
