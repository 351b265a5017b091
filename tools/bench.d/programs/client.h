/* A small KMS client. Whatever fails ends the program. */
#pragma once

#include <xf86drm.h>
#include <xf86drmMode.h>

#include "tools/bench.d/programs/measure.h"

struct buffer {
	uint32_t handle, fb;
};

struct output {
	uint32_t crtc;
	drmModeModeInfo mode;
	struct buffer buffers[2];
	uint32_t flips;
};

int open_card(void);
struct buffer create_buffer(int card, uint32_t width, uint32_t height);
/* Lights connector `index` with its first mode, on the CRTC of that index. */
struct output light_output(int card, uint32_t index);
/* Flips each of them, and waits for all the events. */
void flip_outputs(int card, struct output *outputs, size_t count);
