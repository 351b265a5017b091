/* CTA-861's data blocks, with HDMI's own modes and stereo layouts. */
#include "objects/edid/reader.h"

#define OUI_HDMI 0x000c03
#define OUI_MICROSOFT 0xca125c

/* The values of HDMI's 3D_Structure that Linux knows. */
enum {
	STEREO_FRAME_PACKING = 0,
	STEREO_TOP_AND_BOTTOM = 6,
	STEREO_SIDE_BY_SIDE = 8,
};

static void each_in_collection(struct edid_reader *reader, const uint8_t *bytes, size_t size,
			       edid_visit_fn *visit)
{
	for (size_t at = 0; at < size;) {
		const size_t payload = bytes[at] & 0x1fu;

		if (at + 1 + payload > size)
			return;
		visit(reader, bytes + at, payload);
		at += 1 + payload;
	}
}

static void visit_embedded(struct edid_reader *reader, const uint8_t *block, size_t size)
{
	if (block[0] != DISPLAYID_CTA)
		return;
	reader->has_cta = true;
	each_in_collection(reader, block + 3, size, reader->visit_cta);
}

/* Those of CTA extensions, then those inside DisplayID. */
static void each_data_block(struct edid_reader *reader, edid_visit_fn *visit)
{
	for (size_t i = 1; i < reader->block_count; i++) {
		const uint8_t *block = reader->base + i * KMS_EDID_BLOCK;

		if (block[0] != EDID_CTA)
			continue;
		reader->has_cta = true;
		if (block[1] >= 3 && block[2] >= 4 && block[2] <= EDID_CHECKSUM)
			each_in_collection(reader, block + 4, block[2] - 4u, visit);
	}
	reader->visit_cta = visit;
	edid_each_displayid_block(reader, visit_embedded);
}

static bool is_vendor(const uint8_t *block, size_t size, uint32_t oui)
{
	return block[0] >> 5 == CTA_VENDOR && size >= 3 && edid_u24(block + 1) == oui;
}

/* In the first 64 codes the top bit marks a native format. */
static uint8_t vic_of(uint8_t descriptor)
{
	return descriptor > 128 && descriptor <= 192 ? descriptor & 0x7f : descriptor;
}

static bool add_vic(struct edid_reader *reader, uint32_t vic, uint32_t stereo)
{
	struct drm_mode_modeinfo mode;

	if (!kms_mode_vic(&mode, vic))
		return false;
	mode.flags |= stereo;
	edid_add_mode(reader, &mode);
	return true;
}

static void read_capabilities(struct edid_reader *reader, const uint8_t *block, size_t size)
{
	if (block[0] >> 5 == CTA_VIDEO) {
		for (size_t i = 1; i <= size; i++) {
			add_vic(reader, vic_of(block[i]), 0);
			if (reader->vic_count < ARRAY_SIZE(reader->first_vics))
				reader->first_vics[reader->vic_count++] = vic_of(block[i]);
		}
	} else if (is_vendor(block, size, OUI_HDMI) && size >= 5) {
		const uint8_t deep = size >= 6 ? block[6] : 0;

		reader->edid->bpc = deep & 0x40 ? 16 : deep & 0x20 ? 12 : deep & 0x10 ? 10 : 8;
	} else if (is_vendor(block, size, OUI_MICROSOFT) && size == 21) {
		const uint8_t version = block[4];
		const bool for_desktop = block[5] & 0x40;

		if (version == 1 || version == 2 || (version == 3 && !for_desktop))
			reader->edid->non_desktop = true;
	}
}

/* A monitor that does stereo at all must do it in these formats, where it lists them. */
static void add_mandatory_stereo(struct edid_reader *reader)
{
	const size_t count = reader->edid->modes.count;

	for (size_t i = 0; i < count; i++) {
		const struct drm_mode_modeinfo flat = reader->edid->modes.modes[i];
		const bool interlaced = flat.flags & DRM_MODE_FLAG_INTERLACE;
		const bool tv_rate = flat.vrefresh == 50 || flat.vrefresh == 60;
		const bool is_1080 = flat.hdisplay == 1920 && flat.vdisplay == 1080;
		const bool is_720 = flat.hdisplay == 1280 && flat.vdisplay == 720;
		struct drm_mode_modeinfo mode = flat;

		if (interlaced && is_1080 && tv_rate) {
			mode.flags |= DRM_MODE_FLAG_3D_SIDE_BY_SIDE_HALF;
			edid_add_mode(reader, &mode);
		} else if (!interlaced && ((is_1080 && flat.vrefresh == 24) || (is_720 && tv_rate))) {
			mode.flags = flat.flags | DRM_MODE_FLAG_3D_TOP_AND_BOTTOM;
			edid_add_mode(reader, &mode);
			mode.flags = flat.flags | DRM_MODE_FLAG_3D_FRAME_PACKING;
			edid_add_mode(reader, &mode);
		}
	}
}

static void add_stereo(struct edid_reader *reader, uint32_t position, uint32_t structure)
{
	const uint8_t vic = reader->first_vics[position];

	if (structure == STEREO_FRAME_PACKING)
		add_vic(reader, vic, DRM_MODE_FLAG_3D_FRAME_PACKING);
	else if (structure == STEREO_TOP_AND_BOTTOM)
		add_vic(reader, vic, DRM_MODE_FLAG_3D_TOP_AND_BOTTOM);
	else if (structure == STEREO_SIDE_BY_SIDE)
		add_vic(reader, vic, DRM_MODE_FLAG_3D_SIDE_BY_SIDE_HALF);
}

/* `shared` says what comes first: 1, layouts for all formats; 2, those and a mask of formats. */
static void add_listed_stereo(struct edid_reader *reader, const uint8_t *bytes, size_t size, uint32_t shared)
{
	size_t at = shared == 1 || shared == 2 ? 2 * shared : 0;

	if (size < at)
		return;
	if (at > 0) {
		const uint32_t structures = (uint32_t)bytes[0] << 8 | bytes[1];
		const uint32_t positions = shared == 2 ? (uint32_t)bytes[2] << 8 | bytes[3] : 0xffff;

		kms_for_each_bit(position, positions)
			kms_for_each_bit(structure, structures)
				add_stereo(reader, position, structure);
	}
	while (at < size) {
		const uint32_t position = bytes[at] >> 4, structure = bytes[at] & 0x0fu;
		const bool has_detail = structure >= STEREO_SIDE_BY_SIDE;

		if (has_detail && at + 1 == size)
			return;
		/* Of the ways to halve a picture, detail 1 is by columns. */
		if (!has_detail || bytes[at + 1] >> 4 == 1)
			add_stereo(reader, position, structure);
		at += has_detail ? 2 : 1;
	}
}

static void add_hdmi_modes(struct edid_reader *reader, const uint8_t *block, size_t size)
{
	/* HDMI 1.4 numbered four formats before CTA did. */
	static const uint8_t vics[] = { [1] = 95, [2] = 94, [3] = 93, [4] = 98 };

	if (size < 8 || !(block[8] & 0x20))
		return;

	const size_t latencies = !(block[8] & 0x80) ? 0 : block[8] & 0x40 ? 4 : 2;
	size_t at = 9 + latencies;
	if (at + 1 > size)
		return;

	const uint8_t stereo = block[at++];
	const size_t vic_count = block[at] >> 5, stereo_size = block[at] & 0x1fu;
	at++;
	if (stereo & 0x80)
		add_mandatory_stereo(reader);
	for (size_t i = at; i < at + vic_count && i <= size; i++)
		if (block[i] < ARRAY_SIZE(vics))
			add_vic(reader, vics[block[i]], 0);
	at += vic_count;
	if (at + stereo_size <= size + 1)
		add_listed_stereo(reader, block + at, stereo_size, stereo & 0x80 ? stereo >> 5 & 3u : 0);
}

static void add_further_modes(struct edid_reader *reader, const uint8_t *block, size_t size)
{
	if (is_vendor(block, size, OUI_HDMI)) {
		add_hdmi_modes(reader, block, size);
	} else if (block[0] >> 5 == CTA_EXTENDED && size >= 1 && block[1] == CTA_420_VIDEO) {
		for (size_t i = 2; i <= size; i++)
			if (add_vic(reader, vic_of(block[i]), 0) && reader->modern)
				reader->only_420[vic_of(block[i])] = true;
	}
}

/* Whoever takes a CTA format at 60 Hz takes it at 59.94 too, and the reverse. */
static void add_twins(struct edid_reader *reader)
{
	const size_t count = reader->edid->modes.count;

	for (size_t i = 0; i < count; i++) {
		const struct drm_mode_modeinfo *mode = &reader->edid->modes.modes[i];
		struct drm_mode_modeinfo twin;

		if (!kms_mode_vic(&twin, kms_mode_match_vic(mode, 0)))
			continue;

		const uint32_t other_clock = kms_mode_twin_clock(&twin);
		if (other_clock == twin.clock || (mode->clock != twin.clock && mode->clock != other_clock))
			continue;
		if (mode->clock == twin.clock)
			twin.clock = other_clock;
		twin.flags |= mode->flags & DRM_MODE_FLAG_3D_MASK;
		kms_mode_label(&twin);
		edid_add_mode(reader, &twin);
	}
}

void edid_read_cta(struct edid_reader *reader)
{
	if (reader->modern)
		each_data_block(reader, read_capabilities);
	each_data_block(reader, add_further_modes);
	if (reader->has_cta)
		add_twins(reader);
}
