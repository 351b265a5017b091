/* The values of options, from text. */
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include "cuse-drm/options/table.h"
#include "cuse-drm/util/text.h"

#define MAX_SECONDS 1000000000

bool options_fail(struct options_error *error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error->text, sizeof(error->text), format, arguments);
	va_end(arguments);
	return false;
}

static bool take(const char **text, char letter)
{
	if (**text != letter)
		return false;
	++*text;
	return true;
}

bool option_read_number(const char *what, const char *text, uint64_t min, uint64_t max, uint64_t *number,
			struct options_error *error)
{
	if (text_read_number(text, min, max, number))
		return true;
	if (max >= INT64_MAX)
		return options_fail(error, "%s takes a whole number from %" PRIu64 " on, not '%s'", what, min,
				    text);
	return options_fail(error, "%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", what,
			    min, max, text);
}

bool option_read_times(const char *what, const char *text, uint64_t min, uint64_t max, uint32_t *number,
		       struct options_error *error)
{
	uint64_t value;

	if (!text_read_number(text, min, max, &value))
		return options_fail(error,
				    "%s is '%.64s', and must be a whole number from %" PRIu64 " to %" PRIu64,
				    what, text, min, max);
	*number = (uint32_t)value;
	return true;
}

/* What is less than a millisecond is rounded up. */
static bool read_seconds(const char *text, uint64_t *ms)
{
	uint64_t seconds = 0;
	bool more = false;

	if ((*text != '.' && !text_take_digits(&text, 10, &seconds)) || seconds > MAX_SECONDS)
		return false;
	*ms = seconds * 1000;
	if (take(&text, '.'))
		for (uint64_t worth = 100; *text >= '0' && *text <= '9'; text++, worth /= 10) {
			*ms += worth * (uint64_t)(*text - '0');
			more |= !worth && *text != '0';
		}
	*ms += more;
	take(&text, 's');
	return !*text && *ms;
}

static bool read_region(const char *text, struct option_region *region)
{
	uint64_t width, height, x = 0, y = 0;

	if (!text_take_digits(&text, 10, &width) || !take(&text, 'x') ||
	    !text_take_digits(&text, 10, &height))
		return false;
	if (take(&text, '+') &&
	    !(text_take_digits(&text, 10, &x) && take(&text, '+') && text_take_digits(&text, 10, &y)))
		return false;
	*region = (struct option_region){ (uint32_t)x, (uint32_t)y, (uint32_t)width, (uint32_t)height };
	return !*text && width && height && (width | height | x | y) <= UINT16_MAX;
}

const char *option_clock_name(enum option_clock clock)
{
	static const char *const names[] = { "real", "fast", "manual" };

	return names[clock];
}

static bool read_clock(const char *text, enum option_clock *clock)
{
	for (*clock = 0; *clock <= OPTION_CLOCK_MANUAL; ++*clock)
		if (strcmp(text, option_clock_name(*clock)) == 0)
			return true;
	return false;
}

static bool read_intercept(const char *text, enum option_intercept *intercept)
{
	static const char *const names[] = { "auto", "library", "syscalls" };

	for (*intercept = 0; *intercept < ARRAY_SIZE(names); ++*intercept)
		if (strcmp(text, names[*intercept]) == 0)
			return true;
	return false;
}

/* A number with K, M or G, as powers of 1024. */
static bool read_amount(const char *text, uint64_t *amount)
{
	if (!text_take_digits(&text, 10, amount))
		return false;

	const int shift = take(&text, 'K') ? 10 : take(&text, 'M') ? 20 : take(&text, 'G') ? 30 : 0;

	if (*text || !*amount || *amount > (uint64_t)INT64_MAX >> shift)
		return false;
	*amount <<= shift;
	return true;
}

static bool read_limit(const char *text, struct option_limits *limits, struct options_error *error)
{
	const struct {
		const char *name;
		uint64_t *value;
	} known[] = {
		{ "buffer-bytes=", &limits->buffer_bytes },
		{ "blob-bytes=", &limits->blob_bytes },
		{ "objects=", &limits->objects },
		{ "open-files=", &limits->open_files },
		{ "message-bytes=", &limits->message_bytes },
		{ "input-bytes=", &limits->input_bytes },
		{ "input-depth=", &limits->input_depth },
		{ "record-bytes=", &limits->record_bytes },
	};
	char names[160] = "";

	for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
		const size_t length = strlen(known[i].name), used = strlen(names);

		if (strncmp(text, known[i].name, length) == 0)
			return read_amount(text + length, known[i].value) ||
			       options_fail(error, "--limit %s takes an amount such as 500 or 64M, not '%s'",
					    known[i].name, text + length);
		snprintf(names + used, sizeof(names) - used, "%sN, ", known[i].name);
	}
	return options_fail(error, "--limit takes one of %snot '%s'", names, text);
}

const char *const option_sign_names[SIGN_COUNT] = { "running", "lit", "flipping", "calm", "tidy" };

struct sign_list option_sign_list(uint32_t signs)
{
	struct sign_list list = { "" };

	for (uint32_t i = 0; i < SIGN_COUNT; i++)
		if (signs & kms_bit(i))
			text_append_item(list.text, sizeof(list.text), option_sign_names[i]);
	return list;
}

static bool read_signs(const char *text, uint32_t *signs)
{
	*signs = 0;
	do {
		const size_t length = strcspn(text, ",");
		uint32_t sign = 0;

		while (sign < SIGN_COUNT && (strlen(option_sign_names[sign]) != length ||
					     strncmp(text, option_sign_names[sign], length) != 0))
			sign++;
		if (sign == SIGN_COUNT)
			return false;
		*signs |= kms_bit(sign);
		text += length;
	} while (*text++);
	return true;
}

static bool has_room(size_t count, const char *flag, struct options_error *error)
{
	return count < OPTIONS_MAX_REPEATS ||
	       options_fail(error, "%s is given more than %d times", flag, OPTIONS_MAX_REPEATS);
}

bool option_set(struct options *options, const struct option_row *row, const char *text,
		struct options_error *error)
{
	void *field = (char *)options + row->offset;
	struct option_list *list = field;
	struct option_regions *regions = field;
	const char *rest = text;
	uint64_t number = 0;
	char flag[32];

	snprintf(flag, sizeof(flag), "--%s", row->name);
	switch (row->kind) {
	case OPTION_FLAG:
		*(bool *)field = true;
		return true;
	case OPTION_TEXT:
		*(const char **)field = text;
		return true;
	case OPTION_LIST:
		if (!has_room(list->count, flag, error))
			return false;
		list->items[list->count++] = text;
		return true;
	case OPTION_CARD:
		options->has_card = true;
		/* fall through */
	case OPTION_U32:
		if (!option_read_number(flag, text, row->min, row->max, &number, error))
			return false;
		*(uint32_t *)field = (uint32_t)number;
		return true;
	case OPTION_U64:
		return option_read_number(flag, text, row->min, row->max, field, error);
	case OPTION_TIMES:
		*(uint32_t *)field = OPTIONS_ALL;
		return (strstr(row->value, "|all") && strcmp(text, "all") == 0) ||
		       option_read_times(flag, text, row->min, row->max, field, error);
	case OPTION_SEED:
	case OPTION_BOUND:
		((struct option_number *)field)->given = true;
		return option_read_number(flag, text, 0, UINT64_MAX, &((struct option_number *)field)->value,
					  error);
	case OPTION_SECONDS:
		return read_seconds(text, field) ||
		       options_fail(error, "%s takes seconds above 0, such as 30 or 0.5, not '%s'", flag,
				    text);
	case OPTION_SIGNS:
		return read_signs(text, field) ||
		       options_fail(error, "%s takes some of running,lit,flipping,calm,tidy, not '%s'", flag,
				    text);
	case OPTION_OCTAL:
		if (!text_take_digits(&rest, 8, &number) || *rest || number > 0777)
			return options_fail(error, "%s takes permissions such as 0660, not '%s'%s", flag,
					    text, strchr(text, 'x') ? "; " OPTIONS_MONITOR_HINT : "");
		*(uint32_t *)field = (uint32_t)number;
		return true;
	case OPTION_DEPTH:
		*(uint32_t *)field = strcmp(text, "8") == 0 ? 8 : strcmp(text, "16") == 0 ? 16 : 0;
		return *(uint32_t *)field || options_fail(error, "%s takes 8 or 16, not '%s'", flag, text);
	case OPTION_CLOCK:
		return read_clock(text, field) ||
		       options_fail(error, "%s takes real, fast or manual, not '%s'", flag, text);
	case OPTION_INTERCEPT:
		return read_intercept(text, field) ||
		       options_fail(error, "%s takes auto, library or syscalls, not '%s'", flag, text);
	case OPTION_REGION:
		if (!has_room(regions->count, flag, error))
			return false;
		return read_region(text, &regions->items[regions->count++]) ||
		       options_fail(error, "%s takes WxH+X+Y, such as 640x480+0+32, not '%s'", flag, text);
	case OPTION_LIMIT:
		return read_limit(text, field, error);
	}
	return false;
}
