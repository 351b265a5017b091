/* The state of making one EDID. */
#pragma once

#include "objects/edid/layout.h"

#define EDID_OUR_VENDOR "CUS"
#define EDID_OUR_MODEL "cuse-drm"
#define EDID_OUR_YEAR 2024

struct edid_writer {
	const struct drm_mode_modeinfo *best;
	uint32_t vrr_min_hz, vrr_max_hz;
	uint32_t min_line_khz, max_line_khz, max_clock_khz; /* of the modes so far */
};

/* Low byte first. */
static inline void edid_put(uint8_t *bytes, uint32_t value, size_t size)
{
	for (size_t i = 0; i < size; i++)
		bytes[i] = (uint8_t)(value >> 8 * i);
}

/* Decides whether the monitor has this mode beside its best: it must be smaller, or slower. */
bool edid_offer(struct edid_writer *writer, const struct drm_mode_modeinfo *mode);
void edid_widen_range(struct edid_writer *writer, const struct drm_mode_modeinfo *mode);
bool edid_fits_detailed(const struct drm_mode_modeinfo *mode);
void edid_put_detailed(struct edid_writer *writer, uint8_t *d, const struct drm_mode_modeinfo *mode);

/* False, with `block` untouched, where the monitor cannot have the 640x480 that CTA demands. */
bool edid_put_cta(struct edid_writer *writer, uint8_t *block);
void edid_put_displayid(struct edid_writer *writer, uint8_t *block, const uint8_t *base);
/* Sets the physical size, and the checksum of the section. */
void edid_finish_displayid(uint8_t *block, uint32_t width_mm, uint32_t height_mm);
