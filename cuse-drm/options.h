/* The daemon's options. The command checks them with the same table, so they are declared in wire/. */
#pragma once

#include "cuse-drm/wire/options.h"
