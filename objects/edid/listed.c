/* The modes that an EDID spells out or picks from a fixed list: detailed and established timings. */
#include "objects/edid/reader.h"

#include <stdlib.h>

#define CLOCK_ROUNDING_KHZ 5

/* A sync that outlasts the blanking is cut short. */
static struct kms_axis axis(int active, int blank, int front, int sync)
{
	if (front + sync > blank)
		sync = blank - front;
	return (struct kms_axis){ (uint16_t)active, (uint16_t)front, (uint16_t)sync,
				  (uint16_t)(blank - front - sync) };
}

/* Television's interlaced formats are stored by the field, and listed by the frame. */
static void fields_to_frame(struct drm_mode_modeinfo *mode)
{
	const bool sd_width = mode->hdisplay == 720 || mode->hdisplay == 1440 || mode->hdisplay == 2880;
	const bool sd = sd_width && (mode->vdisplay == 240 || mode->vdisplay == 288);

	if (!sd && !(mode->hdisplay == 1920 && mode->vdisplay == 540))
		return;
	mode->vdisplay *= 2;
	mode->vsync_start *= 2;
	mode->vsync_end *= 2;
	mode->vtotal = (uint16_t)(mode->vtotal * 2 + 1);
}

/* A detailed timing counts in tens of kHz, so a CTA format gets its exact clock back. */
static void restore_cta_clock(struct drm_mode_modeinfo *mode)
{
	struct drm_mode_modeinfo format;

	if (!kms_mode_vic(&format, kms_mode_match_vic(mode, CLOCK_ROUNDING_KHZ)))
		return;

	const long long clock = mode->clock;
	const uint32_t twin = kms_mode_twin_clock(&format);
	mode->clock = llabs(clock - format.clock) < llabs(clock - twin) ? format.clock : twin;
}

static bool decode_detailed(const uint8_t *d, uint32_t quirks, struct drm_mode_modeinfo *mode)
{
	const int width = d[2] | (d[4] & 0xf0) << 4, height = d[5] | (d[7] & 0xf0) << 4;
	const int h_sync = d[9] | (d[11] & 0x30) << 4, v_sync = (d[10] & 0x0f) | (d[11] & 0x03) << 4;
	const uint8_t signal =
		d[17] |
		(quirks & QUIRK_POSITIVE_SYNC ? DETAILED_HSYNC_POSITIVE | DETAILED_VSYNC_POSITIVE : 0);

	if (edid_u16(d) == 0 || width < EDID_MIN_ACTIVE || height < EDID_MIN_ACTIVE || h_sync == 0 ||
	    v_sync == 0 || signal & DETAILED_STEREO)
		return false;
	if (quirks & QUIRK_REDUCED_BLANKING) {
		*mode = kms_mode_cvt((uint32_t)width, (uint32_t)height, 60, true);
		mode->type = DRM_MODE_TYPE_DRIVER;
		return true;
	}

	*mode = kms_mode_from_timing(&(struct kms_timing){
		.clock_khz = quirks & QUIRK_CLOCK_TOO_HIGH ? 10880 : edid_u16(d) * 10u,
		.h = axis(width, d[3] | (d[4] & 0x0f) << 8, d[8] | (d[11] & 0xc0) << 2, h_sync),
		.v = axis(height, d[6] | (d[7] & 0x0f) << 8, d[10] >> 4 | (d[11] & 0x0c) << 2, v_sync),
		.flags = (signal & DETAILED_HSYNC_POSITIVE ? DRM_MODE_FLAG_PHSYNC : DRM_MODE_FLAG_NHSYNC) |
			 (signal & DETAILED_VSYNC_POSITIVE ? DRM_MODE_FLAG_PVSYNC : DRM_MODE_FLAG_NVSYNC),
	});
	if (signal & DETAILED_INTERLACED) {
		mode->flags |= DRM_MODE_FLAG_INTERLACE;
		fields_to_frame(mode);
	}
	return true;
}

void edid_add_detailed(struct edid_reader *reader)
{
	bool preferred = reader->revision >= 4 || reader->base[EDID_FEATURES] & EDID_FEATURE_PREFERRED;

	for (size_t i = 0; i < reader->descriptor_count; i++) {
		struct drm_mode_modeinfo mode;

		if (!decode_detailed(reader->descriptors[i], reader->quirks, &mode))
			continue;
		if (preferred)
			mode.type |= DRM_MODE_TYPE_PREFERRED;
		preferred = false;
		restore_cta_clock(&mode);
		kms_mode_label(&mode);
		edid_add_mode(reader, &mode);
	}
}

struct drm_mode_modeinfo edid_established_mode(uint32_t bit)
{
	/* Linux takes the last bit, Apple's 1152x870, for DMT's 1152x864. */
	static const uint8_t dmt_ids[17] = { 0x09, 0x08, 0x06, 0x05, 0, 0x04, 0,    0,	 0x24,
					     0x12, 0x11, 0x10, 0x0f, 0, 0x0b, 0x0a, 0x15 };
	/* IBM's and Apple's, from before DMT. */
	static const struct kms_timing older[ARRAY_SIZE(dmt_ids)] = {
		[4] = { 30240, { 640, 64, 64, 96 }, { 480, 3, 3, 39 }, SYNC_NN },
		[6] = { 35500, { 720, 18, 108, 54 }, { 400, 21, 2, 26 }, SYNC_NN },
		[7] = { 28320, { 720, 18, 108, 54 }, { 400, 12, 2, 35 }, SYNC_NP },
		[13] = { 57284, { 832, 32, 64, 224 }, { 624, 1, 3, 39 }, SYNC_NN },
	};
	struct drm_mode_modeinfo mode;

	return kms_mode_dmt(&mode, dmt_ids[bit]) ? mode : kms_mode_from_timing(&older[bit]);
}

static void add_established_3(struct edid_reader *reader, const uint8_t *bits)
{
	static const uint8_t dmt_ids[] = { 0x01, 0x02, 0x03, 0x07, 0x0e, 0x0c, 0x13, 0x15, 0x16, 0x17, 0x18,
					   0x19, 0x20, 0x21, 0x23, 0x25, 0x27, 0x2e, 0x2f, 0x30, 0x31, 0x29,
					   0x2a, 0x2b, 0x2c, 0x39, 0x3a, 0x3b, 0x3c, 0x33, 0x34, 0x35, 0x36,
					   0x37, 0x3e, 0x3f, 0x41, 0x42, 0x44, 0x45, 0x46, 0x47, 0x49, 0x4a };
	struct drm_mode_modeinfo mode;

	for (size_t i = 0; i < ARRAY_SIZE(dmt_ids); i++)
		if (bits[i / 8] & 0x80 >> i % 8 && kms_mode_dmt(&mode, dmt_ids[i]))
			edid_add_mode(reader, &mode);
}

void edid_add_established(struct edid_reader *reader)
{
	const uint8_t *bytes = reader->base + EDID_ESTABLISHED, *descriptor;
	const uint32_t bits = edid_u16(bytes) | (bytes[2] & 0x80u) << 9;

	kms_for_each_bit(bit, bits) {
		const struct drm_mode_modeinfo mode = edid_established_mode(bit);

		edid_add_mode(reader, &mode);
	}
	if (reader->revision < 1)
		return;
	for (size_t at = 0; (descriptor = edid_next_descriptor(reader, EDID_ESTABLISHED_3, &at));)
		add_established_3(reader, descriptor + 6);
}
