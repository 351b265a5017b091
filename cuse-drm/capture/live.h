/* --window: a window for each lit output. */
#pragma once

#include "cuse-drm/capture/private.h"

/* NULL after it has logged why. */
struct live *live_create(struct capture *capture);
/* Takes NULL. */
void live_destroy(struct live *live);
void live_close(struct live *live, const struct kms_connector *connector);
