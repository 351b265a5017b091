/* Ending all that a subreaper has started. */
#pragma once

#include <sys/types.h>

/* Signals every process below this one. Where /proc does not tell which they are, only `child`, unless 0. */
void descendants_signal(int signal, pid_t child);
