/* An EDID, as a monitor's bytes and as a user's file. */
#include <stdlib.h>
#include <string.h>

#include "objects/edid/edid.h"
#include "objects/edid/layout.h"
#include "objects/kms/config_build.h"
#include "test/fuzz/parsers/target.h"

static void check_modes(const struct kms_mode_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		MUST(memchr(list->modes[i].name, '\0', sizeof(list->modes[i].name)));
}

static void parse(const uint8_t *bytes, size_t size)
{
	struct kms_refusal why = { 0 };
	struct kms_edid edid, again;

	if (!parser_accepted(kms_edid_parse(&edid, bytes, size, &why), &why))
		return;
	MUST(edid.size > 0 && edid.size <= size && edid.size % KMS_EDID_BLOCK == 0);
	MUST(memchr(edid.name, '\0', sizeof(edid.name)));
	check_modes(&edid.modes);
	check_modes(&edid.ycbcr420_modes);

	/* What the EDID property shows is the same monitor. */
	MUST(kms_edid_parse(&again, edid.bytes, edid.size, &why) == 0);
	MUST(again.size == edid.size && again.modes.count == edid.modes.count);
	kms_edid_finish(&again);
	kms_mode_list_tidy(&edid.modes);
	kms_edid_finish(&edid);
}

/* A card must be able to offer whatever a file gives. */
static void plug(const uint8_t *bytes, size_t size)
{
	struct describe_cards cards = { .configs = { kms_config_create() }, .count = 1 };
	struct kms_connector_config *connector;
	struct kms_refusal why = { 0 };
	struct kms_monitor monitor;

	MUST(kms_config_add_crtcs(cards.configs[0], 1, 0, NULL) == 0);
	MUST(kms_config_add_connector(cards.configs[0], DRM_MODE_CONNECTOR_HDMIA, 1, &connector, NULL) == 0);
	if (parser_accepted(describe_monitor_edid(&monitor, "input", bytes, size, size % 2, NULL, &why),
			    &why)) {
		connector->monitor = monitor;
		parser_try_cards(&cards);
		kms_monitor_finish(&monitor);
	}
	describe_cards_finish(&cards);
}

static void mend_checksum(uint8_t *bytes, size_t size)
{
	bytes[size - 1] = edid_checksum(bytes, size - 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	parse(data, size);
	if (size == 0 || size % KMS_EDID_BLOCK) {
		plug(data, size);
		return 0;
	}

	/* Hardly any change would get past the checksums. */
	uint8_t *mended = memcpy(malloc(size), data, size);

	for (uint8_t *block = mended; block < mended + size; block += KMS_EDID_BLOCK) {
		if (block[0] == EDID_DISPLAYID && block[2] + 5 < KMS_EDID_BLOCK - 1)
			mend_checksum(block + 1, block[2] + 5U);
		mend_checksum(block, KMS_EDID_BLOCK);
	}
	parse(mended, size);
	plug(mended, size);
	free(mended);
	return 0;
}

static void add_as_text(void (*add)(const void *, size_t), const struct kms_monitor *monitor,
			const char *head, const char *prefix, const char *suffix)
{
	char text[8192];
	int length = snprintf(text, sizeof(text), "%s", head);

	for (size_t i = 0; i < monitor->edid_size; i++)
		length += snprintf(text + length, sizeof(text) - (size_t)length, "%s%02x%s%s", prefix,
				   monitor->edid[i], suffix, i % 16 == 15 ? "\n" : "");
	add(text, (size_t)length);
}

#define PATCH(offset, ...)                                                                                   \
	{                                                                                                    \
		offset, sizeof((const uint8_t[]){ __VA_ARGS__ }),                                            \
		{                                                                                            \
			__VA_ARGS__                                                                          \
		}                                                                                            \
	}
#define DESCRIPTOR(index, type, ...)                                                                         \
	PATCH(EDID_DESCRIPTORS + (index)*EDID_DESCRIPTOR, 0, 0, 0, type, 0, __VA_ARGS__)
#define RANGE(...) DESCRIPTOR(1, EDID_RANGE, 40, 90, 20, 100, 30, __VA_ARGS__)
#define EXTENSION(...) PATCH(KMS_EDID_BLOCK, __VA_ARGS__)
#define VENDOR(name, product)                                                                                \
	PATCH(EDID_VENDOR, LETTERS name >> 8, LETTERS name & 0xff, (product)&0xff, (product) >> 8)
#define LETTERS(a, b, c) (((a) - '@') << 10 | ((b) - '@') << 5 | ((c) - '@'))

/* What we never generate. Each lies behind a number that chance would not hit. */
static const struct patch {
	size_t offset, size;
	uint8_t bytes[40];
} patches[] = {
	RANGE(EDID_GTF),
	RANGE(EDID_GTF_SECONDARY, 0, 20, 80, 0x58, 2, 128, 40),
	RANGE(EDID_CVT, 0x11, 0, 200, 0xf8, 0x18, 0, 60),
	DESCRIPTOR(1, EDID_MORE_STANDARD, 0x8b, 0xc0, 0x90, 0x45, 0x8c, 0xc0),
	DESCRIPTOR(1, EDID_CVT_CODES, 1, 0x7f, 0x14, 0x3f),
	/* A video block, HDMI's with 3D modes, Microsoft's, 4:2:0 modes, and the count of blocks. */
	EXTENSION(EDID_CTA, 3, 27, 0x70, 0x44, 16, 4, 5, 32, 0x71, 3, 0x0c, 0, 0x10, 0, 0x78, 60, 0x20, 0xc0,
		  0x26, 1, 1, 0x41, 0, 0x0f, 0x08, 0x10),
	EXTENSION(EDID_CTA, 3, 26, 0, 0x75, 0x5c, 0x12, 0xca, 2),
	EXTENSION(EDID_CTA, 3, 10, 0, 0xe2, CTA_COUNT_OVERRIDE, 1, 0xe2, CTA_420_VIDEO, 97),
	/* A tile, and then CTA's blocks. */
	EXTENSION(EDID_DISPLAYID, 0x12, 33, 0, 0, 0x12, 0, 22, 0x80, 0x10, 0, 0, 0x7f, 7, 0x37, 4, 0, 0, 0, 0,
		  0, 'A', 'B', 'C', 1, 2, 3, 4, 5, 6, 0x81, 0, 5, 0x44, 16, 4, 5, 32),
	EXTENSION(EDID_VTB, 1, 1),
	VENDOR(('A', 'C', 'R'), 0xad46),
	VENDOR(('V', 'S', 'C'), 0x139c),
	VENDOR(('C', 'S', 'O'), 0x1416),
	VENDOR(('A', 'E', 'O'), 0),
};

static void add_patched(void (*add)(const void *, size_t), const uint8_t *base)
{
	for (const struct patch *patch = patches; patch < patches + ARRAY_SIZE(patches); patch++) {
		uint8_t bytes[2 * KMS_EDID_BLOCK] = { 0 };

		memcpy(bytes, base, KMS_EDID_BLOCK);
		memcpy(bytes + patch->offset, patch->bytes, patch->size);
		bytes[EDID_FEATURES] |= EDID_FEATURE_CONTINUOUS;
		bytes[EDID_EXTENSIONS] = 1;
		add(bytes, sizeof(bytes));
	}
}

void fuzz_seeds(void (*add)(const void *bytes, size_t size))
{
	static const char *const modes[] = { "640x480", "1920x1080@144,vrr=48-144", "3840x2160",
					     "7680x4320@60" };

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		struct kms_monitor monitor;

		MUST(describe_monitor_mode(&monitor, "DP-1", modes[i], &(struct kms_refusal){ 0 }) == 0);
		add(monitor.edid, monitor.edid_size);
		if (i == 0)
			add_patched(add, monitor.edid);
		add_as_text(add, &monitor, "edid-decode (hex):\n\n", "", " ");
		add_as_text(add, &monitor, "DP-1 connected\n\tEDID:\n", "", "");
		add_as_text(add, &monitor, "static const uint8_t edid[] = {\n", "0x", ", ");
		kms_monitor_finish(&monitor);
	}
}
