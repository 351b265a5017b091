/* --record: one HTML file that shows what happened. docs/tracing.md tells what is in it. */
#pragma once

#include "cuse-drm/observe/history.h"

/* Checks that the file can be written. */
struct recording *recording_create(struct context *context, struct capture *capture, struct history *history);
/* Before `capture` and `history`. */
void recording_destroy(struct recording *recording);
/* Once the loop has ended, and all else that can fail is done. False after it has logged why. */
bool recording_write(struct recording *recording);
