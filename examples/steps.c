/*
 * A KMS client for what weston and sway cannot do on a software renderer. Each argument is a step,
 * CONNECTOR:ACTION, and its result is printed. The actions:
 *
 *	linear, x-tiled, y-tiled	shows a buffer with that modifier, in the preferred mode
 *	night-light			loads a reddish gamma table
 *	hdr				tells the monitor that the signal is PQ in BT.2020
 */
#include <drm_fourcc.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define GAMMA_SIZE 256
#define EOTF_PQ 2
#define COLORSPACE_BT2020_RGB 9

struct output {
	int fd;
	drmModeConnector *connector;
	uint32_t crtc;
};

/* Each connector gets the CRTC of its own index, which is enough for the examples' cards. */
static int find_output(int fd, const drmModeRes *resources, const char *step, struct output *output)
{
	for (int i = 0; i < resources->count_connectors && i < resources->count_crtcs; i++) {
		drmModeConnector *connector = drmModeGetConnector(fd, resources->connectors[i]);
		char prefix[40];

		if (!connector)
			return -errno;
		snprintf(prefix, sizeof(prefix),
			 "%s-%u:", drmModeGetConnectorTypeName(connector->connector_type),
			 connector->connector_type_id);
		if (strncmp(step, prefix, strlen(prefix)) == 0 && connector->count_modes > 0) {
			*output = (struct output){ fd, connector, resources->crtcs[i] };
			return 0;
		}
		drmModeFreeConnector(connector);
	}
	return -ENOENT;
}

static int show(const struct output *output, uint64_t modifier)
{
	drmModeModeInfo *mode = &output->connector->modes[0];
	uint32_t handles[4] = { 0 }, pitches[4] = { 0 }, offsets[4] = { 0 }, fb;
	const uint64_t modifiers[4] = { modifier };
	uint64_t size;

	int ret = drmModeCreateDumbBuffer(output->fd, mode->hdisplay, mode->vdisplay, 32, 0, handles, pitches,
					  &size);
	if (ret == 0)
		ret = drmModeAddFB2WithModifiers(output->fd, mode->hdisplay, mode->vdisplay,
						 DRM_FORMAT_XRGB8888, handles, pitches, offsets, modifiers,
						 &fb, DRM_MODE_FB_MODIFIERS);
	if (ret == 0)
		ret = drmModeSetCrtc(output->fd, output->crtc, fb, 0, 0, &output->connector->connector_id, 1,
				     mode);
	return ret;
}

static int night_light(const struct output *output)
{
	uint16_t red[GAMMA_SIZE], green[GAMMA_SIZE], blue[GAMMA_SIZE];

	for (uint32_t i = 0; i < GAMMA_SIZE; i++) {
		red[i] = (uint16_t)(i * 257);
		green[i] = (uint16_t)(i * 192);
		blue[i] = (uint16_t)(i * 128);
	}
	return drmModeCrtcSetGamma(output->fd, output->crtc, GAMMA_SIZE, red, green, blue);
}

static int set_property(const struct output *output, const char *name, uint64_t value)
{
	const drmModeConnector *connector = output->connector;

	for (int i = 0; i < connector->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(output->fd, connector->props[i]);
		const int found = property && strcmp(property->name, name) == 0;

		drmModeFreeProperty(property);
		if (found)
			return drmModeConnectorSetProperty(output->fd, connector->connector_id,
							   connector->props[i], value);
	}
	return -ENOENT;
}

static int signal_hdr(const struct output *output)
{
	const struct hdr_output_metadata metadata = { .hdmi_metadata_type1 = { .eotf = EOTF_PQ,
									       .max_cll = 600 } };
	uint32_t blob;

	int ret = drmModeCreatePropertyBlob(output->fd, &metadata, sizeof(metadata), &blob);
	if (ret == 0)
		ret = set_property(output, "HDR_OUTPUT_METADATA", blob);
	if (ret == 0)
		ret = set_property(output, "Colorspace", COLORSPACE_BT2020_RGB);
	return ret;
}

static int act(const struct output *output, const char *action)
{
	if (strcmp(action, "linear") == 0)
		return show(output, DRM_FORMAT_MOD_LINEAR);
	if (strcmp(action, "x-tiled") == 0)
		return show(output, I915_FORMAT_MOD_X_TILED);
	if (strcmp(action, "y-tiled") == 0)
		return show(output, I915_FORMAT_MOD_Y_TILED);
	if (strcmp(action, "night-light") == 0)
		return night_light(output);
	return strcmp(action, "hdr") == 0 ? signal_hdr(output) : -ENOSYS;
}

int main(int argc, char **argv)
{
	const int fd = open("/dev/dri/card0", O_RDWR);
	drmModeRes *resources = fd < 0 ? NULL : drmModeGetResources(fd);

	if (!resources) {
		perror("/dev/dri/card0");
		return 1;
	}
	setvbuf(stdout, NULL, _IOLBF, 0);
	for (int i = 1; i < argc; i++) {
		struct output output = { 0 };
		int ret = find_output(fd, resources, argv[i], &output);

		if (output.connector)
			ret = act(&output, strchr(argv[i], ':') + 1);
		printf("%s: %s\n", argv[i], ret == 0 ? "done" : strerror(-ret));
		drmModeFreeConnector(output.connector);
	}
	drmModeFreeResources(resources);
	return 0;
}
