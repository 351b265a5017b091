/* The jobs of writeback connectors. */
#include "backend/writeback.h"

#include <stdlib.h>

#include "cuse-drm/capture/private.h"

struct writing {
	struct job job;
	struct kms_crtc *crtc;
	struct kms_writeback *writeback;
	int error;
};

static void write_back(struct job *job)
{
	struct writing *writing = container_of(job, struct writing, job);

	writing->error = writeback_compose(writing->writeback->scanout, &writing->writeback->target);
}

static void written_back(struct job *job)
{
	struct writing *writing = container_of(job, struct writing, job);

	kms_writeback_complete(writing->writeback, writing->error);
	kms_vblank_release(writing->crtc);
	free(writing);
}

void capture_write_back(struct capture *capture, struct kms_crtc *crtc, struct kms_writeback *writeback)
{
	struct writing *writing = malloc(sizeof(*writing));

	if (!writing) {
		kms_writeback_complete(writeback, -ENOMEM);
		return;
	}
	*writing = (struct writing){ .crtc = crtc, .writeback = writeback };
	kms_vblank_hold(crtc);
	workers_submit(capture->composers, &writing->job, write_back, written_back);
}
