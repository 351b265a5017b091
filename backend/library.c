#include "backend/library.h"

#include <dlfcn.h>
#include <string.h>

int library_load(const char *file, const char *package, const char *const *names, void *pointers,
		 struct kms_refusal *why)
{
	void *library = dlopen(file, RTLD_NOW | RTLD_LOCAL), *function = library;

	for (; function && *names; names++) {
		function = dlsym(library, *names);
		pointers = mempcpy(pointers, &function, sizeof(function));
	}
	return function ? 0 : refuse(why, ENOENT, "this needs the package %s: %s", package, dlerror());
}
