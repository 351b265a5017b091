#include "cuse-drm/capture/feed.h"

#include <stdlib.h>

#include "backend/compose.h"
#include "cuse-drm/capture/private.h"

#define NO_MEMORY "out of memory for a picture of %ux%u"

struct sampling {
	struct job job;
	struct kms_list link; /* feed.pending */
	struct feed *feed;
	struct kms_scanout *scanout;
	struct picture *previous;
	uint32_t depth;
	bool wants_crc, changed;
	struct sample sample;
};

static bool watches(const struct viewer *viewer, const struct kms_crtc *crtc)
{
	return (!viewer->card || viewer->card == crtc->base.device) &&
	       (!viewer->crtc || viewer->crtc == crtc);
}

/* Tells of a sample, or else of lost outputs. A marker keeps the place, since any viewer may go meanwhile. */
static void tell_viewers(struct feed *feed, const struct sample *sample, uint64_t lost)
{
	struct kms_list *viewers = &feed->capture->viewers;
	struct viewer marker = { 0 };

	for (struct viewer *viewer = kms_list_first(viewers, struct viewer, link); viewer;) {
		kms_list_append(viewer->link.next, &marker.link);
		if (sample && viewer->sampled && watches(viewer, feed->crtc))
			viewer->sampled(viewer, sample);
		else if (!sample && viewer->darkened && watches(viewer, feed->crtc))
			viewer->darkened(viewer, feed->crtc, lost);
		viewer = kms_list_next(viewers, &marker, struct viewer, link);
		kms_list_remove(&marker.link);
	}
}

static void forget_pictures(struct feed *feed)
{
	picture_unref(feed->last);
	feed->last = NULL;
	for (size_t i = 0; i < FEED_SPARES; i++) {
		picture_unref(feed->spares[i]);
		feed->spares[i] = NULL;
	}
}

/* Takes `picture`, which may be NULL. */
static void add_spare(struct feed *feed, struct picture *picture)
{
	size_t i = 0;

	while (i < FEED_SPARES - 1 && feed->spares[i])
		i++;
	picture_unref(feed->spares[i]);
	feed->spares[i] = picture;
}

/* NULL if viewers have them all. */
static struct picture *take_spare(struct feed *feed)
{
	for (size_t i = 0; i < FEED_SPARES; i++) {
		struct picture *spare = feed->spares[i];

		if (spare && !picture_is_shared(spare)) {
			feed->spares[i] = NULL;
			return spare;
		}
	}
	return NULL;
}

static void read_pixels(struct job *job)
{
	struct sampling *sampling = container_of(job, struct sampling, job);
	struct sample *sample = &sampling->sample;
	const struct kms_scanout *scanout = sampling->scanout;

	if (!sample->picture) {
		sample->picture =
			picture_create(scanout->signal_width, scanout->signal_height, sampling->depth);
		if (sample->picture)
			picture_use_small_pages(sample->picture);
	}
	if (compose(scanout, sampling->depth, &sample->picture) < 0)
		return;
	sampling->changed = !sampling->previous || !picture_equal(sampling->previous, sample->picture);
	sample->black = picture_is_black(sample->picture);
	if (sampling->wants_crc)
		sample->crc = picture_crc(sample->picture);
}

static void publish(struct feed *feed, struct sampling *sampling)
{
	struct sample *sample = &sampling->sample;

	if (sampling->changed) {
		add_spare(feed, sampling->previous);
		feed->steady_since = max_u64(feed->steady_since, sample->time);
	} else {
		add_spare(feed, sample->picture);
		sample->picture = sampling->previous;
	}
	sample->previous = sampling->previous;
	feed->last = sample->picture;
	feed->sampled_at = sample->time;
	tell_viewers(feed, sample, 0);
}

static void submit_oldest(struct feed *feed);

static void pixels_read(struct job *job)
{
	struct sampling *sampling = container_of(job, struct sampling, job);
	struct feed *feed = sampling->feed;

	if (sampling->sample.picture) {
		publish(feed, sampling);
	} else {
		picture_unref(sampling->previous);
		context_fail(feed->capture->context, NO_MEMORY, sampling->scanout->width,
			     sampling->scanout->height);
	}
	if (!feed->viewers || !feed->crtc->scanout)
		forget_pictures(feed);
	kms_list_remove(&sampling->link);
	kms_scanout_unref(sampling->scanout);
	free(sampling);
	submit_oldest(feed);
	kms_vblank_release(feed->crtc);
}

/* The feed's pictures go with the job, and come back with it. */
static void submit_oldest(struct feed *feed)
{
	struct sampling *sampling = kms_list_first(&feed->pending, struct sampling, link);

	if (!sampling)
		return;
	sampling->previous = feed->last;
	sampling->sample.picture = take_spare(feed);
	feed->last = NULL;
	workers_submit(feed->capture->composers, &sampling->job, read_pixels, pixels_read);
}

void feed_sample(struct feed *feed, enum sample_cause cause)
{
	struct capture *capture = feed->capture;
	struct kms_crtc *crtc = feed->crtc;

	kms_timer_stop(&capture->context->clock, &feed->modeset);
	if (!feed->viewers || !crtc->scanout || capture->ending)
		return;

	const bool idle = kms_list_empty(&feed->pending);
	struct sampling *sampling = calloc(1, sizeof(*sampling));

	if (!sampling) {
		context_fail(capture->context, NO_MEMORY, crtc->scanout->width, crtc->scanout->height);
		return;
	}
	sampling->feed = feed;
	sampling->scanout = kms_scanout_ref(crtc->scanout);
	sampling->depth = capture->context->options->depth;
	sampling->wants_crc = feed->crc_viewers > 0;
	sampling->sample = (struct sample){
		.cause = cause,
		.crtc = crtc,
		.serial = ++capture->samples,
		.sequence = crtc->vblank.sequence,
		.time = kms_clock_now(&capture->context->clock),
		.shown_on = crtc->shown_on,
		.has_planes = !kms_scanout_is_empty(crtc->scanout),
	};
	kms_vblank_hold(crtc);
	kms_list_append(&feed->pending, &sampling->link);
	if (idle)
		submit_oldest(feed);
}

static void sample_modeset(struct kms_timer *timer)
{
	feed_sample(container_of(timer, struct feed, modeset), SAMPLE_MODESET);
}

void feed_shown(struct feed *feed, const struct kms_scanout *before)
{
	struct kms_clock *clock = &feed->capture->context->clock;
	const struct kms_scanout *now = feed->crtc->scanout;
	const uint64_t shown_on = now ? feed->crtc->shown_on : 0, was_on = feed->shown_on;

	feed->shown_on = shown_on;
	if (!feed->viewers)
		return;
	if (now &&
	    (!before || shown_on != was_on || before->width != now->width || before->height != now->height)) {
		feed->steady_since = kms_clock_now(clock);
		kms_timer_start(clock, &feed->modeset, feed->steady_since, sample_modeset);
	}
	if (was_on & ~shown_on)
		tell_viewers(feed, NULL, was_on & ~shown_on);
	if (!now && kms_list_empty(&feed->pending))
		forget_pictures(feed);
}

uint64_t capture_samples_begun(const struct capture *capture)
{
	return capture->samples;
}

bool capture_samples_seen(const struct capture *capture, uint64_t begun)
{
	for (const struct capture_card *card = capture->cards;
	     card < capture->cards + capture->context->card_count; card++) {
		for (size_t i = 0; i < card->device->crtc_count; i++) {
			const struct sampling *oldest =
				kms_list_first(&card->feeds[i].pending, struct sampling, link);

			if (oldest && oldest->sample.serial <= begun)
				return false;
		}
	}
	return true;
}

void feed_finish(struct feed *feed)
{
	kms_timer_stop(&feed->capture->context->clock, &feed->modeset);
	forget_pictures(feed);
}

static void count_viewer(struct feed *feed, bool joins)
{
	if (joins && feed->viewers++ == 0) {
		kms_vblank_watch(feed->crtc);
	} else if (!joins && --feed->viewers == 0) {
		kms_vblank_unwatch(feed->crtc);
		if (kms_list_empty(&feed->pending))
			forget_pictures(feed);
	}
}

void feed_init(struct feed *feed, struct capture *capture, struct kms_crtc *crtc)
{
	*feed = (struct feed){ .capture = capture, .crtc = crtc };
	kms_list_init(&feed->pending);
	kms_list_for_each(struct viewer, viewer, &capture->viewers, link)
		if (watches(viewer, crtc))
			count_viewer(feed, true);
}

static void count_in_feeds(struct capture *capture, const struct viewer *viewer, bool joins)
{
	for (size_t i = 0; i < capture->context->card_count; i++) {
		struct capture_card *card = &capture->cards[i];

		for (size_t j = 0; j < card->device->crtc_count; j++)
			if (watches(viewer, card->feeds[j].crtc))
				count_viewer(&card->feeds[j], joins);
	}
}

void viewer_start(struct capture *capture, struct viewer *viewer)
{
	kms_list_append(&capture->viewers, &viewer->link);
	count_in_feeds(capture, viewer, true);
}

void viewer_stop(struct capture *capture, struct viewer *viewer)
{
	if (!kms_list_linked(&viewer->link))
		return;
	kms_list_remove(&viewer->link);
	count_in_feeds(capture, viewer, false);
}
