/* --screenshot: the last picture that each output showed, before the commits that only took things down. */
#pragma once

#include "cuse-drm/capture/private.h"

/* NULL after it has logged why. `path` must last. */
struct last_picture *last_picture_create(struct capture *capture, const char *path);
/* Takes NULL. */
void last_picture_destroy(struct last_picture *last);
void last_picture_shown(struct last_picture *last, const struct kms_crtc *crtc);
/* Keeps what is lit now, and nothing else. */
void last_picture_freeze(struct last_picture *last);
/* As capture_finish(). */
int last_picture_save(struct last_picture *last);
