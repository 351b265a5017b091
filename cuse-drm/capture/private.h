/* What the files of this directory share. Each NAME_destroy() takes NULL. */
#pragma once

#include "backend/png.h"
#include "cuse-drm/base/context.h"
#include "cuse-drm/capture/capture.h"
#include "cuse-drm/capture/feed.h"
#include "cuse-drm/capture/workers.h"
#include "objects/kms/connector.h"

struct capture_card {
	struct kms_listener listener;
	struct capture *capture;
	struct kms_device *device;
	struct feed feeds[KMS_MAX_CRTCS];
};

struct capture {
	struct context *context;
	/* A pool of its own, so that a slow disk does not delay composing. */
	struct workers *composers, *encoders;
	struct capture_card *cards;
	struct stream_listener listener;
	struct kms_list viewers;
	uint64_t samples; /* how many have been begun */
	bool ending;	  /* none is begun any more */

	/* Each is NULL without its option. */
	struct last_picture *last_picture;
	struct frames *frames;
	struct live *live;
};

/* Each kind of request embeds it. */
struct capture_request {
	void (*cancel)(struct capture_request *request);
};

/* The start of what is kept about an output. It goes by the label, and so outlasts the connector. */
struct record {
	struct kms_list link;
	struct output_label label;
};

/* The connector's record in `records`, or else a new one of `size` bytes, zeroed. NULL without memory. */
void *capture_record(const struct capture *capture, struct kms_list *records,
		     const struct kms_connector *connector, size_t size);
struct capture_card *capture_card(const struct capture *capture, const struct kms_device *device);
struct feed *capture_feed(const struct capture *capture, const struct kms_crtc *crtc);
/* Takes the next output from `rest`, which has connectors of `crtc`'s card as bits by index. NULL if none. */
struct kms_connector *capture_next_output(const struct kms_crtc *crtc, uint64_t *rest);

/* Writes a PNG, whole or not at all, from any thread. 0 or a negative errno. */
int capture_save(const char *path, const struct picture *picture, enum deflate_effort effort);
/* Makes a directory and its parents where they are missing, and checks that files can be made in it. */
int capture_make_dir(const char *path);

void capture_write_back(struct capture *capture, struct kms_crtc *crtc, struct kms_writeback *writeback);

/* --frames. `dir` must last. */
struct frames *frames_create(struct capture *capture, const char *dir);
/* Once the workers are drained. */
void frames_destroy(struct frames *frames);
/* Ends with the samples that have been begun. */
void frames_freeze(struct frames *frames);
/* Once the workers are drained; returns as capture_finish(). */
int frames_finish(struct frames *frames);

/* --screenshot. `path` must last. */
struct last_picture *last_picture_create(struct capture *capture, const char *path);
void last_picture_destroy(struct last_picture *last);
void last_picture_shown(struct last_picture *last, const struct kms_crtc *crtc);
/* Keeps what is lit now, and nothing else. */
void last_picture_freeze(struct last_picture *last);
/* As capture_finish(). */
int last_picture_save(struct last_picture *last);

/* --window. */
struct live *live_create(struct capture *capture);
void live_destroy(struct live *live);
void live_close(struct live *live, const struct kms_connector *connector);
