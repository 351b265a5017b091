/* DisplayID sections inside an EDID: timings too large for the base block, tiles, and headsets. */
#include "objects/edid/reader.h"

#include <string.h>

#define VERSION_2 0x20
#define SECTION_HEADER 4
#define BLOCK_HEADER 3
#define TILE_SIZE 22
#define USE_VIRTUAL_REALITY 7
#define USE_AUGMENTED_REALITY 8

static bool check_section(struct edid_reader *reader, const uint8_t *section, size_t index)
{
	const size_t size = SECTION_HEADER + (size_t)section[1];

	/* Around it lie the extension's tag, its own checksum and the extension's. */
	if (size + 3 > KMS_EDID_BLOCK) {
		edid_note_flaw(
			reader->edid,
			"the DisplayID in block %zu is longer than its block, so DisplayID is ignored from there on",
			index);
		return false;
	}
	if (section[size] == edid_checksum(section, size) || reader->quirks & QUIRK_DISPLAYID_CHECKSUM)
		return true;
	edid_note_flaw(
		reader->edid,
		"the DisplayID checksum in block %zu is 0x%02x but should be 0x%02x, so DisplayID is ignored from there on",
		index, section[size], edid_checksum(section, size));
	return false;
}

void edid_each_displayid_block(struct edid_reader *reader, edid_visit_fn *visit)
{
	bool first = true;

	for (size_t i = 1; i < reader->block_count; i++) {
		const uint8_t *extension = reader->base + i * KMS_EDID_BLOCK, *section = extension + 1;

		if (extension[0] != EDID_DISPLAYID)
			continue;
		if (!check_section(reader, section, i))
			return;
		if (first) {
			reader->displayid_version = section[0];
			reader->displayid_use = section[2];
			first = false;
		}

		const uint8_t *block = section + SECTION_HEADER;
		for (size_t left = section[1]; left >= BLOCK_HEADER && left - BLOCK_HEADER >= block[2];) {
			const size_t size = block[2];

			visit(reader, block, size);
			block += BLOCK_HEADER + size;
			left -= BLOCK_HEADER + size;
		}
	}
}

/* Active, blanking, front porch and sync, each stored less one. The porch's top bit is the polarity. */
static struct kms_axis decode_axis(const uint8_t *bytes)
{
	const int blank = edid_u16(bytes + 2) + 1;
	const int front = (edid_u16(bytes + 4) & 0x7fff) + 1, sync = edid_u16(bytes + 6) + 1;

	return (struct kms_axis){ (uint16_t)(edid_u16(bytes) + 1), (uint16_t)front, (uint16_t)sync,
				  (uint16_t)(blank - front - sync) };
}

static void add_timing(struct edid_reader *reader, const uint8_t *bytes, uint32_t clock_unit_khz)
{
	struct drm_mode_modeinfo mode = kms_mode_from_timing(&(struct kms_timing){
		.clock_khz = (edid_u24(bytes) + 1) * clock_unit_khz,
		.h = decode_axis(bytes + 4),
		.v = decode_axis(bytes + 12),
		.flags = (bytes[9] & 0x80 ? DRM_MODE_FLAG_PHSYNC : DRM_MODE_FLAG_NHSYNC) |
			 (bytes[17] & 0x80 ? DRM_MODE_FLAG_PVSYNC : DRM_MODE_FLAG_NVSYNC),
	});

	if (bytes[3] & 0x80)
		mode.type |= DRM_MODE_TYPE_PREFERRED;
	edid_add_mode(reader, &mode);
}

static void read_tile(struct kms_edid_tile *tile, const uint8_t *bytes)
{
	const uint32_t counts = bytes[1], place = bytes[2], high = bytes[3];

	tile->present = true;
	tile->single_monitor = bytes[0] & 0x80;
	tile->columns = 1 + (counts >> 4 | (high >> 6 & 3) << 4);
	tile->rows = 1 + ((counts & 0x0f) | (high >> 4 & 3) << 4);
	tile->column = place >> 4 | (high >> 2 & 3) << 4;
	tile->row = (place & 0x0f) | (high & 3) << 4;
	tile->width = 1u + edid_u16(bytes + 4);
	tile->height = 1u + edid_u16(bytes + 6);
	memcpy(tile->topology, bytes + 13, sizeof(tile->topology));
}

static void read_block(struct edid_reader *reader, const uint8_t *block, size_t size)
{
	const uint8_t tag = block[0], *payload = block + BLOCK_HEADER;
	const bool is_1 = reader->displayid_version < VERSION_2,
		   is_2 = reader->displayid_version == VERSION_2;

	if (is_2 && reader->modern &&
	    (reader->displayid_use == USE_VIRTUAL_REALITY || reader->displayid_use == USE_AUGMENTED_REALITY))
		reader->edid->non_desktop = true;

	if ((tag == DISPLAYID_TIMING_1 || tag == DISPLAYID_TIMING_7) && size % DISPLAYID_TIMING == 0) {
		for (size_t at = 0; at < size; at += DISPLAYID_TIMING)
			add_timing(reader, payload + at, tag == DISPLAYID_TIMING_1 ? 10 : 1);
	} else if (((is_1 && tag == DISPLAYID_TILE_1) || (is_2 && tag == DISPLAYID_TILE_2)) &&
		   size >= TILE_SIZE) {
		read_tile(&reader->edid->tile, payload);
	}
}

void edid_read_displayid(struct edid_reader *reader)
{
	edid_each_displayid_block(reader, read_block);
}
