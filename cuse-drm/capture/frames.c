/* --frames: every distinct frame of every output, as DIR/OUTPUT-NUMBER.png. */
#include "cuse-drm/capture/private.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "backend/threads.h"

/* Of pictures that wait to be written. Beyond it, and beyond one for each worker, vblank waits. */
#define BACKLOG_BYTES (UINT64_C(64) << 20)

struct sequence {
	struct record record;
	uint64_t count;
	struct picture *last;
	bool unwritten;		/* of `last` */
	uint64_t refresh, time; /* at which it was first shown */
};

struct frames {
	struct viewer viewer;
	struct capture *capture;
	const char *dir;
	struct kms_list sequences;
	uint64_t last_serial;
	uint64_t backlog_bytes, backlog_count, worker_count;
	uint32_t held[MAX_CARDS_EVER]; /* CRTCs, as bits by index */
	bool saw_planes, told_of_lag;
	int error;
};

struct frame {
	struct job job;
	struct frames *frames;
	struct picture *picture;
	int error;
	char path[PATH_MAX];
};

static bool name_frame(char path[PATH_MAX], const struct frames *frames, const struct sequence *sequence,
		       uint64_t number)
{
	const char *slash = frames->dir[strlen(frames->dir) - 1] == '/' ? "" : "/";

	return snprintf(path, PATH_MAX, "%s%s%s-%06" PRIu64 ".png", frames->dir, slash,
			sequence->record.label.text, number) < PATH_MAX;
}

static void fail(struct frames *frames, const char *path, int error)
{
	if (!frames->error) {
		frames->error = error;
		context_fail(frames->capture->context, "--frames: cannot write %s: %s", path,
			     strerror(-error));
	}
}

static bool is_behind(const struct frames *frames)
{
	return frames->backlog_bytes > BACKLOG_BYTES && frames->backlog_count > frames->worker_count;
}

static void hold_crtc(struct frames *frames, struct kms_crtc *crtc)
{
	const struct capture *capture = frames->capture;
	uint32_t *held = &frames->held[capture_card(capture, crtc->base.device) - capture->cards];

	if (!frames->told_of_lag)
		daemon_log("--frames: frames come faster than they can be written, so vblank waits for them");
	frames->told_of_lag = true;
	if (!(*held & kms_bit(crtc->index)))
		kms_vblank_hold(crtc);
	*held |= kms_bit(crtc->index);
}

static void release_crtcs(struct frames *frames)
{
	const struct context *context = frames->capture->context;

	for (size_t i = 0; i < context->card_count; i++) {
		kms_for_each_bit(index, frames->held[i])
			kms_vblank_release(context->cards[i]->crtcs[index]);
		frames->held[i] = 0;
	}
}

static void write_frame(struct job *job)
{
	struct frame *frame = container_of(job, struct frame, job);

	if (!frame->error)
		frame->error = capture_save(frame->path, frame->picture, DEFLATE_QUICK);
}

static void frame_written(struct job *job)
{
	struct frame *frame = container_of(job, struct frame, job);
	struct frames *frames = frame->frames;

	if (frame->error)
		fail(frames, frame->path, frame->error);
	frames->backlog_bytes -= picture_size(frame->picture);
	frames->backlog_count--;
	picture_unref(frame->picture);
	free(frame);
	if (!is_behind(frames))
		release_crtcs(frames);
}

/* Pixels are compared here only after a pause or a change of CRTC; otherwise the feed has done that. */
static bool is_distinct(const struct sequence *sequence, const struct sample *sample)
{
	if (sequence->last == sample->picture)
		return false;
	return !sequence->last || sequence->last == sample->previous ||
	       !picture_equal(sequence->last, sample->picture);
}

/* Writes the sequence's last picture, unless that has been done. */
static void write_last(struct frames *frames, struct sequence *sequence, struct kms_crtc *crtc)
{
	if (!sequence->unwritten)
		return;

	struct frame *frame = calloc(1, sizeof(*frame));

	if (!frame) {
		fail(frames, frames->dir, -ENOMEM);
		return;
	}
	sequence->unwritten = false;
	frame->frames = frames;
	frame->picture = picture_ref(sequence->last);
	frame->error = name_frame(frame->path, frames, sequence, ++sequence->count) ? 0 : -ENAMETOOLONG;
	stream_emit(&frames->capture->context->stream,
		    &(struct stream_event){ STREAM_FRAME, .name = frame->path, .crtc = crtc,
					    .number = sequence->refresh, .time = { true, sequence->time } });
	frames->backlog_bytes += picture_size(frame->picture);
	frames->backlog_count++;
	workers_submit(frames->capture->encoders, &frame->job, write_frame, frame_written);
	if (is_behind(frames))
		hold_crtc(frames, crtc);
}

/* A frame without planes waits for another to follow: every program leaves one behind as it exits. */
static void add_sample(struct frames *frames, struct sequence *sequence, const struct sample *sample)
{
	if (is_distinct(sequence, sample)) {
		write_last(frames, sequence, sample->crtc);
		sequence->unwritten = true;
		sequence->refresh = sample->sequence;
		sequence->time = sample->time;
	}
	picture_unref(sequence->last);
	sequence->last = picture_ref(sample->picture);
	if (sample->has_planes)
		write_last(frames, sequence, sample->crtc);
}

static void on_sample(struct viewer *viewer, const struct sample *sample)
{
	struct frames *frames = container_of(viewer, struct frames, viewer);
	uint64_t rest = sample->shown_on;

	if (sample->cause == SAMPLE_PROBE || sample->serial > frames->last_serial || frames->error)
		return;
	for (const struct kms_connector *connector; (connector = capture_next_output(sample->crtc, &rest));) {
		struct sequence *sequence =
			capture_record(frames->capture, &frames->sequences, connector, sizeof(*sequence));

		if (sequence)
			add_sample(frames, sequence, sample);
		else
			fail(frames, frames->dir, -ENOMEM);
		frames->saw_planes |= sample->has_planes;
	}
}

struct frames *frames_create(struct capture *capture, const char *dir)
{
	const int error = capture_make_dir(dir);
	struct frames *frames = error ? NULL : calloc(1, sizeof(*frames));

	if (!frames) {
		daemon_log("--frames: cannot write into %s: %s", dir, strerror(error ? -error : ENOMEM));
		return NULL;
	}
	frames->capture = capture;
	frames->dir = dir;
	frames->last_serial = UINT64_MAX;
	frames->worker_count = threads_available();
	frames->viewer.sampled = on_sample;
	kms_list_init(&frames->sequences);
	viewer_start(capture, &frames->viewer);
	return frames;
}

void frames_destroy(struct frames *frames)
{
	if (!frames)
		return;
	viewer_stop(frames->capture, &frames->viewer);
	kms_list_for_each_safe(struct sequence, sequence, &frames->sequences, record.link) {
		picture_unref(sequence->last);
		free(sequence);
	}
	free(frames);
}

void frames_freeze(struct frames *frames)
{
	frames->last_serial = min_u64(frames->last_serial, frames->capture->samples);
}

int frames_finish(struct frames *frames)
{
	char path[PATH_MAX];

	if (frames->error)
		return frames->error;
	/* The end of an earlier, longer recording would pass for the end of this one. */
	kms_list_for_each(struct sequence, sequence, &frames->sequences, record.link)
		for (uint64_t number = sequence->count + 1;
		     name_frame(path, frames, sequence, number) && unlink(path) == 0;)
			number++;
	return frames->saw_planes ? 0 : -ENODATA;
}
