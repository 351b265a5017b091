/* Requests whose members must agree with each other, which chance alone would seldom bring about. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "objects/core/format.h"
#include "test/fuzz/player/player.h"

#define PITCH (SCREEN_WIDTH * 8)

static uint64_t ids(struct player *player, const enum ioctl_meaning *meanings, size_t count)
{
	uint32_t *array = player_alloc(player, 16 * sizeof(*array));

	for (size_t i = 0; i < count; i++)
		array[i] = (uint32_t)any_value(player, meanings[i]);
	return (uintptr_t)array;
}

static void add_fb2(struct player *player, struct drm_mode_fb_cmd2 *request)
{
	const bool whole = !rarely(player, 5);
	const uint64_t modifier = rarely(player, 8) ? any_value(player, IOCTL_IS_OPAQUE) : 0;

	request->width = whole ? SCREEN_WIDTH : any_value(player, IOCTL_IS_PIXELS);
	request->height = whole ? SCREEN_HEIGHT : any_value(player, IOCTL_IS_PIXELS);
	request->pixel_format = rarely(player, 2) ? any_value(player, IOCTL_IS_FOURCC) : DRM_FORMAT_XRGB8888;
	request->flags = modifier ? DRM_MODE_FB_MODIFIERS : 0;

	const struct kms_format *format = kms_format_find(request->pixel_format);

	for (uint32_t i = 0; format && i < format->plane_count; i++) {
		const uint64_t tight = kms_format_min_pitch(format, i, request->width);
		const uint64_t rows = kms_format_plane_height(format, i, request->height);

		request->handles[i] = any_value(player, IOCTL_IS_HANDLE);
		request->pitches[i] = rarely(player, 2) ? tight : PITCH;
		/* Up against the end of the usual buffer, where reading too far shows. */
		if (rarely(player, 3))
			request->offsets[i] =
				PITCH * SCREEN_HEIGHT - (rows - 1) * request->pitches[i] - tight;
		request->modifier[i] = modifier;
	}
}

static void create_blob(struct player *player, struct drm_mode_create_blob *request)
{
	const size_t lut_entry = sizeof(struct drm_color_lut);
	uint8_t *data = player_alloc(player, 300 * lut_entry);
	const struct drm_mode_modeinfo mode = any_mode(player);
	struct drm_mode_rect clip = { 0, 0, 8, 8 };

	player->blob_kind = choose(player, BLOB_KINDS);
	request->data = (uintptr_t)data;
	switch (player->blob_kind) {
	case BLOB_MODE:
		request->length = sizeof(mode);
		memcpy(data, &mode, sizeof(mode));
		return;
	case BLOB_DAMAGE:
		if (rarely(player, 4))
			clip.x1 = (int32_t)any_value(player, IOCTL_IS_SIGNED);
		request->length = sizeof(clip);
		memcpy(data, &clip, sizeof(clip));
		return;
	case BLOB_LUT:
		request->length = PICK(player, 256, 2, 1, 17, 257) * lut_entry;
		break;
	case BLOB_DATA: /* a matrix, or a table of 16-byte entries: 5 in a row, or 2 along each side */
		request->length = PICK(player, 96, 96, 80, 128);
		break;
	case BLOB_CTM:
		request->length = sizeof(struct drm_color_ctm);
		break;
	default:
		request->length = sizeof(struct hdr_output_metadata);
	}
	for (size_t i = 0, step = choose(player, 256); i < request->length; i++)
		data[i] = (uint8_t)(i * step);
}

static void set_crtc(struct player *player, struct drm_mode_crtc *request)
{
	static const enum ioctl_meaning connectors[] = { IOCTL_IS_CONNECTOR, IOCTL_IS_CONNECTOR };

	request->crtc_id = any_value(player, IOCTL_IS_CRTC);
	if (rarely(player, 8))
		return;
	request->fb_id = rarely(player, 12) ? UINT32_MAX : any_value(player, IOCTL_IS_FB);
	request->mode_valid = 1;
	request->mode = any_mode(player);
	request->count_connectors = 1 + rarely(player, 6);
	request->set_connectors_ptr = ids(player, connectors, request->count_connectors);
}

static void set_plane(struct player *player, struct drm_mode_set_plane *request)
{
	request->plane_id = any_value(player, IOCTL_IS_PLANE);
	request->crtc_id = any_value(player, IOCTL_IS_CRTC);
	request->fb_id = rarely(player, 6) ? 0 : any_value(player, IOCTL_IS_FB);
	request->crtc_w = request->crtc_h = 32;
	request->src_w = request->src_h = 32 << 16;
}

static void set_property(struct player *player, struct drm_mode_obj_set_property *request, uint32_t type)
{
	const struct known_object *object = any_object(player, type);
	const struct known_property *property =
		&object->properties[object->property_count ? choose(player, object->property_count) : 0];

	request->value = any_property_value(player, property);
	request->prop_id = property->id;
	request->obj_id = object->id;
}

static void gamma_table(struct player *player, struct drm_mode_crtc_lut *request)
{
	request->crtc_id = any_value(player, IOCTL_IS_CRTC);
	request->gamma_size = 256;
	request->red = request->green = request->blue =
		(uintptr_t)player_alloc(player, 256 * sizeof(uint16_t));
}

static void wait_vblank(struct player *player, union drm_wait_vblank *request)
{
	request->request.type =
		any_flags(player, _DRM_VBLANK_EVENT | _DRM_VBLANK_NEXTONMISS) ^ _DRM_VBLANK_RELATIVE;
	request->request.sequence = any_value(player, IOCTL_IS_SEQUENCE);
}

static void create_lease(struct player *player, struct drm_mode_create_lease *request)
{
	static const enum ioctl_meaning kinds[] = { IOCTL_IS_CRTC, IOCTL_IS_CONNECTOR, IOCTL_IS_PLANE,
						    IOCTL_IS_OBJECT };

	request->object_count = PICK(player, 3, 3, 2, 4, 0);
	request->object_ids = ids(player, kinds, request->object_count);
}

static struct udmabuf_create_item any_pages(struct player *player)
{
	const uint64_t page = (uint64_t)getpagesize();

	return (struct udmabuf_create_item){ (uint32_t)any_descriptor(player, IOCTL_FOREIGN), 0,
					     choose(player, MEMFD_PAGES) * page, choose(player, 4) * page };
}

static void create_udmabuf(struct player *player, struct udmabuf_create *request)
{
	const struct udmabuf_create_item item = any_pages(player);

	*request = (struct udmabuf_create){ item.memfd, 0, item.offset, item.size };
}

/* An argument has room to spare, for callers with longer structures. */
static void create_udmabuf_list(struct player *player, struct udmabuf_create_list *request)
{
	request->count = choose(player, 4);
	for (uint32_t i = 0; i < request->count; i++)
		request->list[i] = any_pages(player);
}

bool follow_recipe(struct player *player, const struct ioctl_layout *layout, void *argument)
{
	switch (layout->request) {
	case UDMABUF_CREATE:
		create_udmabuf(player, argument);
		return true;
	case UDMABUF_CREATE_LIST:
		create_udmabuf_list(player, argument);
		return true;
	case DMA_HEAP_IOCTL_ALLOC:
		*(struct dma_heap_allocation_data *)argument =
			(struct dma_heap_allocation_data){ SCREEN_HEIGHT * PITCH, .fd_flags = DRM_RDWR };
		return true;
	case DRM_IOCTL_MODE_CREATE_DUMB:
		*(struct drm_mode_create_dumb *)argument =
			(struct drm_mode_create_dumb){ SCREEN_HEIGHT, SCREEN_WIDTH, 64 };
		return true;
	case DRM_IOCTL_MODE_ADDFB:
		*(struct drm_mode_fb_cmd *)argument =
			(struct drm_mode_fb_cmd){ 0,
						  SCREEN_WIDTH,
						  SCREEN_HEIGHT,
						  PITCH,
						  32,
						  PICK(player, 24, 32, 30),
						  any_value(player, IOCTL_IS_HANDLE) };
		return true;
	case DRM_IOCTL_MODE_PAGE_FLIP:
		*(struct drm_mode_crtc_page_flip *)argument =
			(struct drm_mode_crtc_page_flip){ any_value(player, IOCTL_IS_CRTC),
							  any_value(player, IOCTL_IS_FB), choose(player, 2) };
		return true;
	case DRM_IOCTL_SET_CLIENT_CAP:
		*(struct drm_set_client_cap *)argument =
			(struct drm_set_client_cap){ choose(player, 8), !rarely(player, 4) };
		return true;
	case DRM_IOCTL_SET_VERSION:
		*(struct drm_set_version *)argument = (struct drm_set_version){ 1, 4, -1, -1 };
		return true;
	case DRM_IOCTL_MODE_ADDFB2:
		add_fb2(player, argument);
		return true;
	case DRM_IOCTL_MODE_CREATEPROPBLOB:
		create_blob(player, argument);
		return true;
	case DRM_IOCTL_MODE_SETCRTC:
		set_crtc(player, argument);
		return true;
	case DRM_IOCTL_MODE_SETPLANE:
		set_plane(player, argument);
		return true;
	case DRM_IOCTL_MODE_SETPROPERTY: /* its structure is the start of the next one's */
		set_property(player, argument, DRM_MODE_OBJECT_CONNECTOR);
		return true;
	case DRM_IOCTL_MODE_OBJ_SETPROPERTY:
		set_property(player, argument, DRM_MODE_OBJECT_ANY);
		return true;
	case DRM_IOCTL_MODE_GETGAMMA:
	case DRM_IOCTL_MODE_SETGAMMA:
		gamma_table(player, argument);
		return true;
	case DRM_IOCTL_WAIT_VBLANK:
		wait_vblank(player, argument);
		return true;
	case DRM_IOCTL_MODE_CREATE_LEASE:
		create_lease(player, argument);
		return true;
	case DRM_IOCTL_MODE_ATOMIC:
		build_atomic(player, argument);
		return true;
	default:
		return !player->portable && follow_fence_recipe(player, layout, argument);
	}
}
