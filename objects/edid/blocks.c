/* Which blocks of an EDID count. */
#include "objects/edid/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEADER_SIZE (sizeof(EDID_HEADER) - 1)
#define REPAIRABLE_HEADER_BYTES 2

void edid_note_flaw(struct kms_edid *edid, const char *format, ...)
{
	char *all = edid->flaw.text;
	const size_t used = strlen(all);
	char sentence[sizeof(edid->flaw.text)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(sentence, sizeof(sentence), format, arguments);
	va_end(arguments);
	if (strstr(all, sentence))
		return;
	if (used == 0)
		edid->flaw.rule = format;
	else if (used + 2 + strlen(sentence) >= sizeof(edid->flaw.text))
		return;
	strcat(strcat(all, used ? "; " : ""), sentence);
}

static int check_base(struct kms_edid *edid, uint8_t *base, struct kms_refusal *why)
{
	size_t wrong = 0;

	for (size_t i = 0; i < HEADER_SIZE; i++)
		wrong += base[i] != (uint8_t)EDID_HEADER[i];
	if (wrong > REPAIRABLE_HEADER_BYTES)
		return refuse(why, EINVAL, "the EDID does not start with the header 00 ff ff ff ff ff ff 00");
	if (wrong)
		edid_note_flaw(edid, "the header is damaged, and was repaired");
	memcpy(base, EDID_HEADER, HEADER_SIZE);

	const uint8_t checksum = edid_checksum(base, EDID_CHECKSUM);
	if (base[EDID_CHECKSUM] != checksum)
		return refuse(
			why, EINVAL,
			"the checksum of the EDID's base block (byte 127) is 0x%02x but should be 0x%02x, so Linux would use none of it",
			base[EDID_CHECKSUM], checksum);
	if (base[EDID_VERSION] != 1)
		return refuse(why, EINVAL, "the EDID has version %u, and Linux reads only version 1",
			      base[EDID_VERSION]);
	return 0;
}

static bool check_extension(struct kms_edid *edid, const uint8_t *block, size_t index)
{
	const uint8_t checksum = edid_checksum(block, EDID_CHECKSUM);
	/* Switches and receivers edit CTA blocks and forget the checksum, so Linux forgives it there. */
	const bool forgiven = block[0] == EDID_CTA;

	if (block[EDID_CHECKSUM] == checksum)
		return true;
	edid_note_flaw(edid, "the checksum of block %zu is 0x%02x but should be 0x%02x, %s", index,
		       block[EDID_CHECKSUM], checksum,
		       forgiven ? "which Linux forgives in a CTA block" : "so the block is left out");
	return forgiven;
}

/* HDMI 2.1 monitors declare one extension for old sources, and the true count in its first data block. */
static size_t declared_blocks(const uint8_t *bytes, size_t present)
{
	const size_t count = 1 + (size_t)bytes[EDID_EXTENSIONS];

	if (count == 1 || present == 1)
		return count;

	const uint8_t *cta = bytes + KMS_EDID_BLOCK;
	if (cta[0] != EDID_CTA || cta[1] < 3 || cta[2] < 7 || cta[2] > 127 || cta[4] >> 5 != CTA_EXTENDED ||
	    (cta[4] & 0x1f) < 2 || cta[5] != CTA_COUNT_OVERRIDE || cta[6] == 0)
		return count;
	return 1 + (size_t)cta[6];
}

int edid_keep_blocks(struct kms_edid *edid, const uint8_t *bytes, size_t size, struct kms_refusal *why)
{
	const size_t present = size / KMS_EDID_BLOCK;

	if (present == 0)
		return refuse(why, EINVAL, "the EDID has %zu bytes, and its base block alone needs %d", size,
			      KMS_EDID_BLOCK);

	const size_t declared = declared_blocks(bytes, present);
	const size_t wanted = min_u64(declared, present);
	uint8_t *kept = edid->bytes = malloc(wanted * KMS_EDID_BLOCK);
	if (!kept)
		return refuse_no_memory(why);
	memcpy(kept, bytes, KMS_EDID_BLOCK);
	int ret = check_base(edid, kept, why);
	if (ret < 0)
		return ret;

	if (declared != present)
		edid_note_flaw(edid,
			       "the block count is wrong: it declares %zu and holds %zu, so %zu %s used",
			       declared, present, wanted, wanted == 1 ? "is" : "are");
	if (size % KMS_EDID_BLOCK)
		edid_note_flaw(edid, "the last %zu bytes are not a whole block, and are left out",
			       size % KMS_EDID_BLOCK);

	size_t count = 1;
	for (size_t i = 1; i < wanted; i++) {
		const uint8_t *block = bytes + i * KMS_EDID_BLOCK;

		if (check_extension(edid, block, i))
			memcpy(kept + count++ * KMS_EDID_BLOCK, block, KMS_EDID_BLOCK);
	}
	if (count != declared) {
		kept[EDID_EXTENSIONS] = (uint8_t)(count - 1);
		kept[EDID_CHECKSUM] = edid_checksum(kept, EDID_CHECKSUM);
	}
	edid->size = count * KMS_EDID_BLOCK;
	return 0;
}
