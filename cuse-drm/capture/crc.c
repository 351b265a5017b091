/* The CRC of every refresh. */
#include <stdlib.h>

#include "cuse-drm/capture/private.h"

struct crc_watch {
	struct capture_request request;
	struct viewer viewer;
	struct capture *capture;
	uint64_t after_serial;
	void (*each)(void *data, uint64_t sequence, uint32_t crc);
	void *data;
};

static void on_sample(struct viewer *viewer, const struct sample *sample)
{
	const struct crc_watch *watch = container_of(viewer, struct crc_watch, viewer);

	if (sample->cause == SAMPLE_REFRESH && sample->serial > watch->after_serial)
		watch->each(watch->data, sample->sequence, sample->crc);
}

static void cancel(struct capture_request *request)
{
	struct crc_watch *watch = container_of(request, struct crc_watch, request);

	capture_feed(watch->capture, watch->viewer.crtc)->crc_viewers--;
	viewer_stop(watch->capture, &watch->viewer);
	free(watch);
}

struct capture_request *capture_watch_crc(struct capture *capture, struct kms_crtc *crtc,
					  void (*each)(void *data, uint64_t sequence, uint32_t crc),
					  void *data)
{
	struct crc_watch *watch = malloc(sizeof(*watch));

	if (!watch)
		return NULL;
	*watch = (struct crc_watch){
		.request.cancel = cancel,
		.viewer = { .crtc = crtc, .sampled = on_sample },
		.capture = capture,
		.after_serial = capture->samples,
		.each = each,
		.data = data,
	};
	capture_feed(capture, crtc)->crc_viewers++;
	viewer_start(capture, &watch->viewer);
	return &watch->request;
}
