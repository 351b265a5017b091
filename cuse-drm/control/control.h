/*
 * The control server. Its private socket lies behind a secret name, which only CMD is told, so whoever
 * reaches it may control the device. On the public one, that of --socket, only the daemon's owner and root
 * may; those who can open a CUSE node may also attach there, for `exec`.
 */
#pragma once

#include "cuse-drm/daemon.h"

/* NULL after it has logged why. */
struct control *control_create(struct daemon *daemon);
/* Takes NULL. It comes first: commands that are under way use the other parts. */
void control_destroy(struct control *control);

const char *control_private_socket(const struct control *control);
/* NULL for a `run` without --socket. */
const char *control_public_socket(const struct control *control);
