/*
 * After the last step we look at the device 20 times a second, until all that was asked for holds or patience
 * has run out. A look does not count against a client that has not flipped and is still at work or waits for
 * a processor, so a busy machine makes the verdict later, and not different.
 */
#include "cuse-drm/control/survival.h"

#include <inttypes.h>
#include <string.h>

#include "cuse-drm/control/steps.h"
#include "cuse-drm/observe/leaks.h"
#include "cuse-drm/util/process.h"
#include "objects/kms/connector.h"
#include "objects/kms/crtc.h"

#define LOOK_MS 50
#define DEFAULT_PATIENCE_MS 3000
#define MAX_STRETCH 10 /* of patience, for a client that is always at work */
#define CALM_LOOKS 6   /* in a row, before a program is called well */
#define ENOUGH_FLIPS 5
/* A look is noisy beyond so many calls, and a storm is so many calls in noisy looks. */
#define CALLS_PER_LOOK 30
#define CALLS_PER_FLIP 100
#define STORM_CALLS 10000

struct sight {
	bool working, shown;
	const struct kms_connector *dark;
	size_t objects;
	struct leaks leaks;
};

static bool has_monitor(const struct kms_connector *connector)
{
	return connector && !connector->removed && !kms_connector_is_writeback(connector) &&
	       connector->config.monitor.status == KMS_CONNECTED;
}

/* NULL also for a CRTC that is on without a plane, as after RMFB. */
static const struct kms_crtc *crtc_showing(const struct kms_connector *connector)
{
	const struct kms_crtc *crtc = kms_connector_shown_crtc(connector);

	return crtc && crtc->scanout && crtc->scanout->layer_count ? crtc : NULL;
}

/* A monitor may stay dark while other monitors have all the CRTCs or encoders that could feed it. */
static void look_at_outputs(struct sight *sight, const struct kms_device *card)
{
	uint32_t crtcs = 0, encoders = 0;

	for (size_t i = 0; i < KMS_MAX_CONNECTORS; i++) {
		const struct kms_connector *connector = card->connectors[i];

		if (!has_monitor(connector) || !crtc_showing(connector))
			continue;
		crtcs |= kms_bit(crtc_showing(connector)->index);
		encoders |= connector->state->encoder ? kms_bit(connector->state->encoder->index) : 0;
	}
	sight->shown |= crtcs != 0;
	for (size_t i = 0; i < KMS_MAX_CONNECTORS; i++) {
		const struct kms_connector *connector = card->connectors[i];

		if (!has_monitor(connector) || crtc_showing(connector))
			continue;
		kms_for_each_bit(j, connector->config.possible_encoders & ~encoders)
			if (card->encoders[j]->config->possible_crtcs & ~crtcs)
				sight->dark = connector;
	}
}

static void look(struct sight *sight, const struct context *context)
{
	for (size_t i = 0; i < context->card_count; i++) {
		const struct kms_device *card = context->cards[i];

		if (!card->unplugged)
			look_at_outputs(sight, card);
		kms_list_for_each(struct kms_file, file, &card->files, link) {
			sight->working |= process_is_running(file->owner.pid);
			sight->objects += file->handles.count + file->syncobjs.count +
					  kms_list_length(&file->framebuffers) +
					  kms_list_length(&file->blobs);
			leaks_inspect(&sight->leaks, file);
		}
	}
}

static void decide(struct survival *survival, const struct sight *sight, uint32_t holding)
{
	const uint32_t failing = survival->context->options->survive & ~holding;

	daemon_log(SURVIVE_HOLDS "%s", option_sign_list(holding).text);
	if (failing & kms_bit(SIGN_CALM))
		daemon_log(SURVIVE_FAILS "calm: the program has made %" PRIu64 " calls in a storm",
			   survival->excess);
	else if (failing & kms_bit(SIGN_TIDY))
		daemon_log(SURVIVE_FAILS "tidy: %s", sight->leaks.lines[0]);
	else if (failing & kms_bit(SIGN_LIT))
		daemon_log(SURVIVE_FAILS "lit: %s has a monitor and a free CRTC, but stays dark",
			   sight->dark->name);
	else if (failing)
		daemon_log(SURVIVE_FAILS "flipping: an output is lit, but the program does not flip");
	survival->ended = true;
	survival->decided(survival, !failing);
}

static void judge(struct survival *survival)
{
	const struct options *options = survival->context->options;
	const uint64_t patience =
		(options->patience_ms ? options->patience_ms : DEFAULT_PATIENCE_MS) / LOOK_MS;
	const bool noisy = survival->calls > CALLS_PER_LOOK + CALLS_PER_FLIP * survival->flips;
	const bool storming = noisy && (options->survive & kms_bit(SIGN_CALM));
	/* A client that calls may be waiting for us just now. */
	struct sight sight = { .working = survival->calls != 0 };

	look(&sight, survival->context);
	survival->looks++;
	survival->excess += noisy ? survival->calls : 0;
	survival->late_flips += survival->counted >= CALM_LOOKS / 3 ? survival->flips : 0;
	survival->counted += !storming && (survival->flips || !sight.working);
	if (storming || sight.objects > survival->most_objects)
		survival->calm_at = survival->counted + CALM_LOOKS;
	survival->most_objects = (size_t)max_u64(survival->most_objects, sight.objects);

	const uint32_t holding =
		kms_bit(SIGN_RUNNING) | (sight.dark ? 0 : kms_bit(SIGN_LIT)) |
		(sight.shown && survival->late_flips < ENOUGH_FLIPS ? 0 : kms_bit(SIGN_FLIPPING)) |
		(survival->excess > STORM_CALLS ? 0 : kms_bit(SIGN_CALM)) |
		(sight.leaks.count ? 0 : kms_bit(SIGN_TIDY));
	const uint32_t failing = options->survive & ~holding;
	/* What still grows may yet become a pile, so only a failure is bound by patience. */
	const uint64_t enough = failing ? patience : survival->calm_at;

	if ((failing & kms_bit(SIGN_CALM)) || survival->looks >= MAX_STRETCH * patience ||
	    survival->counted >= max_u64(enough, CALM_LOOKS))
		decide(survival, &sight, holding);
}

static void on_look(struct kms_timer *timer)
{
	struct survival *survival = container_of(timer, struct survival, timer);

	if (steps_are_done(survival->steps))
		judge(survival);
	survival->calls = survival->flips = 0;
	if (!survival->ended)
		context_timer_start(survival->context, timer, LOOK_MS, on_look);
}

static void hear(struct stream_listener *listener, const struct stream_event *event)
{
	struct survival *survival = container_of(listener, struct survival, listener);

	survival->calls += event->kind == STREAM_CALL;
	survival->flips += event->kind == STREAM_FLIP;
}

void survival_start(struct survival *survival)
{
	stream_listen(survival->context, &survival->listener, hear);
	context_timer_start(survival->context, &survival->timer, LOOK_MS, on_look);
}

bool survival_stop(struct survival *survival)
{
	if (!kms_list_linked(&survival->listener.link))
		return true;
	kms_list_remove(&survival->listener.link);
	kms_timer_stop(&survival->context->clock, &survival->timer);
	if (survival->ended || !(survival->context->options->survive & kms_bit(SIGN_RUNNING)))
		return true;
	daemon_log(SURVIVE_FAILS "running: the run has ended before the verdict");
	return false;
}
