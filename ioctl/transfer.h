/* What the parts of a call's course need of each other, beyond what handlers do. */
#pragma once

#include "ioctl/call.h"

/* The last write has its place from the start. Its bytes are not copied. */
void ioctl_write_last(struct ioctl_call *call, struct ioctl_write write);

/* Puts copies in place of the transport's regions, cut down to these bounds. False without memory. */
bool ioctl_keep_regions(struct ioctl_call *call, size_t most_regions, size_t most_bytes);
/* Makes the transport's regions and sync_files the call's own, so that its handler can run again later. */
int ioctl_keep_inputs(struct ioctl_call *call);
/* Runs the handler of a parked call again. */
void ioctl_rerun(struct ioctl_call *call);

void ioctl_drop_exports(struct ioctl_call *call);
/* Frees the writes, exports and needs, and all from ioctl_alloc(). */
void ioctl_drop_transfers(struct ioctl_call *call);
