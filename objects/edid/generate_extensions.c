/* The CTA and DisplayID blocks of a made-up monitor. */
#include "objects/edid/writer.h"

#include <string.h>

#define CTA_FIRST_DETAILED 129 /* in a list of preferences */

/* Offsets in our DisplayID block. */
enum {
	PRODUCT = 5,
	PARAMETERS = PRODUCT + 3 + 12,
	FEATURES = PARAMETERS + 3 + 29,
	TIMINGS = FEATURES + 3 + 9,
	SECTION_END = TIMINGS + 3 + DISPLAYID_TIMING,
};

static uint8_t *put_data_block(uint8_t *at, enum cta_tag tag, const uint8_t *payload, size_t size)
{
	*at = (uint8_t)((size_t)tag << 5 | size);
	return mempcpy(at + 1, payload, size);
}

/* Adds a mode at 60 Hz that no video code names. */
static uint8_t *put_extra(struct edid_writer *writer, uint8_t *at, uint32_t width, uint32_t height)
{
	struct drm_mode_modeinfo mode;

	if (kms_mode_make(&mode, width, height, 60, NULL) < 0 || !edid_fits_detailed(&mode) ||
	    kms_mode_match_vic(&mode, 0) || kms_mode_equal(&mode, writer->best) || !edid_offer(writer, &mode))
		return at;
	edid_put_detailed(writer, at, &mode);
	return at + EDID_DESCRIPTOR;
}

bool edid_put_cta(struct edid_writer *writer, uint8_t *block)
{
	/* 2160p at 60 and 30 Hz, 1080p at 60 and 30 Hz, 720p and 640x480. */
	static const uint8_t usual[] = { 97, 95, 16, 34, 4, 1 };
	/* Either range of RGB, and no overscan. */
	static const uint8_t capability[] = { CTA_VIDEO_CAPABILITY, 0x4a };
	/* BT.2020 RGB, and sRGB by default. */
	static const uint8_t colorimetry[] = { CTA_COLORIMETRY, 0x80, 0x20 };
	/* SDR, PQ and HLG, with metadata of type 1. In cd/m2: peak about 600, average 400, black 0.05. */
	static const uint8_t hdr[] = { CTA_HDR_STATIC, 0x0d, 0x01, 115, 96, 23 };
	static const uint8_t preference[] = { CTA_PREFERENCE, CTA_FIRST_DETAILED };
	const struct drm_mode_modeinfo *best = writer->best;
	struct drm_mode_modeinfo mode;
	uint8_t vics[ARRAY_SIZE(usual)];
	size_t count = 0;

	if (!kms_mode_vic(&mode, 1) || !edid_offer(writer, &mode))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(usual); i++)
		if (kms_mode_vic(&mode, usual[i]) && edid_offer(writer, &mode))
			vics[count++] = usual[i];

	uint8_t *end = put_data_block(block + 4, CTA_VIDEO, vics, count);
	end = put_data_block(end, CTA_EXTENDED, capability, sizeof(capability));
	end = put_data_block(end, CTA_EXTENDED, colorimetry, sizeof(colorimetry));
	end = put_data_block(end, CTA_EXTENDED, hdr, sizeof(hdr));
	end = put_data_block(end, CTA_EXTENDED, preference, sizeof(preference));
	block[0] = EDID_CTA;
	block[1] = 3;
	block[2] = (uint8_t)(end - block);
	block[3] = 0x80 | edid_fits_detailed(best); /* no overscan; the number of native detailed timings */

	if (edid_fits_detailed(best))
		end = put_extra(writer, end, best->hdisplay, best->vdisplay);
	if (best->hdisplay != 2560 || best->vdisplay != 1440)
		put_extra(writer, end, 2560, 1440);
	return true;
}

static void put_displayid_axis(uint8_t *bytes, uint32_t active, uint32_t sync_start, uint32_t sync_end,
			       uint32_t total, bool positive)
{
	edid_put(bytes, active - 1, 2);
	edid_put(bytes + 2, total - active - 1, 2);
	edid_put(bytes + 4, (sync_start - active - 1) | (positive ? 0x8000 : 0), 2);
	edid_put(bytes + 6, sync_end - sync_start - 1, 2);
}

static uint8_t *start_block(uint8_t *block, size_t start, size_t end, enum displayid_tag tag)
{
	block[start] = tag;
	block[start + 2] = (uint8_t)(end - start - 3);
	return block + start + 3;
}

void edid_put_displayid(struct edid_writer *writer, uint8_t *block, const uint8_t *base)
{
	/* Version 2.0, of a display for general use. */
	static const uint8_t head[PRODUCT] = { EDID_DISPLAYID, 0x20, SECTION_END - PRODUCT, 2, 0 };
	/* sRGB's red, green, blue and white, as x and y in 4096ths. */
	static const uint32_t colours[][2] = { { 2621, 1352 }, { 1229, 2458 }, { 614, 246 }, { 1281, 1348 } };
	/* The luminances of the CTA block, in half floats: on average, at the peak and in black. */
	static const uint16_t luminances[] = { 0x5e40, 0x60b0, 0x2a66 };
	const struct drm_mode_modeinfo *mode = writer->best;

	memcpy(block, head, sizeof(head));

	uint8_t *product = start_block(block, PRODUCT, PARAMETERS, DISPLAYID_PRODUCT);
	product[0] = 0x02; /* a locally administered number in place of an OUI */
	memcpy(product + 3, base + EDID_PRODUCT, 6);
	product[10] = EDID_OUR_YEAR - 2000;

	uint8_t *parameters = start_block(block, PARAMETERS, FEATURES, DISPLAYID_PARAMETERS);
	edid_put(parameters + 4, mode->hdisplay, 2);
	edid_put(parameters + 6, mode->vdisplay, 2);
	for (size_t i = 0; i < ARRAY_SIZE(colours); i++)
		edid_put(parameters + 9 + 3 * i, colours[i][0] | colours[i][1] << 12, 3);
	for (size_t i = 0; i < ARRAY_SIZE(luminances); i++)
		edid_put(parameters + 21 + 2 * i, luminances[i], 2);
	parameters[27] = 3; /* 10 bits */
	parameters[28] = base[EDID_GAMMA];

	uint8_t *features = start_block(block, FEATURES, TIMINGS, DISPLAYID_FEATURES);
	features[0] = 0x06; /* RGB in 8 and 10 bits */
	features[6] = 0x41; /* sRGB, and BT.2020 with PQ */

	uint8_t *timing = start_block(block, TIMINGS, SECTION_END, DISPLAYID_TIMING_7);
	edid_put(timing, mode->clock - 1, 3);
	timing[3] = 0x88; /* preferred; square pixels */
	put_displayid_axis(timing + 4, mode->hdisplay, mode->hsync_start, mode->hsync_end, mode->htotal,
			   mode->flags & DRM_MODE_FLAG_PHSYNC);
	put_displayid_axis(timing + 12, mode->vdisplay, mode->vsync_start, mode->vsync_end, mode->vtotal,
			   mode->flags & DRM_MODE_FLAG_PVSYNC);
	edid_widen_range(writer, mode);
}

void edid_finish_displayid(uint8_t *block, uint32_t width_mm, uint32_t height_mm)
{
	edid_put(block + PARAMETERS + 3, 10 * width_mm, 2);
	edid_put(block + PARAMETERS + 5, 10 * height_mm, 2);
	block[SECTION_END] = edid_checksum(block + 1, SECTION_END - 1);
}
