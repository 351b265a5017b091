#include "tools/bench.d/programs/client.h"

#include <fcntl.h>
#include <unistd.h>

int open_card(void)
{
	const int card = open("/dev/dri/card0", O_RDWR | O_CLOEXEC);

	MUST(card >= 0);
	return card;
}

struct buffer create_buffer(int card, uint32_t width, uint32_t height)
{
	struct buffer buffer;
	uint32_t pitch;
	uint64_t size;

	MUST(drmModeCreateDumbBuffer(card, width, height, 32, 0, &buffer.handle, &pitch, &size) == 0);
	MUST(drmModeAddFB(card, width, height, 32, 32, pitch, buffer.handle, &buffer.fb) == 0);
	return buffer;
}

struct output light_output(int card, uint32_t index)
{
	drmModeRes *resources = drmModeGetResources(card);

	MUST(resources && (int)index < resources->count_connectors && (int)index < resources->count_crtcs);

	drmModeConnector *connector = drmModeGetConnector(card, resources->connectors[index]);

	MUST(connector && connector->count_modes > 0);

	struct output output = { .crtc = resources->crtcs[index], .mode = connector->modes[0] };

	for (size_t i = 0; i < ARRAY_SIZE(output.buffers); i++)
		output.buffers[i] = create_buffer(card, output.mode.hdisplay, output.mode.vdisplay);
	MUST(drmModeSetCrtc(card, output.crtc, output.buffers[0].fb, 0, 0, &connector->connector_id, 1,
			    &output.mode) == 0);
	drmModeFreeConnector(connector);
	drmModeFreeResources(resources);
	return output;
}

void flip_outputs(int card, struct output *outputs, size_t count)
{
	struct drm_event_vblank events[32];

	for (struct output *output = outputs; output < outputs + count; output++) {
		const uint32_t fb = output->buffers[++output->flips % 2].fb;

		MUST(drmModePageFlip(card, output->crtc, fb, DRM_MODE_PAGE_FLIP_EVENT, NULL) == 0);
	}
	while (count > 0) {
		const ssize_t size = read(card, events, sizeof(events));

		MUST(size > 0);
		count -= (size_t)size / sizeof(events[0]);
	}
}
