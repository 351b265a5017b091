#include "cuse-drm/base/context.h"

#include <event2/event.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "cuse-drm/util/text.h"
#include "objects/card/console.h"

static uint64_t now(struct kms_clock *clock)
{
	struct timespec time;

	(void)clock;
	clock_gettime(CLOCK_MONOTONIC, &time);
	return (uint64_t)time.tv_sec * NS_PER_S + (uint64_t)time.tv_nsec;
}

static void wake_at(struct kms_clock *clock, uint64_t deadline)
{
	const struct context *context = container_of(clock, struct context, clock);
	struct itimerspec when = { 0 }; /* disarms it */

	if (deadline != KMS_NEVER) {
		deadline = max_u64(deadline, 1);
		when.it_value.tv_sec = (time_t)(deadline / NS_PER_S);
		when.it_value.tv_nsec = (long)(deadline % NS_PER_S);
	}
	timerfd_settime(context->timer_fd, TFD_TIMER_ABSTIME, &when, NULL);
}

/* The timer needs no read(): the clock always ends by setting it anew, which clears it. */
static void on_timer(evutil_socket_t fd, short what, void *data)
{
	struct context *context = data;

	(void)fd;
	(void)what;
	kms_clock_dispatch(&context->clock);
}

bool context_init(struct context *context, const struct options *options)
{
	static const struct kms_clock_ops ops = { .now = now, .wake_at = wake_at };
	struct event_config *config = event_config_new();

	*context = (struct context){ .options = options };
	stream_init(&context->stream);
	kms_list_init(&context->watches);
	kms_clock_init(&context->clock, &ops);
	if (config) {
		event_config_set_flag(config, EVENT_BASE_FLAG_NOLOCK | EVENT_BASE_FLAG_IGNORE_ENV);
		context->loop = event_base_new_with_config(config);
		event_config_free(config);
	}
	context->timer_fd = context->loop ? timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK) : -1;
	if (context->timer_fd >= 0)
		context->timer_event =
			event_new(context->loop, context->timer_fd, EV_READ | EV_PERSIST, on_timer, context);
	if (context->timer_event && event_add(context->timer_event, NULL) == 0)
		return true;
	daemon_log("cannot make %s: %s", context->loop ? "a timer" : "an event loop", strerror(errno));
	return false;
}

void context_finish(struct context *context)
{
	if (context->timer_event)
		event_free(context->timer_event);
	if (context->timer_fd >= 0)
		close(context->timer_fd);
	if (context->loop)
		event_base_free(context->loop);
}

void context_timer_start(struct context *context, struct kms_timer *timer, uint64_t ms,
			 void (*fire)(struct kms_timer *timer))
{
	kms_timer_start(&context->clock, timer, kms_clock_now(&context->clock) + ms * NS_PER_MS, fire);
}

void context_fail(struct context *context, const char *format, ...)
{
	va_list arguments;

	daemon_log_keep_all();
	va_start(arguments, format);
	daemon_log_list(format, arguments);
	va_end(arguments);
	va_start(arguments, format);
	if (!context->failed)
		vsnprintf(context->failure, sizeof(context->failure), format, arguments);
	va_end(arguments);
	context->failed = true;
	event_base_loopbreak(context->loop);
}

/* Only a CUSE daemon serves other users than those whom its owner has let in. */
bool context_trusts(const struct context *context, uid_t uid)
{
	return !context->options->cuse || uid == 0 || uid == geteuid();
}

size_t context_card_index(const struct context *context, const struct kms_device *card)
{
	size_t index = 0;

	while (context->cards[index] != card)
		index++;
	return index;
}

struct kms_device *context_card(const struct context *context, size_t number)
{
	for (size_t i = context->card_count; i-- > 0;)
		if (context->cards[i]->config->number == number)
			return context->cards[i];
	return NULL;
}

int context_refuse_card(const struct context *context, size_t number, struct kms_refusal *why)
{
	char names[MAX_CARDS * 16] = "", name[16];

	for (size_t i = 0; i < context->card_count; i++) {
		snprintf(name, sizeof(name), "card %u", context->cards[i]->config->number);
		if (!context->cards[i]->unplugged)
			text_append_item(names, sizeof(names), name);
	}
	return refuse(why, ENOENT, "there is no card %zu; the device has %s", number,
		      names[0] ? names : "none");
}

struct kms_device *context_default_card(const struct context *context)
{
	for (size_t i = 0; i < context->card_count; i++)
		if (!context->cards[i]->unplugged && !context->cards[i]->config->no_kms)
			return context->cards[i];
	return context_card(context, context->cards[0]->config->number);
}

struct output_label output_label(const struct context *context, const struct kms_device *card,
				 const char *name)
{
	struct output_label label;
	const uint8_t number = (uint8_t)card->config->number;

	if (number == context->cards[0]->config->number)
		snprintf(label.text, sizeof(label.text), "%s", name);
	else
		snprintf(label.text, sizeof(label.text), "card%u-%s", number, name);
	return label;
}

void context_look_at_consoles(const struct context *context)
{
	for (size_t i = 0; i < context->card_count; i++)
		kms_console_look(context->cards[i]->console);
}
