/*
 * Samples of a CRTC's pixels, taken at every refresh while anybody watches and shared by all viewers. The
 * CRTC is held while one is read, so none is missed and none tears.
 */
#pragma once

#include "backend/picture.h"
#include "objects/kms/crtc.h"

#define FEED_SPARES 16

struct capture;

enum sample_cause {
	SAMPLE_REFRESH,
	SAMPLE_MODESET, /* the manual clock completes one without a refresh */
	SAMPLE_PROBE,
};

struct sample {
	enum sample_cause cause;
	struct kms_crtc *crtc;
	uint64_t serial; /* counts the samples of all CRTCs, from 1 */
	uint64_t sequence, time, shown_on;
	bool has_planes, black;
	uint32_t crc;			/* only if the feed had `crc_viewers` when it was begun */
	struct picture *picture;	/* the same object for as long as the pixels are the same */
	const struct picture *previous; /* that of the CRTC's sample before, or NULL */
};

/* Its owner embeds it. The callbacks may stop any viewer. */
struct viewer {
	struct kms_list link;
	struct kms_device *card; /* NULL: all */
	struct kms_crtc *crtc;	 /* NULL: all */
	void (*sampled)(struct viewer *viewer, const struct sample *sample);
	/* Optional: the outputs `lost`, as bits by index, have left `crtc`. It must not change the card. */
	void (*darkened)(struct viewer *viewer, struct kms_crtc *crtc, uint64_t lost);
};

struct feed {
	struct capture *capture;
	struct kms_crtc *crtc;
	uint32_t viewers, crc_viewers;
	uint64_t shown_on;
	struct kms_timer modeset;
	struct kms_list pending; /* oldest first; only that one is with the workers */
	struct picture *last;
	/* Earlier pictures, to draw in again once no viewer has them. Fresh memory is slow to fault in. */
	struct picture *spares[FEED_SPARES];
	/* Since when the pixels and the outputs are known to have been the same, and until when. */
	uint64_t steady_since, sampled_at;
};

void feed_init(struct feed *feed, struct capture *capture, struct kms_crtc *crtc);
/* No viewer and no sample may be left. */
void feed_finish(struct feed *feed);
void feed_shown(struct feed *feed, const struct kms_scanout *before);
/* Begins a sample, if the CRTC is lit and watched. */
void feed_sample(struct feed *feed, enum sample_cause cause);

void viewer_start(struct capture *capture, struct viewer *viewer);
/* Harmless on one that is not started. */
void viewer_stop(struct capture *capture, struct viewer *viewer);
