/* What call.c needs of transfer.c, beyond what handlers do. */
#pragma once

#include "ioctl/call.h"

/* The last write has its place from the start. Its bytes are not copied. */
bool ioctl_reserve_last_write(struct ioctl_call *call);
void ioctl_write_last(struct ioctl_call *call, struct ioctl_write write);

void ioctl_drop_exports(struct ioctl_call *call);
/* Frees the writes, exports and needs, and all from ioctl_alloc(). */
void ioctl_drop_transfers(struct ioctl_call *call);
