/* --chaos: carries out a plan's acts on time, and logs each as the command that would repeat it. */
#pragma once

#include "cuse-drm/daemon.h"

/* NULL without memory. */
struct chaos *chaos_create(struct daemon *daemon, uint64_t seed);
/* Takes NULL. */
void chaos_destroy(struct chaos *chaos);
