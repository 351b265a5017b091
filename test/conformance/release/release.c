/* What came with which release. $RELEASE says which one is imitated; without it, this is a real kernel. */
#include <linux/dma-buf.h>
#include <sys/eventfd.h>
#include <sys/utsname.h>

#include "test/harness/fences.h"

#define TIMELINE_SYNC_FILE                                                                                   \
	(DRM_SYNCOBJ_HANDLE_TO_FD_FLAGS_TIMELINE | DRM_SYNCOBJ_HANDLE_TO_FD_FLAGS_EXPORT_SYNC_FILE)

static bool since(long major, long minor)
{
	struct utsname host;
	char *rest;

	uname(&host);
	const long has = strtol(getenv("RELEASE") ? getenv("RELEASE") : host.release, &rest, 10);

	return has > major || (has == major && strtol(rest + 1, NULL, 10) >= minor);
}

TEST(sync_files_of_dma_bufs)
{
	const int fd = open_card(), buffer = export_buffer(fd, create_buffer(fd, 8, 8).handle, 0);
	struct dma_buf_export_sync_file request = { .flags = DMA_BUF_SYNC_READ };

	CHECK_EQ(raw_ioctl(buffer, DMA_BUF_IOCTL_EXPORT_SYNC_FILE, &request), since(6, 0) ? 0 : -ENOTTY);
}

TEST(empty_lease)
{
	CHECK_EQ(TRY(open_card(), MODE_CREATE_LEASE, drm_mode_create_lease, 0), since(5, 16) ? 0 : -EINVAL);
}

TEST(closefb)
{
	const int fd = open_card();

	CHECK_EQ(TRY(fd, MODE_CLOSEFB, drm_mode_closefb, create_fb(fd, 64, 64, DRM_FORMAT_XRGB8888)),
		 since(6, 8) ? 0 : -EINVAL);
}

TEST(pitch_of_odd_pixels)
{
	struct drm_mode_create_dumb odd = { 8, 64, 17 }, narrow = { 8, 64, 4 };

	OK(DRM(open_card(), MODE_CREATE_DUMB, &odd));
	OK(DRM(open_card(), MODE_CREATE_DUMB, &narrow));
	CHECK_EQ(odd.pitch, since(6, 19) ? 192 : 136);
	CHECK_EQ(narrow.pitch, 32);
}

TEST(results_of_a_refused_dumb_buffer)
{
	struct drm_mode_create_dumb dumb = { .handle = UNTOUCHED, .pitch = UNTOUCHED, .size = UNTOUCHED };
	const uint32_t left = since(6, 19) ? 0 : UNTOUCHED;

	FAILS(EINVAL, DRM(open_card(), MODE_CREATE_DUMB, &dumb));
	CHECK(dumb.handle == left && dumb.pitch == left && dumb.size == left);
}

TEST(atomic_async_capability)
{
	CHECK_EQ(TRY(open_card(), GET_CAP, drm_get_cap, DRM_CAP_ATOMIC_ASYNC_PAGE_FLIP),
		 since(6, 8) ? 0 : -EINVAL);
}

static int set_name(int fd, const char *name, size_t length)
{
	return TRY(fd, SET_CLIENT_NAME, drm_set_client_name, length, PTR(name));
}

TEST(client_name)
{
	const int fd = open_card();
	char long_name[65];

	memset(long_name, 'x', sizeof(long_name));
	CHECK_EQ(set_name(fd, "player", 6), since(6, 13) ? 0 : -EINVAL);
	if (!since(6, 13))
		return;
	OK(set_name(fd, NULL, 0));
	OK(set_name(fd, long_name, 64));
	CHECK_EQ(set_name(fd, long_name, 65), -EINVAL);
	CHECK_EQ(set_name(fd, "a b", 3), -EINVAL);
	CHECK_EQ(set_name(fd, "a\0b", 3), -EINVAL);
	CHECK_EQ(set_name(fd, "\xc3\xa9", 2), -EINVAL);
	CHECK_EQ(set_name(fd, bad_memory(), 3), -EFAULT);
}

TEST(colour_table_longer_than_its_size)
{
	const struct display d = lit_display();
	const size_t size = (get_value(d.fd, d.crtc, "GAMMA_LUT_SIZE") + 1) * sizeof(struct drm_color_lut);
	void *table = calloc(1, size);
	const uint32_t blob = create_blob(d.fd, table, size);

	free(table);
	if (since(7, 0))
		CHECK_EQ(commit_value(d.fd, d.crtc, "GAMMA_LUT", blob, DRM_MODE_ATOMIC_TEST_ONLY), -EINVAL);
	CHECK_EQ(commit_value(d.fd, d.crtc, "GAMMA_LUT", 0, DRM_MODE_ATOMIC_TEST_ONLY), 0);
}

TEST(syncobj_eventfd)
{
	const int fd = open_syncobj_card();

	CHECK_EQ(TRY(fd, SYNCOBJ_EVENTFD, drm_syncobj_eventfd, .handle = create_syncobj(fd, 0),
		     .fd = eventfd(0, 0)),
		 since(6, 6) ? 0 : -EINVAL);
}

/* The request has the size of the structure with a point. */
static int call_with_point(int fd, unsigned long request, struct ioctl_syncobj_handle *arg)
{
	return raw_ioctl(fd, DRM_IOWR(_IOC_NR(request), struct ioctl_syncobj_handle), arg);
}

TEST(sync_file_of_a_point)
{
	const int fd = open_syncobj_card(), timeline = open_timeline();
	struct ioctl_syncobj_handle in = { .handle = create_syncobj(fd, 0),
					   .flags = TIMELINE_SYNC_FILE,
					   .fd = create_fence(timeline, 1),
					   .point = 5 };
	struct ioctl_syncobj_handle out = { .handle = in.handle, .flags = TIMELINE_SYNC_FILE, .point = 6 };

	CHECK_EQ(call_with_point(fd, DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE, &in), since(6, 16) ? 0 : -EINVAL);
	CHECK_EQ(call_with_point(fd, DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD, &out), -EINVAL);
	if (!since(6, 16))
		return;
	out.point = 5;
	REQUIRE(OK(call_with_point(fd, DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD, &out)));
	CHECK(is_pending(out.fd));
	advance(timeline, 1);
	CHECK(signals(out.fd));
}

TEST(async_flip_with_damage)
{
	const struct display d = lit_display();
	const struct drm_mode_rect clip = { 0, 0, 1, 1 };

	NEED_CAP(d.fd, ASYNC_PAGE_FLIP);
	CHECK_EQ(commit_value(d.fd, d.primary, "FB_DAMAGE_CLIPS", create_blob(d.fd, &clip, sizeof(clip)),
			      DRM_MODE_PAGE_FLIP_ASYNC),
		 since(6, 11) ? 0 : -EINVAL);
}

TEST(async_flip_of_an_overlay)
{
	const struct display d = lit_display();
	struct request request = { .fd = d.fd };

	NEED_CAP(d.fd, ASYNC_PAGE_FLIP);
	need_overlay(&d);
	request_plane(&request, d.overlay, d.crtc, display_fb(&d), d.width, d.height);
	REQUIRE(OK(commit(&request, 0)));
	CHECK_EQ(commit_value(d.fd, d.overlay, "FB_ID", display_fb(&d), DRM_MODE_PAGE_FLIP_ASYNC),
		 since(6, 15) ? 0 : -EINVAL);
	CHECK_EQ(find_property(d.fd, d.overlay, "IN_FORMATS_ASYNC") != 0, since(6, 16));
}

static bool has_async_formats(int fd, uint32_t plane)
{
	size_t size;
	const char *bytes = get_blob(fd, get_value(fd, plane, "IN_FORMATS_ASYNC"), &size);
	const struct drm_format_modifier_blob *blob = (const void *)bytes;
	const struct drm_format_modifier *modifiers = (const void *)(bytes + blob->modifiers_offset);

	for (uint32_t i = 0; i < blob->count_modifiers; i++)
		if (modifiers[i].formats)
			return true;
	return false;
}

TEST(async_formats_tell_which_planes_can_flip)
{
	const struct display d = lit_display();

	NEED_CAP(d.fd, ASYNC_PAGE_FLIP);
	need_cursor(&d);
	CHECK_EQ(find_property(d.fd, d.cursor, "IN_FORMATS_ASYNC") != 0, since(6, 16));
	if (!since(6, 16))
		return;
	CHECK(has_async_formats(d.fd, d.primary));
	CHECK(!has_async_formats(d.fd, d.cursor));
	FAILS(EINVAL, commit_value(d.fd, d.cursor, "FB_ID", create_fb(d.fd, 64, 64, DRM_FORMAT_ARGB8888),
				   DRM_MODE_PAGE_FLIP_ASYNC));
}
