/* Pictures on demand: composed while the CRTC is held, and then encoded at leisure. */
#include <stdlib.h>

#include "backend/compose.h"
#include "cuse-drm/capture/private.h"

struct still {
	struct capture_request request;
	struct job job;
	struct capture *capture;
	struct kms_crtc *crtc;
	capture_result_fn *done; /* NULL once it is cancelled */
	void *data;

	/* The rest is the worker's while the job runs. */
	struct kms_scanout *scanout;
	uint32_t depth;
	struct picture *picture;
	struct png_file png;
	struct capture_result result;
};

static void cancel(struct capture_request *request)
{
	container_of(request, struct still, request)->done = NULL;
}

static void encode_picture(struct job *job)
{
	struct still *still = container_of(job, struct still, job);

	if (!still->picture || png_encode(still->picture, DEFLATE_FAIR, &still->png) < 0)
		still->result.error = refuse_no_memory(&still->result.why);
}

static void deliver(struct job *job)
{
	struct still *still = container_of(job, struct still, job);

	still->result.png = (struct capture_bytes){ still->png.data, still->png.size };
	if (still->done)
		still->done(still->data, &still->result);
	picture_unref(still->picture);
	free(still->png.data);
	free(still);
}

static void compose_picture(struct job *job)
{
	struct still *still = container_of(job, struct still, job);

	compose(still->scanout, still->depth, &still->picture);
}

static void on_composed(struct job *job)
{
	struct still *still = container_of(job, struct still, job);

	kms_scanout_unref(still->scanout);
	kms_vblank_release(still->crtc);
	if (still->done)
		workers_submit(still->capture->encoders, job, encode_picture, deliver);
	else
		deliver(job);
}

struct capture_request *capture_screenshot(struct capture *capture, struct kms_crtc *crtc, uint32_t depth,
					   capture_result_fn *done, void *data)
{
	struct still *still = calloc(1, sizeof(*still));

	if (!still)
		return NULL;
	still->request.cancel = cancel;
	still->capture = capture;
	still->crtc = crtc;
	still->done = done;
	still->data = data;
	still->scanout = kms_scanout_ref(crtc->scanout);
	still->depth = depth;
	kms_vblank_hold(crtc);
	workers_submit(capture->composers, &still->job, compose_picture, on_composed);
	return &still->request;
}
