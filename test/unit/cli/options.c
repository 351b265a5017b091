#include "cuse-drm/options/options.h"

#include "test/harness/unit.h"

static struct options options;
static struct options_error error;
static char *words[128];

/* Words are split at spaces. */
static bool parse(const char *line)
{
	static char text[4096];
	size_t count = 0;

	snprintf(text, sizeof(text), "%s", line);
	for (char *rest = text; rest;)
		words[count++] = strsep(&rest, " ");
	words[count] = NULL;
	return options_parse(&options, count, words, &error);
}

static void values_are_read(void **state)
{
	(void)state;
	assert_true(
		parse("run --output DP-1:off --output=DP-2:edid=a=b --clock=fast --stop-after 5 --chaos 0 "
		      "--limit blob-bytes=2M --timeout 1.5 --depth 16 -- a --explain"));
	assert_int_equal(options.outputs.count, 2);
	assert_string_equal(options.outputs.items[1], "DP-2:edid=a=b");
	assert_int_equal(options.clock, OPTION_CLOCK_FAST);
	assert_int_equal(options.stop_after, 5);
	assert_true(options.hold_stdin && options.chaos.given && !options.explain);
	assert_int_equal(options.limits.blob_bytes, 2 << 20);
	assert_int_equal(options.timeout_ms, 1500);
	assert_int_equal(options.depth, 16);
	assert_int_equal(options.operand_count, 2);

	assert_true(parse("wait --timeout 0.0001"));
	assert_int_equal(options.timeout_ms, 1);
	assert_true(parse("serve --cuse --mode 666"));
	assert_int_equal(options.mode, 0666);
	assert_true(parse("step 12 --card 0"));
	assert_true(options.steps == 12 && options.has_card);
	assert_int_equal(options.timeout_ms, OPTIONS_CONTROL_TIMEOUT_MS);
}

static void operands_keep_their_order(void **state)
{
	(void)state;
	assert_true(parse("expect a.png --region 4x3+2+1 --update"));
	assert_string_equal(options.operands[0], "a.png");
	assert_memory_equal(options.regions.items, (&(struct option_region){ 2, 1, 4, 3 }),
			    sizeof(struct option_region));

	assert_true(parse("fault fail --card 1 ATOMIC --count 3"));
	assert_int_equal(options.operand_count, 4);
	assert_string_equal(options.operands[1], "ATOMIC");
	assert_string_equal(options.operands[2], "--count");

	assert_true(parse("run --explain a --help --"));
	assert_true(options.operand_count == 3 && !options.help);
	assert_true(parse("screenshot -- --odd.png"));
	assert_string_equal(options.operands[0], "--odd.png");
}

static void mistakes_are_named(void **state)
{
	static const char *const cases[][2] = {
		{ "run --stop-after 0", "--stop-after takes a whole number from 1 on, not '0'" },
		{ "run --stop-after -1", "not '-1'" },
		{ "run --stop-after 5x", "not '5x'" },
		{ "run --chaos 18446744073709551616", "--chaos" },
		{ "run --cards 9", "from 1 to 8" },
		{ "run --timeout 0", "--timeout" },
		{ "run --timeout .", "--timeout" },
		{ "run --timeout 1,5", "--timeout" },
		{ "run --timeout 5m", "--timeout" },
		{ "run --clock slow", "real, fast or manual" },
		{ "run --depth 10", "8 or 16" },
		{ "run --limit memory=1", "buffer-bytes=N" },
		{ "run --limit objects=0", "objects=" },
		{ "run --limit buffer-bytes=99999999999999G", "buffer-bytes=" },
		{ "run --explain=yes", "takes no value" },
		{ "run --trace=", "needs a value" },
		{ "run --trace --explain", "needs a value" },
		{ "run --stop", "did you mean --stop-after" },
		{ "run -explain", "did you mean --explain" },
		{ "run -x", "no option '-x'; see" },
		{ "run --keep-identity", "need --profile" },
		{ "serve --group video", "need --cuse" },
		{ "serve --cuse --mode 689", "0660" },
		{ "expect a --tolerance 256", "from 0 to 255" },
		{ "expect a --region 0x1+0+0", "WxH+X+Y" },
		{ "expect a --region 1x1+0", "WxH+X+Y" },
		{ "expect a --region 1x1+4294967296+0", "WxH+X+Y" },
		{ "expect a b", "does not expect 'b'" },
		{ "plug DP-1 --edid a --mode b", "not both" },
		{ "wait --dark --frames 1", "--dark" },
		{ "step 0", "`step` takes" },
		{ "seat away", "not 'away'" },
		{ "fault", "needs a fault" },
	};

	(void)state;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		if (parse(cases[i][0]) || !strstr(error.text, cases[i][1]))
			fail_msg("'%s' gave '%s'", cases[i][0], error.text);
}

/* The command sends the words as the parser has left them, so the daemon must read them alike. */
static void parsing_again_changes_nothing(void **state)
{
	static const char *const parts[] = { "--",     "--card",  "1",	       "--output", "DP-1", "a",
					     "--json", "--count", "--idle=20", "-",	   "leave" };
	unsigned seed = 1, accepted = 0;

	(void)state;
	for (unsigned round = 0; round < 20000; round++) {
		const size_t count = 1 + random_below(&seed, 6);
		char *before[8];
		struct options first;

		words[0] = (char *)command_name((enum command)random_below(&seed, COMMAND_COUNT));
		for (size_t i = 1; i < count; i++)
			words[i] = (char *)parts[random_below(&seed, ARRAY_SIZE(parts))];
		words[count] = NULL;
		if (!options_parse(&first, count, words, &error))
			continue;
		accepted++;
		memcpy(before, words, sizeof(before));
		assert_true(options_parse(&options, count, words, &error));
		assert_memory_equal(words, before, sizeof(before));
		assert_int_equal(options.operand_count, first.operand_count);
		assert_ptr_equal(options.output, first.output);
		assert_int_equal(options.card, first.card);
	}
	assert_true(accepted > 1000);
}

/* Giving each limit the default that the manual states changes nothing. */
static void documented_limits_are_the_defaults(void **state)
{
	FILE *page = fopen(SOURCE_DIR "/docs/device.md", "r");
	char line[256], name[32], amount[16];
	struct options defaults;
	size_t count = 0;

	(void)state;
	assert_non_null(page);
	options_init(&defaults, COMMAND_RUN);
	while (fgets(line, sizeof(line), page)) {
		if (sscanf(line, "| `%31[a-z-]` | %15[0-9KMG] |", name, amount) != 2)
			continue;
		snprintf(line, sizeof(line), "run --limit %s=%s", name, amount);
		assert_true(parse(line));
		assert_memory_equal(&options.limits, &defaults.limits, sizeof(defaults.limits));
		count++;
	}
	fclose(page);
	assert_int_equal(count, sizeof(defaults.limits) / sizeof(defaults.limits.objects));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(values_are_read),
		cmocka_unit_test(operands_keep_their_order),
		cmocka_unit_test(mistakes_are_named),
		cmocka_unit_test(parsing_again_changes_nothing),
		cmocka_unit_test(documented_limits_are_the_defaults),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
