/* Makes the tree when a program first looks, and answers the preload library's requests about it. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cuse-drm/base/peer.h"
#include "cuse-drm/node/descriptors.h"
#include "cuse-drm/vfs/attribute.h"
#include "cuse-drm/vfs/card.h"
#include "cuse-drm/vfs/uevent.h"

/* The nodes that no card or other device brings along. */
static void add_lone_nodes(struct vfs *vfs)
{
	struct node *node;

	for (size_t i = 0; !vfs->tree.error && (node = node_at(vfs->descriptors, i)); i++) {
		if (node->subsystem) {
			sysfs_virtual_device_add(vfs, node);
		} else if (node->kind == IOCTL_EVDEV && node->device) {
			sysfs_input_add(vfs, node);
		} else if (!node->wire.major) {
			tree_add_file(&vfs->tree, node->wire.path, TREE_PLACEHOLDER | 0644, NULL, 0);
			attribute_claim_node(vfs, node->wire.path, node, vfs);
		}
	}
}

static void add_common_files(struct vfs *vfs)
{
	/*
	 * A seatd or a mock logind puts its files here, but the users of a CUSE daemon must not fool each
	 * other. /run is opened last: from then on another user could put a link where we are yet to make a
	 * directory.
	 */
	static const char *const open_dirs[] = { "/run/dbus", "/run/systemd/sessions", "/run/systemd",
						 "/run" };
	struct tree *tree = &vfs->tree;

	/* libudev's monitor listens only where this says that udevd runs. */
	tree_add_file(tree, "/run/udev/control", 0444, NULL, 0);
	/* libsystemd reads this by itself, before a program turns to the bus. */
	tree_add_text(tree, "/run/systemd/sessions", TREE_SESSION,
		      "ACTIVE=1\nSTATE=active\nTYPE=wayland\nCLASS=user\nSEAT=seat0\nREMOTE=0\n");
	for (size_t i = 0; i < ARRAY_SIZE(open_dirs); i++)
		tree_add_dir(tree, open_dirs[i], vfs->context->options->cuse ? 0755 : 01777);
	/* libudev-zero finds no device at all unless it can list this. */
	tree_add_dir(tree, "/sys/dev/block", 0755);
	tree_add_dir(tree, "/dev/dri", 0755);
	tree_add_text(tree, "/sys/class/drm", "version", "drm 1.1.0 20060810\n");
	add_lone_nodes(vfs);
}

static void take_down(struct vfs *vfs)
{
	peers_close(&vfs->writers);
	peers_close(&vfs->monitors);
	peers_close(&vfs->crc_readers);
	for (size_t i = 0; i < MAX_CARDS_EVER; i++) {
		sysfs_card_destroy(vfs->cards[i]);
		vfs->cards[i] = NULL;
	}
	for (size_t i = 0; i < WIRE_MAX_NODES; i++) {
		if (vfs->virtual_devices[i] && node_at(vfs->descriptors, i)->kind == IOCTL_EVDEV)
			sysfs_input_remove(vfs, node_at(vfs->descriptors, i));
		attributes_forget(vfs, vfs->virtual_devices[i]);
		free(vfs->virtual_devices[i]);
		vfs->virtual_devices[i] = NULL;
	}
	attributes_forget(vfs, vfs);
	sysfs_vt_remove(vfs);
	tree_finish(&vfs->tree, vfs->context->directory);
}

static int build(struct vfs *vfs)
{
	struct tree *tree = &vfs->tree;
	const bool failed_before = tree->error != 0;

	if (tree->root >= 0)
		return 0;
	tree_init(tree, vfs->context->directory);
	add_common_files(vfs);
	for (uint32_t i = 0; i < vfs->context->card_count && !tree->error; i++)
		if (!vfs->context->cards[i]->unplugged)
			vfs->cards[i] = sysfs_card_create(vfs, vfs->context->cards[i]);
	tree_add_file(tree, TREE_COMPLETE, 0444, NULL, 0);
	if (tree->error) {
		if (!failed_before)
			daemon_log("cannot make the virtual /dev and /sys in %s: %s", vfs->context->directory,
				   strerror(-tree->error));
		take_down(vfs);
	}
	return tree->error;
}

struct vfs *vfs_create(struct context *context, struct descriptors *descriptors, struct capture *capture)
{
	struct vfs *vfs = daemon_alloc(sizeof(*vfs));

	if (!vfs)
		return NULL;
	*vfs = (struct vfs){
		.context = context, .descriptors = descriptors, .capture = capture, .tree.root = -1
	};
	kms_list_init(&vfs->attributes);
	kms_list_init(&vfs->writers);
	kms_list_init(&vfs->monitors);
	kms_list_init(&vfs->crc_readers);
	return vfs;
}

void vfs_destroy(struct vfs *vfs)
{
	if (vfs->tree.root >= 0)
		take_down(vfs);
	free(vfs);
}

const struct node *vfs_find_node(struct vfs *vfs, const char *path)
{
	const struct node *node = build(vfs) == 0 ? attribute_node(vfs, path) : NULL;

	return node && node->wire.major ? node : NULL;
}

int vfs_add_input(struct vfs *vfs, const struct node *node, struct kms_refusal *why)
{
	if (vfs->tree.root < 0)
		return 0;
	sysfs_input_add(vfs, node);

	const int error = vfs->tree.error;

	vfs->tree.error = 0;
	return error ? refuse(why, -error, "cannot show %s in sysfs: %s", node->wire.path, strerror(-error))
		     : 0;
}

int vfs_add_card(struct vfs *vfs, size_t index, struct kms_refusal *why)
{
	if (vfs->tree.root < 0)
		return 0;
	vfs->cards[index] = sysfs_card_create(vfs, vfs->context->cards[index]);

	const int error = vfs->tree.error;

	vfs->tree.error = 0;
	if (error)
		return refuse(why, -error, "cannot show the card in sysfs: %s", strerror(-error));
	sysfs_card_announce(vfs->cards[index]);
	return 0;
}

int vfs_set_brightness(struct vfs *vfs, const char *name, uint32_t brightness, struct kms_refusal *why)
{
	const int error = build(vfs);

	for (size_t i = 0; !error && i < vfs->context->card_count; i++) {
		for (size_t j = 0; vfs->cards[i] && j < KMS_MAX_CONNECTORS; j++) {
			struct sysfs_backlight *backlight = vfs->cards[i]->backlights[j];

			if (backlight && strcmp(sysfs_device_name(&backlight->device), name) == 0)
				return sysfs_backlight_set(backlight, brightness, why);
		}
	}
	return refuse(why, ENODEV, "there is no backlight '%.64s'", name);
}

void vfs_remove_input(struct vfs *vfs, const struct node *node)
{
	sysfs_input_remove(vfs, node);
}

int vfs_serve(struct vfs *vfs, struct vfs_request *request, struct kms_refusal *why)
{
	const int error = build(vfs);

	if (error)
		return error;
	if (!request->path && (request->what == TREE_OPEN || request->what == TREE_HIDDEN))
		return refuse(why, EINVAL, "the path of a virtual file has no end");
	/* Writes through stdio do not wait for their result, yet they come before whatever follows them. */
	peers_catch_up(&vfs->writers);
	switch (request->what) {
	case TREE_BUILD:
		return 0;
	case TREE_WRITTEN:
		return attribute_last_result(vfs, request->value);
	case TREE_HIDDEN:
		/* Our own input devices have the names of the host's. */
		if (request->path[0] && faccessat(vfs->tree.root, request->path + 1, F_OK, 0) == 0)
			return 0;
		stream_emit(&vfs->context->stream,
			    &(struct stream_event){ STREAM_HIDDEN, .name = request->path });
		return 0;
	case TREE_OPEN:
		descriptors_sync(vfs->descriptors);
		return attribute_open(vfs, request, why);
	case TREE_MONITOR:
		return request->fd = uevent_connect(vfs, &request->caller, why);
	default:
		return -EINVAL;
	}
}
