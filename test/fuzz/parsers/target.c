#include "test/fuzz/parsers/target.h"

#include <event2/event.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cuse-drm/node/registry.h"
#include "cuse-drm/options/options.h"
#include "cuse-drm/seat/seat.h"
#include "objects/card/card.h"
#include "objects/kms/connector.h"
#include "test/unit/cuse/kernel.h"

#define PATIENCE_MS 10000

void parser_finding(const char *file, int line, const char *condition)
{
	fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, condition);
	abort();
}

void parser_skip(const char *reason)
{
	const char *ci = getenv("CI");

	printf("SKIP: %s\n", reason);
	exit(ci && strcmp(ci, "true") == 0 ? EXIT_FAILURE : 77);
}

bool parser_accepted(int result, const struct kms_refusal *why)
{
	MUST(result <= 0 && result > -4096);
	MUST(result == 0 || (why->text[0] && memchr(why->text, '\0', sizeof(why->text))));
	return result == 0;
}

size_t parser_take(struct parser_input *input, void *to, size_t size)
{
	const size_t taken = (size_t)min_u64(size, input->left);

	memset(to, 0, size);
	if (taken) {
		memcpy(to, input->at, taken);
		input->at += taken;
		input->left -= taken;
	}
	return taken;
}

struct kms_clock *parser_clock(void)
{
	static struct kms_clock clock;

	if (!clock.ops)
		kms_clock_init(&clock, &kernel_still_clock);
	return &clock;
}

void parser_try_cards(struct describe_cards *cards)
{
	MUST(cards->count > 0 && cards->count <= MAX_CARDS);
	for (size_t i = 0; i < cards->count; i++) {
		struct kms_device *device = NULL;
		struct kms_refusal why = { 0 };

		if (kms_device_create(cards->configs[i], parser_clock(), &device, &why) < 0)
			parser_finding(__FILE__, __LINE__, why.text);
		cards->configs[i] = NULL;
		kms_device_shut_down(device);
		kms_device_destroy(device);
	}
	describe_cards_finish(cards);
}

struct daemon *parser_start_daemon(enum option_clock clock)
{
	static struct options options;

	options_init(&options, COMMAND_RUN);
	options.clock = clock;
	options.render_node = options.udmabuf = options.fbdev = true;
	options.outputs = (struct option_list){ { "HDMI-A-1:64x48", "DP-1:off", "eDP-1:off" }, 3 };
	options.inputs = (struct option_list){ { "keyboard,mouse,touchscreen,lid" }, 1 };
	options.limits.buffer_bytes = options.limits.blob_bytes = options.limits.message_bytes = 1 << 20;
	options.limits.open_files = 16;
	signal(SIGPIPE, SIG_IGN);

	struct daemon *daemon = daemon_create(&options);

	MUST(daemon);
	daemon->context.cards[0]->connectors[2]->config.max_brightness = 100;
	MUST(daemon_start(daemon));
	return daemon;
}

void parser_turn_loop(struct daemon *daemon, int turns)
{
	while (turns-- > 0) {
		kms_clock_dispatch(&daemon->context.clock);
		MUST(event_base_loop(daemon->context.loop, EVLOOP_ONCE | EVLOOP_NONBLOCK) >= 0);
	}
	MUST(!daemon->context.failed);
}

static bool is_empty(struct daemon *daemon, bool nor_any_pipe)
{
	parser_turn_loop(daemon, 2);

	const bool taken = seat_is_taken(daemon->seat);

	descriptors_sync(daemon->descriptors);
	for (size_t i = 0; nor_any_pipe && i < HASH_BUCKETS; i++)
		if (!kms_list_empty(&daemon->descriptors->pipes.buckets[i]))
			return false;
	return !taken && kms_list_empty(&daemon->context.cards[0]->files);
}

/* The daemon closes its copies of descriptors in another thread. */
void parser_await_empty(struct daemon *daemon, bool nor_any_pipe)
{
	for (int waited_ms = 0; !is_empty(daemon, nor_any_pipe); waited_ms++) {
		MUST(waited_ms < PATIENCE_MS);
		usleep(1000);
	}
}
