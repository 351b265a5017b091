#include "objects/edid/reader.h"

#include <stdlib.h>
#include <string.h>

void edid_add_mode(struct edid_reader *reader, const struct drm_mode_modeinfo *mode)
{
	if (reader->edid->modes.count == EDID_MAX_MODES)
		edid_note_flaw(reader->edid, "only the first %d modes are used", EDID_MAX_MODES);
	else if (kms_mode_list_add(&reader->edid->modes, mode) < 0)
		reader->out_of_memory = true;
}

static void add_descriptors(struct edid_reader *reader, const uint8_t *first, size_t count)
{
	for (size_t i = 0; i < count; i++)
		reader->descriptors[reader->descriptor_count++] = first + i * EDID_DESCRIPTOR;
}

static void find_descriptors(struct edid_reader *reader)
{
	add_descriptors(reader, reader->base + EDID_DESCRIPTORS, 4);
	for (size_t i = 1; i < reader->block_count; i++) {
		const uint8_t *block = reader->base + i * KMS_EDID_BLOCK;

		if (block[0] == EDID_CTA && block[2] >= 4 && block[2] <= EDID_CHECKSUM)
			add_descriptors(reader, block + block[2],
					(size_t)(EDID_CHECKSUM - block[2]) / EDID_DESCRIPTOR);
		else if (block[0] == EDID_VTB && block[1] == 1)
			add_descriptors(reader, block + 5, min_u64(block[2], 6));
	}
}

const uint8_t *edid_next_descriptor(const struct edid_reader *reader, enum edid_descriptor type,
				    size_t *position)
{
	while (*position < reader->descriptor_count) {
		const uint8_t *descriptor = reader->descriptors[(*position)++];

		if (edid_u24(descriptor) == 0 && descriptor[3] == type)
			return descriptor;
	}
	return NULL;
}

void edid_descriptor_text(const uint8_t *descriptor, char text[EDID_TEXT + 1])
{
	memcpy(text, descriptor + 5, EDID_TEXT);
	text[EDID_TEXT] = '\0';

	size_t length = strcspn(text, "\n");
	while (length > 0 && text[length - 1] == ' ')
		length--;
	memset(text + length, 0, EDID_TEXT - length);
}

/* For monitors whose first detailed timing is not their best: the largest mode, nearest to `hz`. */
static void prefer_large(struct kms_mode_list *list, long long hz)
{
	if (list->count == 0)
		return;

	struct drm_mode_modeinfo *best = list->modes;
	for (size_t i = 0; i < list->count; i++) {
		struct drm_mode_modeinfo *mode = &list->modes[i];
		const uint32_t area = (uint32_t)mode->hdisplay * mode->vdisplay;
		const uint32_t best_area = (uint32_t)best->hdisplay * best->vdisplay;

		mode->type &= ~(uint32_t)DRM_MODE_TYPE_PREFERRED;
		if (area > best_area ||
		    (area == best_area && llabs(mode->vrefresh - hz) < llabs(best->vrefresh - hz)))
			best = mode;
	}
	best->type |= DRM_MODE_TYPE_PREFERRED;
}

/* Drops what no driver would be asked about, and sets apart what needs 4:2:0. */
static void sift_modes(struct edid_reader *reader)
{
	struct kms_mode_list *list = &reader->edid->modes;
	size_t kept = 0;

	for (size_t i = 0; i < list->count; i++) {
		const struct drm_mode_modeinfo *mode = &list->modes[i];

		if (kms_mode_check(mode, NULL) < 0)
			continue;
		if (!reader->only_420[kms_mode_match_vic(mode, 0)])
			list->modes[kept++] = *mode;
		else if (kms_mode_list_add(&reader->edid->ycbcr420_modes, mode) < 0)
			reader->out_of_memory = true;
	}
	list->count = kept;
}

static void read_identity(struct edid_reader *reader)
{
	struct kms_edid *edid = reader->edid;
	const uint8_t *name;

	edid->width_mm = reader->base[EDID_WIDTH_CM] * 10u;
	edid->height_mm = reader->base[EDID_HEIGHT_CM] * 10u;
	edid->non_desktop = reader->quirks & QUIRK_NON_DESKTOP;
	for (size_t at = 0; (name = edid_next_descriptor(reader, EDID_NAME, &at));)
		edid_descriptor_text(name, edid->name);
}

/* edid->bpc holds what an HDMI block said. EDID 1.4 has a field of its own, which counts even when empty. */
static void read_depth(struct edid_reader *reader)
{
	const uint8_t input = reader->base[EDID_INPUT];
	const uint32_t code = input >> 4 & 7u;
	const bool is_flat_panel = input & 1;

	if (reader->forced_bpc)
		reader->edid->bpc = reader->forced_bpc;
	else if (reader->modern && reader->revision >= 4)
		reader->edid->bpc = code >= 1 && code <= 6 ? 4 + 2 * code : 0;
	else if (reader->modern && reader->edid->bpc == 0 && is_flat_panel)
		reader->edid->bpc = 8;
}

static int read_blocks(struct kms_edid *edid, struct kms_refusal *why)
{
	struct edid_reader reader = {
		.edid = edid,
		.base = edid->bytes,
		.block_count = edid->size / KMS_EDID_BLOCK,
		.revision = edid->bytes[EDID_REVISION],
		.modern = edid->bytes[EDID_REVISION] >= 3 && edid->bytes[EDID_INPUT] & EDID_INPUT_DIGITAL,
	};

	find_descriptors(&reader);
	edid_find_quirks(&reader);
	read_identity(&reader);
	edid_read_vrr_range(&reader);

	edid_add_detailed(&reader);
	edid_add_cvt_codes(&reader);
	edid_add_standard(&reader);
	edid_add_established(&reader);
	edid_read_cta(&reader);
	edid_read_displayid(&reader);
	edid_add_inferred(&reader);
	if (reader.quirks & (QUIRK_PREFER_LARGE_60 | QUIRK_PREFER_LARGE_75))
		prefer_large(&edid->modes, reader.quirks & QUIRK_PREFER_LARGE_75 ? 75 : 60);
	sift_modes(&reader);
	read_depth(&reader);
	return reader.out_of_memory ? refuse_no_memory(why) : 0;
}

int kms_edid_parse(struct kms_edid *edid, const uint8_t *bytes, size_t size, struct kms_refusal *why)
{
	*edid = (struct kms_edid){ 0 };

	int ret = edid_keep_blocks(edid, bytes, size, why);
	if (ret == 0)
		ret = read_blocks(edid, why);
	if (ret < 0)
		kms_edid_finish(edid);
	return ret;
}

void kms_edid_finish(struct kms_edid *edid)
{
	free(edid->bytes);
	kms_mode_list_finish(&edid->modes);
	kms_mode_list_finish(&edid->ycbcr420_modes);
	*edid = (struct kms_edid){ 0 };
}
