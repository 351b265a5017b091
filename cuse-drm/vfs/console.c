/* What goes with /dev/fb0: its attributes in sysfs, and a terminal that stands for a VT. */
#include <event2/event.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cuse-drm/vfs/card.h"
#include "objects/card/console.h"
#include "objects/kms/framebuffer.h"

/* What is written to the VT is shown nowhere. */
static void discard(evutil_socket_t fd, short what, void *data)
{
	char text[4096];

	(void)what;
	(void)data;
	if (read(fd, text, sizeof(text)) < 0)
		return;
}

/* A pseudo-terminal does all that a VT does but for its own ioctls, which the preload library answers. */
static void add_vt(struct vfs *vfs)
{
	const int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	char path[32];

	/* With the other end open, the master never hangs up. */
	vfs->vt_slave = master < 0 || unlockpt(master) < 0 || ptsname_r(master, path, sizeof(path)) != 0
				? -1
				: open(path, O_RDWR | O_NOCTTY | O_CLOEXEC);
	if (vfs->vt_slave >= 0 && fchmod(vfs->vt_slave, 0666) == 0)
		vfs->vt = event_new(vfs->context->loop, master, EV_READ | EV_PERSIST, discard, NULL);
	if (!vfs->vt) {
		daemon_log("there will be no /dev/tty1, since no pseudo-terminal can be had: %s",
			   strerror(errno));
		close(master);
		close(vfs->vt_slave);
		return;
	}
	event_add(vfs->vt, NULL);
	tree_add_link(&vfs->tree, "/dev/tty0", path);
	tree_add_link(&vfs->tree, "/dev/tty1", path);
}

void sysfs_fbdev_add(struct sysfs_card *card, const struct node *node)
{
	const struct kms_image *image = &card->device->console->fb->image;
	struct vfs *vfs = card->vfs;
	struct tree *tree = &vfs->tree;
	const char *dir = card->fbdev.dir.text, *hardware = card->hardware->dir.text;

	card->fbdev = (struct sysfs_device){ .subsystem = "graphics", .node = node };
	card->fbdev.dir = tree_path("%s/graphics%s", hardware, strrchr(node->wire.path, '/'));
	sysfs_device_add(vfs, &card->fbdev);
	tree_add_link(tree, TREE_PATH("%s/device", dir), hardware);
	tree_add_text(tree, dir, "name", "%.15s\n", TREE_PATH("%sdrmfb", card->device->config->driver.name));
	tree_add_text(tree, dir, "bits_per_pixel", "%u\n", image->format->bits[0]);
	tree_add_text(tree, dir, "stride", "%u\n", image->pitches[0]);
	tree_add_text(tree, dir, "virtual_size", "%u,%u\n", image->width, image->height);
	if (!vfs->vt)
		add_vt(vfs);
}

void sysfs_vt_remove(struct vfs *vfs)
{
	if (!vfs->vt)
		return;

	const int master = event_get_fd(vfs->vt);

	event_free(vfs->vt);
	vfs->vt = NULL;
	close(master);
	close(vfs->vt_slave);
}
