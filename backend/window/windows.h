/* Live views. A thread of their own talks to the display, so no call here waits for it. */
#pragma once

#include "backend/picture.h"

struct windows;

/*
 * `complain` says, from any thread, why there is no window or none any more; all calls remain harmless then.
 * NULL without memory.
 */
struct windows *windows_create(void (*complain)(const char *why));
/* Gives a display that hangs two seconds. Takes NULL. */
void windows_destroy(struct windows *windows);
/*
 * Shows `picture` in the window of the output `name`, in place of any that it has not got to yet. NULL closes
 * that window. One that the user has closed stays so until then.
 */
void windows_show(struct windows *windows, const char *name, struct picture *picture);
