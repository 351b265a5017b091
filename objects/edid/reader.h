/*
 * The state of one parse. The steps run in Linux's order, since several of them look at the modes that
 * earlier ones found.
 */
#pragma once

#include "objects/edid/layout.h"

#define EDID_MAX_BLOCKS 256
#define EDID_MAX_MODES 2048 /* stereo blocks multiply the list, so a small EDID could ask for millions */

enum edid_quirk {
	QUIRK_PREFER_LARGE_60 = 1 << 0,
	QUIRK_PREFER_LARGE_75 = 1 << 1,
	QUIRK_CLOCK_TOO_HIGH = 1 << 2,
	QUIRK_POSITIVE_SYNC = 1 << 3,
	QUIRK_REDUCED_BLANKING = 1 << 4,
	QUIRK_NON_DESKTOP = 1 << 5,
	QUIRK_DISPLAYID_CHECKSUM = 1 << 6,
};

struct edid_reader;

/* `block` starts at the header of a data block; `size` is that of its payload, which is all there. */
typedef void edid_visit_fn(struct edid_reader *reader, const uint8_t *block, size_t size);

struct edid_reader {
	struct kms_edid *edid;
	const uint8_t *base;
	size_t block_count;
	uint8_t revision;
	bool modern; /* digital and at least EDID 1.3: Linux takes no capabilities from other monitors */
	uint32_t quirks;
	uint32_t forced_bpc; /* by a quirk */
	bool out_of_memory;

	/* The 18-byte descriptors of all blocks. */
	const uint8_t *descriptors[4 + (EDID_MAX_BLOCKS - 1) * 6];
	size_t descriptor_count;

	uint8_t first_vics[16]; /* stereo modes refer to these by position */
	size_t vic_count;
	bool only_420[KMS_VIC_LAST + 1];
	bool has_cta;
	edid_visit_fn *visit_cta;		  /* while CTA blocks are sought inside DisplayID */
	uint8_t displayid_version, displayid_use; /* of the first section */
};

/* Keeps the blocks that Linux would keep, in edid->bytes. */
int edid_keep_blocks(struct kms_edid *edid, const uint8_t *bytes, size_t size, struct kms_refusal *why);
/* Adds a sentence to edid->flaw, unless it is there. */
void edid_note_flaw(struct kms_edid *edid, const char *format, ...) PRINTF_LIKE(2);

void edid_add_mode(struct edid_reader *reader, const struct drm_mode_modeinfo *mode);
/* The next descriptor of this type from `*position` on, or NULL. */
const uint8_t *edid_next_descriptor(const struct edid_reader *reader, enum edid_descriptor type,
				    size_t *position);
/* The text of a descriptor, without its padding. */
void edid_descriptor_text(const uint8_t *descriptor, char text[EDID_TEXT + 1]);
void edid_find_quirks(struct edid_reader *reader);

void edid_add_detailed(struct edid_reader *reader);
void edid_add_established(struct edid_reader *reader);
void edid_add_cvt_codes(struct edid_reader *reader);
void edid_add_standard(struct edid_reader *reader);
void edid_add_inferred(struct edid_reader *reader);
void edid_read_vrr_range(struct edid_reader *reader);
void edid_read_cta(struct edid_reader *reader);
void edid_read_displayid(struct edid_reader *reader);
void edid_each_displayid_block(struct edid_reader *reader, edid_visit_fn *visit);
