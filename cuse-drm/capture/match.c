#include "cuse-drm/capture/match.h"

#include <stdlib.h>
#include <string.h>

#include "backend/compose.h"
#include "backend/png.h"
#include "cuse-drm/capture/private.h"

struct match {
	struct job job;
	struct capture *capture;
	struct kms_crtc *crtc; /* while it is held */
	match_fn *done;	       /* while a job runs */
	void *data;
	bool destroyed;

	/* The rest is the worker's while a job runs. */
	struct kms_scanout *scanout;
	struct compare_rule rule;
	struct picture *golden, *last, *spare, *nearest;
	uint64_t distance; /* of `nearest` */
	struct match_result result;
	struct png_file actual, difference;
	size_t png_size;
	uint8_t png[];
};

struct match *match_create(struct capture *capture, struct capture_bytes golden,
			   const struct compare_rule *rule, void *data)
{
	struct match *match = calloc(1, sizeof(*match) + golden.size);

	if (!match)
		return NULL;
	*match = (struct match){ .capture = capture, .data = data, .rule = *rule, .png_size = golden.size };
	if (golden.size)
		memcpy(match->png, golden.data, golden.size);
	return match;
}

void match_forget(struct match *match)
{
	picture_unref(match->nearest);
	picture_unref(match->last);
	match->nearest = match->last = NULL;
}

void match_destroy(struct match *match)
{
	if (!match)
		return;
	match->destroyed = true;
	if (match->done)
		return;
	match_forget(match);
	picture_unref(match->golden);
	picture_unref(match->spare);
	free(match->actual.data);
	free(match->difference.data);
	free(match);
}

static void deliver(struct job *job)
{
	struct match *match = container_of(job, struct match, job);
	struct kms_crtc *crtc = match->crtc;
	match_fn *done = match->done;

	kms_scanout_unref(match->scanout);
	match->scanout = NULL;
	match->crtc = NULL;
	match->done = NULL;
	if (match->destroyed)
		match_destroy(match);
	else
		done(match->data, &match->result);
	/* Last, since the CRTC may show its next picture at once, and that is to be looked at. */
	if (crtc)
		kms_vblank_release(crtc);
}

static int compare_shown(struct match *match)
{
	struct match_result *result = &match->result;
	int error = 0;

	if (match->png_size && !match->golden)
		error = png_decode(match->png, match->png_size, &match->golden, &result->why);
	if (error)
		return error;
	if (compose(match->scanout, match->golden ? match->golden->depth : 8, &match->spare) < 0)
		return refuse_no_memory(&result->why);
	if (match->last && picture_equal(match->last, match->spare))
		return result->error;

	struct picture *shown = match->spare;
	struct comparison comparison;

	match->spare = match->last;
	match->last = shown;
	match->rule.only_count = true;
	match->rule.enough = match->nearest ? match->distance : 0;
	error = picture_compare(shown, match->golden, &match->rule, &comparison, &result->why);
	result->matches = !error && comparison.matches;

	const uint64_t distance = comparison.differing ? comparison.differing : UINT64_MAX;

	if (!match->nearest || distance <= match->distance) {
		picture_unref(match->nearest);
		match->nearest = picture_ref(shown);
		match->distance = distance;
	}
	return error;
}

static void look(struct job *job)
{
	struct match *match = container_of(job, struct match, job);

	match->result.error = compare_shown(match);
}

void match_look(struct match *match, struct kms_crtc *crtc, match_fn *done)
{
	match->done = done;
	match->crtc = crtc;
	match->scanout = kms_scanout_ref(crtc->scanout);
	kms_vblank_hold(crtc);
	workers_submit(match->capture->composers, &match->job, look, deliver);
}

static void explain(struct job *job)
{
	struct match *match = container_of(job, struct match, job);
	struct match_result *result = &match->result;
	struct comparison comparison;

	match->rule.only_count = false;
	match->rule.enough = 0;
	result->error =
		picture_compare(match->nearest, match->golden, &match->rule, &comparison, &result->why);

	const bool differs = !result->error && match->golden && comparison.differing;
	struct picture *difference =
		differs ? picture_difference(match->nearest, match->golden, &match->rule) : NULL;

	if (png_encode(match->nearest, DEFLATE_FAIR, &match->actual) < 0 ||
	    (differs && (!difference || png_encode(difference, DEFLATE_FAIR, &match->difference) < 0)))
		result->error = refuse_no_memory(&result->why);
	picture_unref(difference);
	result->actual = (struct capture_bytes){ match->actual.data, match->actual.size };
	result->difference = (struct capture_bytes){ match->difference.data, match->difference.size };
}

void match_explain(struct match *match, match_fn *done)
{
	match->done = done;
	workers_submit(match->capture->encoders, &match->job, explain, deliver);
}
