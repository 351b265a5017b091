/* Calls that pass a pending fence on. It takes several of them in a row to reach an array or a chain. */
#include "test/fuzz/player/player.h"

const struct ioctl_layout *any_fence_layout(struct player *player)
{
	return ioctl_layout_find(
		(uint32_t)PICK(player, SW_SYNC_IOC_CREATE_FENCE, SW_SYNC_IOC_INC, SYNC_IOC_MERGE,
			       SYNC_IOC_MERGE, DMA_BUF_IOCTL_IMPORT_SYNC_FILE, DMA_BUF_IOCTL_EXPORT_SYNC_FILE,
			       DMA_BUF_IOCTL_SYNC, DRM_IOCTL_SYNCOBJ_CREATE, DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE,
			       DRM_IOCTL_SYNCOBJ_TRANSFER, DRM_IOCTL_SYNCOBJ_TRANSFER,
			       DRM_IOCTL_SYNCOBJ_TIMELINE_WAIT),
		false);
}

static int32_t any_sync_file(struct player *player)
{
	return (int32_t)any_descriptor(player, IOCTL_SYNC_FILE);
}

static void transfer(struct player *player, struct drm_syncobj_transfer *request)
{
	request->src_handle = 1;
	request->dst_handle = 1 + choose(player, 2);
	request->dst_point = ++player->last_point;
}

bool follow_fence_recipe(struct player *player, const struct ioctl_layout *layout, void *argument)
{
	switch (layout->request) {
	case SW_SYNC_IOC_CREATE_FENCE:
		((struct sw_sync_create_fence_data *)argument)->value = choose(player, 16);
		return true;
	case SYNC_IOC_MERGE:
		((struct sync_merge_data *)argument)->fd2 = any_sync_file(player);
		return true;
	case SYNC_IOC_SET_DEADLINE:
		((struct sync_set_deadline *)argument)->deadline_ns = any_value(player, IOCTL_IS_TIME);
		return true;
	case SW_SYNC_IOC_GET_DEADLINE:
		((struct sw_sync_get_deadline *)argument)->fence_fd = any_sync_file(player);
		return true;
	case DMA_BUF_IOCTL_IMPORT_SYNC_FILE:
		*(struct dma_buf_import_sync_file *)argument =
			(struct dma_buf_import_sync_file){ 1 + choose(player, 3), any_sync_file(player) };
		return true;
	case DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE:
		if (rarely(player, 4))
			return false;
		*(struct drm_syncobj_handle *)argument =
			(struct drm_syncobj_handle){ 1, DRM_SYNCOBJ_FD_TO_HANDLE_FLAGS_IMPORT_SYNC_FILE,
						     any_sync_file(player) };
		return true;
	case DRM_IOCTL_SYNCOBJ_TRANSFER:
		if (rarely(player, 4))
			return false;
		transfer(player, argument);
		return true;
	default:
		return false;
	}
}
