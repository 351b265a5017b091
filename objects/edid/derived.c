/* The modes that an EDID gives only a size and rate or a range for, and the range itself. */
#include "objects/edid/reader.h"

/* How the monitor wants timings to be computed, by all its range descriptors. */
struct formulas {
	bool reduced;		   /* it takes reduced blanking */
	enum edid_formula formula; /* for standard timings; EDID_LIMITS_ONLY: none */
	uint32_t break_khz;	   /* above this line rate, `curve` holds */
	struct kms_gtf_curve curve;
};

struct range {
	uint32_t min_hz, max_hz, min_khz, max_khz;
	uint32_t max_clock_khz, max_width; /* 0: any */
};

static struct formulas find_formulas(const struct edid_reader *reader)
{
	struct formulas found = { .formula = EDID_CVT };
	const uint8_t *d;

	for (size_t at = 0; (d = edid_next_descriptor(reader, EDID_RANGE, &at));) {
		if (d[10] == EDID_GTF || d[10] == EDID_GTF_SECONDARY || d[10] == EDID_CVT)
			found.formula = d[10];
		if (d[10] == EDID_CVT && d[15] & 0x10)
			found.reduced = true;
		if (d[10] == EDID_GTF_SECONDARY) {
			found.break_khz = d[12] * 2u;
			found.curve = (struct kms_gtf_curve){ edid_u16(d + 14), d[13], d[16], d[17] };
		}
	}
	if (reader->revision >= 4)
		return found;

	found.reduced = reader->base[EDID_INPUT] & EDID_INPUT_DIGITAL;
	if (reader->revision == 3 && found.break_khz)
		found.formula = EDID_GTF_SECONDARY;
	else
		found.formula = reader->revision >= 2 ? EDID_GTF : EDID_LIMITS_ONLY;
	return found;
}

static struct range decode_range(const struct edid_reader *reader, const uint8_t *d)
{
	const uint8_t offsets = reader->revision >= 4 ? d[4] : 0;
	const bool cvt = reader->revision >= 4 && d[10] == EDID_CVT;
	struct range range = {
		.min_hz = d[5] + (offsets & 1 ? 255u : 0),
		.max_hz = d[6] + (offsets & 2 ? 255u : 0),
		.min_khz = d[7] + (offsets & 4 ? 255u : 0),
		.max_khz = d[8] + (offsets & 8 ? 255u : 0),
	};

	/* The limit is in tens of MHz. CVT refines it; without that, Linux allows for rounding. */
	if (d[9] != 0 && d[9] != 255)
		range.max_clock_khz = cvt ? d[9] * 10000u - (d[12] >> 2) * 250u : d[9] * 10000u + 5001;
	if (cvt && d[13])
		range.max_width = 8 * (d[13] + 256 * (d[12] & 3u));
	return range;
}

void edid_read_vrr_range(struct edid_reader *reader)
{
	const uint8_t *d;

	if (reader->revision < 4 || !(reader->base[EDID_FEATURES] & EDID_FEATURE_CONTINUOUS))
		return;
	for (size_t at = 0; (d = edid_next_descriptor(reader, EDID_RANGE, &at));) {
		const struct range range = decode_range(reader, d);

		if (d[10] == EDID_LIMITS_ONLY && range.min_hz > 0 && range.min_hz < range.max_hz) {
			reader->edid->vrr_min_hz = range.min_hz;
			reader->edid->vrr_max_hz = range.max_hz;
		}
	}
}

static uint32_t line_khz(const struct drm_mode_modeinfo *mode)
{
	return mode->htotal ? (mode->clock + mode->htotal / 2u) / mode->htotal : 0;
}

static struct drm_mode_modeinfo compute(const struct formulas *formulas, enum edid_formula formula,
					uint32_t width, uint32_t height, uint32_t hz, bool reduced)
{
	if (formula == EDID_CVT)
		return kms_mode_cvt(width, height, hz, reduced);

	const struct drm_mode_modeinfo mode = kms_mode_gtf(width, height, hz, NULL);
	if (formula == EDID_GTF_SECONDARY && line_khz(&mode) > formulas->break_khz)
		return kms_mode_gtf(width, height, hz, &formulas->curve);
	return mode;
}

/* The formulas count in cells of 8 pixels, which cannot give the 1366 of many panels. */
static void narrow_to_1366(struct drm_mode_modeinfo *mode)
{
	mode->hdisplay = 1366;
	mode->hsync_start--;
	mode->hsync_end--;
}

static bool is_listed(const struct edid_reader *reader, uint32_t width, uint32_t height, uint32_t hz)
{
	const struct kms_mode_list *list = &reader->edid->modes;

	for (size_t i = 0; i < list->count; i++)
		if (list->modes[i].hdisplay == width && list->modes[i].vdisplay == height &&
		    list->modes[i].vrefresh == hz)
			return true;
	return false;
}

bool edid_decode_standard(const uint8_t code[2], uint8_t revision, uint32_t *width, uint32_t *height,
			  uint32_t *hz)
{
	static const uint32_t ratios[][2] = { { 16, 10 }, { 4, 3 }, { 5, 4 }, { 16, 9 } };
	const uint32_t ratio = code[1] >> 6;

	if (code[0] == code[1] && (code[0] <= 1 || code[0] == ' '))
		return false;
	*width = (code[0] + 31u) * 8;
	*height = ratio == 0 && revision < 3 ? *width : *width * ratios[ratio][1] / ratios[ratio][0];
	*hz = 60 + (code[1] & 0x3fu);
	return true;
}

static void add_standard(struct edid_reader *reader, const struct formulas *formulas, const uint8_t *code)
{
	struct drm_mode_modeinfo mode;
	uint32_t width, height, hz;

	if (!edid_decode_standard(code, reader->revision, &width, &height, &hz))
		return;

	const bool means_1366 =
		hz == 60 && ((width == 1360 && height == 765) || (width == 1368 && height == 769));
	if (means_1366) {
		width = 1366;
		height = 768;
	}
	if (is_listed(reader, width, height, hz))
		return;

	if (means_1366) {
		mode = kms_mode_cvt(width, height, hz, false);
		narrow_to_1366(&mode); /* Linux leaves its name at "1360x768" */
	} else if (!(formulas->reduced && kms_mode_find_dmt(&mode, width, height, hz, true)) &&
		   !kms_mode_find_dmt(&mode, width, height, hz, false)) {
		if (formulas->formula == EDID_LIMITS_ONLY)
			return;
		mode = compute(formulas, formulas->formula, width, height, hz, false);
	}
	edid_add_mode(reader, &mode);
}

void edid_add_standard(struct edid_reader *reader)
{
	const struct formulas formulas = find_formulas(reader);
	const uint8_t *d;

	for (size_t i = 0; i < 8; i++)
		add_standard(reader, &formulas, reader->base + EDID_STANDARD + 2 * i);
	if (reader->revision < 1)
		return;
	for (size_t at = 0; (d = edid_next_descriptor(reader, EDID_MORE_STANDARD, &at));)
		for (size_t i = 0; i < 6; i++)
			add_standard(reader, &formulas, d + 5 + 2 * i);
}

static void add_cvt_code(struct edid_reader *reader, const uint8_t *code)
{
	static const uint32_t ratios[][2] = { { 4, 3 }, { 16, 9 }, { 16, 10 }, { 15, 9 } };
	static const uint32_t rates[] = { [1] = 85, [2] = 75, [3] = 60, [4] = 50 };
	const uint32_t height = 2 * (1 + (code[0] | (code[1] & 0xf0u) << 4));
	const uint32_t *ratio = ratios[code[1] >> 2 & 3];

	/* Linux passes over bit 0, which stands for reduced blanking. */
	kms_for_each_bit(bit, code[2] & 0x1eu) {
		const struct drm_mode_modeinfo mode =
			kms_mode_cvt(height * ratio[0] / ratio[1], height, rates[bit], false);

		edid_add_mode(reader, &mode);
	}
}

void edid_add_cvt_codes(struct edid_reader *reader)
{
	const uint8_t *d;

	if (reader->revision < 3)
		return;
	/* The standard has the codes from byte 6 on, after a version. Linux starts at the version. */
	for (size_t at = 0; (d = edid_next_descriptor(reader, EDID_CVT_CODES, &at));)
		for (size_t i = 0; i < 4; i++)
			add_cvt_code(reader, d + 5 + 3 * i);
}

/* A mode is inferred only where it is new, in range, and no larger than one that the monitor lists. */
static void infer(struct edid_reader *reader, const struct formulas *formulas, const struct range *range,
		  const struct drm_mode_modeinfo *mode)
{
	const struct kms_mode_list *list = &reader->edid->modes;

	if (line_khz(mode) < range->min_khz || line_khz(mode) > range->max_khz ||
	    mode->vrefresh < range->min_hz || mode->vrefresh > range->max_hz ||
	    (range->max_clock_khz && mode->clock > range->max_clock_khz) ||
	    (range->max_width && mode->hdisplay > range->max_width) ||
	    (kms_mode_is_reduced(mode) && !formulas->reduced) ||
	    is_listed(reader, mode->hdisplay, mode->vdisplay, mode->vrefresh))
		return;
	for (size_t i = 0; i < list->count; i++) {
		if (mode->hdisplay <= list->modes[i].hdisplay && mode->vdisplay <= list->modes[i].vdisplay) {
			edid_add_mode(reader, mode);
			return;
		}
	}
}

static void infer_from_range(struct edid_reader *reader, const struct formulas *formulas, const uint8_t *d)
{
	static const uint16_t sizes[][2] = { { 1024, 576 },  { 1366, 768 },  { 1600, 900 }, { 1680, 945 },
					     { 1920, 1080 }, { 2048, 1152 }, { 2048, 1536 } };
	const struct range range = decode_range(reader, d);
	const bool gtf = (d[10] == EDID_GTF || d[10] == EDID_GTF_SECONDARY) && reader->revision >= 2;
	const bool cvt = d[10] == EDID_CVT && reader->revision >= 4;
	struct drm_mode_modeinfo mode;

	for (size_t i = 0; kms_mode_dmt_at(&mode, i); i++)
		infer(reader, formulas, &range, &mode);
	if (!gtf && !cvt)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		mode = compute(formulas, d[10], sizes[i][0], sizes[i][1], 60, formulas->reduced);
		if (mode.hdisplay == 1368) {
			narrow_to_1366(&mode);
			kms_mode_label(&mode);
		}
		infer(reader, formulas, &range, &mode);
	}
}

void edid_add_inferred(struct edid_reader *reader)
{
	const struct formulas formulas = find_formulas(reader);
	const uint8_t *d;

	if (reader->revision < 1 || !(reader->base[EDID_FEATURES] & EDID_FEATURE_CONTINUOUS))
		return;
	for (size_t at = 0; (d = edid_next_descriptor(reader, EDID_RANGE, &at));)
		infer_from_range(reader, &formulas, d);
}
