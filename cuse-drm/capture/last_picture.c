/* --screenshot: the last picture that each output showed, before the commits that only took things down. */
#include "cuse-drm/capture/private.h"

#include <stdlib.h>
#include <string.h>

#include "backend/compose.h"
#include "cuse-drm/util/file.h"

/* A program that still runs this long after it disabled a plane did not do so in order to exit. */
#define CLOSING_NS NS_PER_S

struct output {
	struct record record;
	const struct kms_crtc *crtc; /* NULL while it is dark */
	struct kms_scanout *scanout; /* likewise */
	uint32_t index;		     /* of its connector */
	uint64_t since;
	/* While `closing`, `kept` is the last picture; otherwise `scanout` is, if it has a plane. */
	bool closing;
	struct picture *kept;
	uint32_t bottom_plane; /* of `kept` */
};

struct last_picture {
	struct capture *capture;
	const char *path;
	struct kms_list outputs;
	bool frozen;
	int error;
};

struct last_picture *last_picture_create(struct capture *capture, const char *path)
{
	const int error = capture_check_file(path);
	struct last_picture *last = error ? NULL : calloc(1, sizeof(*last));

	if (!last) {
		daemon_log("--screenshot: cannot write %s: %s", path, strerror(error ? -error : ENOMEM));
		return NULL;
	}
	last->capture = capture;
	last->path = path;
	kms_list_init(&last->outputs);
	return last;
}

static void output_destroy(struct output *output)
{
	kms_list_remove(&output->record.link);
	kms_scanout_unref(output->scanout);
	picture_unref(output->kept);
	free(output);
}

void last_picture_destroy(struct last_picture *last)
{
	if (!last)
		return;
	kms_list_for_each_safe(struct output, output, &last->outputs, record.link)
		output_destroy(output);
	free(last);
}

/*
 * Not left to a worker: the client is about to be told that the buffer is its own again. It happens once for
 * each run of removals.
 */
static void keep(struct last_picture *last, struct output *output)
{
	const int error = compose(output->scanout, last->capture->context->options->depth, &output->kept);

	if (error)
		last->error = error;
}

/* 0 for a background alone. */
static uint32_t bottom_plane(const struct kms_scanout *scanout)
{
	return scanout->layer_count ? scanout->layers[0].plane_id : 0;
}

/* Whether what the output shows is its last picture so far. */
static bool counts(const struct output *output, uint64_t now)
{
	if (!output->scanout || kms_scanout_is_empty(output->scanout))
		return false;
	return !output->closing ||
	       (now - output->since >= CLOSING_NS && bottom_plane(output->scanout) == output->bottom_plane);
}

/* `crtc` is NULL for an output that is off. */
static void output_show(struct last_picture *last, struct output *output, const struct kms_crtc *crtc)
{
	struct kms_scanout *scanout = crtc ? crtc->scanout : NULL;
	const uint64_t now = kms_clock_now(&last->capture->context->clock);

	if (scanout == output->scanout)
		return;

	const bool only_removes = !scanout || kms_scanout_is_empty(scanout) ||
				  (output->scanout && kms_scanout_only_removes(output->scanout, scanout));

	if (only_removes && counts(output, now)) {
		keep(last, output);
		output->bottom_plane = bottom_plane(output->scanout);
	}
	kms_scanout_unref(output->scanout);
	output->scanout = scanout ? kms_scanout_ref(scanout) : NULL;
	output->crtc = crtc;
	output->since = now;
	output->closing = only_removes;
}

void last_picture_shown(struct last_picture *last, const struct kms_crtc *crtc)
{
	uint64_t rest = crtc->scanout ? crtc->shown_on : 0;

	if (last->frozen)
		return;
	for (const struct kms_connector *connector; (connector = capture_next_output(crtc, &rest));) {
		struct output *output =
			capture_record(last->capture, &last->outputs, connector, sizeof(*output));

		if (output) {
			output->index = connector->index;
			output_show(last, output, crtc);
		} else {
			last->error = -ENOMEM;
		}
	}
	kms_list_for_each(struct output, output, &last->outputs, record.link)
		if (output->crtc == crtc && (!crtc->scanout || !(crtc->shown_on >> output->index & 1)))
			output_show(last, output, NULL);
}

void last_picture_freeze(struct last_picture *last)
{
	if (last->frozen)
		return;
	last->frozen = true;
	kms_list_for_each_safe(struct output, output, &last->outputs, record.link) {
		/* One that is lit, but has never had a plane, has shown nothing. */
		if (output->scanout && (!kms_scanout_is_empty(output->scanout) || output->kept))
			keep(last, output);
		else
			output_destroy(output);
	}
}

static int save_output(const struct last_picture *last, const struct output *output, bool named)
{
	char *own_path = named ? file_name_with_label(last->path, output->record.label.text) : NULL;
	const char *path = own_path ? own_path : last->path;
	const int error = named && !own_path ? -ENOMEM : capture_save(path, output->kept, DEFLATE_FAIR);

	if (error)
		daemon_log("--screenshot: cannot write %s: %s", path, strerror(-error));
	free(own_path);
	return error;
}

int last_picture_save(struct last_picture *last)
{
	const uint64_t now = kms_clock_now(&last->capture->context->clock);
	int result = 0;

	kms_list_for_each_safe(struct output, output, &last->outputs, record.link) {
		if (!last->frozen && counts(output, now))
			keep(last, output);
		if (!output->kept)
			output_destroy(output);
	}
	last->frozen = true;
	if (last->error) {
		daemon_log("--screenshot: cannot compose the picture: %s", strerror(-last->error));
		return last->error;
	}

	const size_t count = kms_list_length(&last->outputs);

	kms_list_for_each(struct output, output, &last->outputs, record.link) {
		const int error = save_output(last, output, count > 1);

		result = result ? result : error;
	}
	return count > 0 ? result : -ENODATA;
}
