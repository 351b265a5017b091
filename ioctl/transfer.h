/* What call.c needs of transfer.c, beyond what handlers do. */
#pragma once

#include "ioctl/call.h"

void ioctl_drop_exports(struct ioctl_call *call);
/* Frees the writes, exports and needs, and all from ioctl_alloc(). */
void ioctl_drop_transfers(struct ioctl_call *call);
