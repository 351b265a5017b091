#include "cuse-drm/diagnosis.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cuse-drm/trace/trace.h"
#include "cuse-drm/watch.h"
#include "objects/connector.h"
#include "objects/crtc.h"

struct diagnosis {
	struct daemon *daemon;
	struct watch watch;
	bool lit;
	uint64_t calls;	   /* other than those with which libdrm looks for a driver */
	char refusal[448]; /* the latest, or the latest modeset's if there was one */
	bool refusal_was_modeset;
};

static void on_shown(struct kms_listener *listener, struct kms_crtc *crtc, struct kms_scanout *before)
{
	(void)before;
	container_of(watch_of(listener), struct diagnosis, watch)->lit |= crtc->scanout != NULL;
}

struct diagnosis *diagnosis_create(struct daemon *daemon)
{
	static const struct kms_listener_ops ops = { .shown = on_shown };
	struct diagnosis *diagnosis = calloc(1, sizeof(*diagnosis));

	if (!diagnosis) {
		daemon_log("out of memory");
		return NULL;
	}
	diagnosis->daemon = daemon;
	watch_start(&diagnosis->watch, daemon, NULL, &ops);
	return diagnosis;
}

void diagnosis_destroy(struct diagnosis *diagnosis)
{
	if (diagnosis)
		watch_stop(&diagnosis->watch);
	free(diagnosis);
}

void diagnosis_note_call(struct diagnosis *diagnosis, const struct ioctl_call *call)
{
	if (!diagnosis || diagnosis->lit)
		return;

	const uint32_t request = call->layout ? call->layout->request : 0;
	const bool modeset = request == DRM_IOCTL_MODE_SETCRTC || request == DRM_IOCTL_MODE_ATOMIC;

	if (request != DRM_IOCTL_VERSION && request != DRM_IOCTL_GET_UNIQUE &&
	    request != DRM_IOCTL_SET_VERSION)
		diagnosis->calls++;
	/* drmIsMaster() is an AUTH_MAGIC that is meant to fail. */
	if (call->result < 0 && request != DRM_IOCTL_AUTH_MAGIC &&
	    (modeset || !diagnosis->refusal_was_modeset)) {
		trace_explain_call(call, diagnosis->refusal, sizeof(diagnosis->refusal));
		diagnosis->refusal_was_modeset = modeset;
	}
}

void diagnosis_note_refusal(struct diagnosis *diagnosis, const char *what, const struct kms_refusal *why)
{
	if (diagnosis && !diagnosis->refusal_was_modeset)
		snprintf(diagnosis->refusal, sizeof(diagnosis->refusal), "%s refused: %s", what,
			 why ? why->text : "");
}

bool diagnosis_was_lit(const struct diagnosis *diagnosis)
{
	return diagnosis->lit;
}

static bool has_monitor(const struct kms_device *card)
{
	for (size_t i = 0; i < KMS_MAX_CONNECTORS; i++) {
		const struct kms_connector *connector = card->connectors[i];

		if (connector && !kms_connector_is_writeback(connector) &&
		    connector->status != KMS_DISCONNECTED)
			return true;
	}
	return false;
}

void diagnosis_explain(const struct diagnosis *diagnosis, char *text, size_t size)
{
	const struct daemon *daemon = diagnosis->daemon;
	const char *driver = daemon->cards[0]->config->driver.name;
	bool opened = false, connected = false;

	for (size_t i = 0; i < daemon->card_count; i++) {
		opened |= daemon->cards[i]->files_opened != 0;
		connected |= has_monitor(daemon->cards[i]);
	}
	if (diagnosis->refusal_was_modeset)
		snprintf(text, size, "the last modeset failed: %s", diagnosis->refusal);
	else if (!opened && !diagnosis->refusal[0])
		snprintf(text, size, "the device was never opened");
	else if (!diagnosis->calls && !diagnosis->refusal[0])
		snprintf(
			text, size,
			"the device was opened, but only its name was read; tell the program to use the driver %s (modetest: -M %s), or give --driver-name a name that it looks for",
			driver, driver);
	else
		snprintf(text, size, "no mode was set in %" PRIu64 " calls%s%s%s", diagnosis->calls,
			 connected ? "" : ", and no monitor is connected",
			 diagnosis->refusal[0] ? "; the last refusal was: " : "", diagnosis->refusal);
}
