/* Why a display stayed dark, from how far programs got with the device. */
#pragma once

#include "cuse-drm/daemon.h"

/* NULL after it has logged why. */
struct diagnosis *diagnosis_create(struct daemon *daemon);
/* These three take NULL. */
void diagnosis_destroy(struct diagnosis *diagnosis);
void diagnosis_note_call(struct diagnosis *diagnosis, const struct ioctl_call *call);
void diagnosis_note_refusal(struct diagnosis *diagnosis, const char *what, const struct kms_refusal *why);

/* Whether any output has ever been lit. */
bool diagnosis_was_lit(const struct diagnosis *diagnosis);
/* What was seen instead, as a clause that can follow "nothing was shown: ". */
void diagnosis_explain(const struct diagnosis *diagnosis, char *text, size_t size);
