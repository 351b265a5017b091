/* The cards that the options ask for. */
#pragma once

#include "cuse-drm/daemon.h"

/* Needs the clock. False after it has logged why. */
bool daemon_cards_create(struct daemon *daemon);
/* After every part. */
void daemon_cards_destroy(struct daemon *daemon);

/* For `cuse-drm profiles`. False after it has logged why. */
bool daemon_list_profiles(void);
