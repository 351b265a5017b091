/* One client of the control server: it reads a request, and writes the reply, without ever blocking. */
#pragma once

#include "cuse-drm/control/job.h"

/* Takes `fd`. The connection is on `list` until it ends by itself. */
void control_connection_create(struct daemon *daemon, struct kms_list *list, int fd,
			       struct control_peer peer);
void control_connections_destroy(struct kms_list *list);
