/* Monitors whose EDID Linux does not take at its word, as far as that shows in modes and properties. */
#include "objects/edid/reader.h"

#include <string.h>

static const struct quirk {
	char vendor[4];
	uint16_t first, last; /* product codes */
	uint32_t quirks;
	const char *model; /* where the code is not enough */
} quirks[] = {
	{ "ACR", 0xad46, 0xad46, QUIRK_PREFER_LARGE_60, NULL },
	{ "API", 0x7602, 0x7602, QUIRK_PREFER_LARGE_60, NULL },
	{ "EPI", 0x2028, 0x2028, QUIRK_PREFER_LARGE_60, NULL },
	{ "MAX", 0x05ec, 0x05ec, QUIRK_PREFER_LARGE_60, NULL },
	{ "MAX", 0x077e, 0x077e, QUIRK_PREFER_LARGE_60, NULL },
	{ "SAM", 0x0254, 0x0254, QUIRK_PREFER_LARGE_60, NULL },
	{ "SAM", 0x027e, 0x027e, QUIRK_PREFER_LARGE_60, NULL },
	{ "FCM", 0x3520, 0x3520, QUIRK_PREFER_LARGE_75, NULL },
	{ "MED", 0x07b8, 0x07b8, QUIRK_PREFER_LARGE_75, NULL },
	{ "EPI", 0xe780, 0xe780, QUIRK_CLOCK_TOO_HIGH, NULL },
	{ "SAM", 0x021d, 0x021d, QUIRK_POSITIVE_SYNC, NULL },
	{ "VSC", 0x139c, 0x139c, QUIRK_REDUCED_BLANKING, NULL },
	{ "CSO", 0x1416, 0x1416, QUIRK_DISPLAYID_CHECKSUM, "MNE007ZA1-5" },
	/* Headsets. */
	{ "ACR", 0x7fce, 0x7fce, QUIRK_NON_DESKTOP, NULL },
	{ "AUO", 0x1111, 0x1111, QUIRK_NON_DESKTOP, NULL },
	{ "AUS", 0xc102, 0xc102, QUIRK_NON_DESKTOP, NULL },
	{ "DEL", 0x7fce, 0x7fce, QUIRK_NON_DESKTOP, NULL },
	{ "FUJ", 0x1970, 0x1970, QUIRK_NON_DESKTOP, NULL },
	{ "HVR", 0xaa01, 0xaa02, QUIRK_NON_DESKTOP, NULL },
	{ "LEN", 0x0408, 0x0408, QUIRK_NON_DESKTOP, NULL },
	{ "OVR", 0x0001, 0x0001, QUIRK_NON_DESKTOP, NULL },
	{ "OVR", 0x0003, 0x0004, QUIRK_NON_DESKTOP, NULL },
	{ "OVR", 0x0012, 0x0012, QUIRK_NON_DESKTOP, NULL },
	{ "SEC", 0x144a, 0x144a, QUIRK_NON_DESKTOP, NULL },
	{ "SEN", 0x1019, 0x1019, QUIRK_NON_DESKTOP, NULL },
	{ "SNY", 0x0704, 0x0704, QUIRK_NON_DESKTOP, NULL },
	{ "SVR", 0x1019, 0x1019, QUIRK_NON_DESKTOP, NULL },
	{ "VLV", 0x91a8, 0x91a8, QUIRK_NON_DESKTOP, NULL },
	{ "VLV", 0x91b0, 0x91bf, QUIRK_NON_DESKTOP, NULL },
};

static const struct {
	char vendor[4];
	uint16_t product, bpc;
} depths[] = {
	{ "AEO", 0x0000, 6 }, { "BOE", 0x0771, 6 },  { "BOE", 0x078b, 6 },  { "CPT", 0x17df, 6 },
	{ "SDC", 0x3652, 6 }, { "SDC", 0x4852, 6 },  { "BNQ", 0x78d6, 8 },  { "ETR", 0x3648, 8 },
	{ "SEC", 0xd033, 8 }, { "LGD", 0x02fc, 10 }, { "SNY", 0x2541, 12 },
};

static bool has_text(const struct edid_reader *reader, enum edid_descriptor type, const char *wanted)
{
	const uint8_t *descriptor;
	char text[EDID_TEXT + 1];

	for (size_t at = 0; (descriptor = edid_next_descriptor(reader, type, &at));) {
		edid_descriptor_text(descriptor, text);
		if (strcmp(text, wanted) == 0)
			return true;
	}
	return false;
}

void edid_find_quirks(struct edid_reader *reader)
{
	const uint16_t vendor = __builtin_bswap16(edid_u16(reader->base + EDID_VENDOR));
	const uint16_t product = edid_u16(reader->base + EDID_PRODUCT);

	for (const struct quirk *quirk = quirks; quirk < quirks + ARRAY_SIZE(quirks); quirk++) {
		if (vendor != edid_vendor_code(quirk->vendor) || product < quirk->first ||
		    product > quirk->last)
			continue;
		if (!quirk->model || has_text(reader, EDID_NAME, quirk->model) ||
		    has_text(reader, EDID_STRING, quirk->model))
			reader->quirks = quirk->quirks;
	}
	for (size_t i = 0; i < ARRAY_SIZE(depths); i++)
		if (vendor == edid_vendor_code(depths[i].vendor) && product == depths[i].product)
			reader->forced_bpc = depths[i].bpc;
}
