#include "cuse-drm/vfs/card.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "cuse-drm/vfs/attribute.h"
#include "cuse-drm/vfs/uevent.h"
#include "objects/card/console.h"
#include "objects/core/master.h"
#include "objects/kms/connector.h"

#define FIRST_CONTROL_MINOR 64

static const char *const tags[] = { "master-of-seat", "seat", "uaccess", NULL };

/* A name from a user or a client stays on its line. */
static void print_name(FILE *out, const char *name, size_t room, int width)
{
	char text[64] = "";

	for (size_t i = 0; i < room && i < sizeof(text) - 1 && name[i]; i++)
		text[i] = iscntrl((unsigned char)name[i]) ? '?' : name[i];
	fprintf(out, "%*s", width, text);
}

static int show_name(void *object, FILE *out)
{
	const struct sysfs_card *card = object;
	const struct kms_driver *driver = &card->device->config->driver;
	const char *hardware = sysfs_device_name(card->hardware);

	print_name(out, driver->name, sizeof(driver->name), 0);
	fprintf(out, " dev=%s", hardware);
	if (card->device->master && card->device->master->has_unique) {
		fputs(" master=", out);
		print_name(out, driver->bus_id[0] ? driver->bus_id : driver->name, sizeof(driver->name), 0);
	}
	fprintf(out, " unique=%s\n", hardware);
	return 0;
}

static int show_clients(void *object, FILE *out)
{
	const struct sysfs_card *card = object;

	fputs("             command  tgid dev master a   uid      magic\n", out);
	kms_list_for_each(struct kms_file, file, &card->device->files, link) {
		print_name(out, file->program[0] ? file->program : "<unknown>", sizeof(file->program), 20);
		fprintf(out, " %5d %3u   %c    %c %5u %10u\n", file->owner.pid,
			card->nodes[file->node].node->wire.minor, kms_file_is_master(file) ? 'y' : 'n',
			file->authenticated ? 'y' : 'n', file->owner.uid, file->magic);
	}
	return 0;
}

static const struct attribute_type debug_attributes[] = {
	{ .name = "name", .show = show_name },
	{ .name = "clients", .show = show_clients },
	{ 0 },
};

static struct tree_path debug_link_of(const struct sysfs_device *device)
{
	return tree_path(DEBUGFS "/dri/%u", device->node->wire.minor);
}

static void add_node(struct sysfs_card *card, const struct node *node)
{
	const bool render = node->wire.minor >= TREE_FIRST_RENDER_MINOR;
	struct sysfs_device *device = &card->nodes[render ? KMS_NODE_RENDER : KMS_NODE_CARD];
	struct tree *tree = &card->vfs->tree;
	const char *hardware = card->hardware->dir.text;

	/* A render node is no seat's master. */
	*device = (struct sysfs_device){
		.subsystem = "drm", .type = "drm_minor", .node = node, .tags = &tags[render]
	};
	device->dir = tree_path("%s/drm%s", hardware, strrchr(node->wire.path, '/'));
	snprintf(device->alias, sizeof(device->alias), "dri/by-path/%s-%s", card->id_path,
		 render ? "render" : "card");
	sysfs_bus_locate(card, device);
	sysfs_device_add(card->vfs, device);
	tree_add_link(tree, TREE_PATH("%s/device", device->dir.text), hardware);
	tree_add_link(tree, debug_link_of(device).text, card->debug_dir.text);

	const struct kms_config *config = card->device->config;

	if (card->position == 0 && config->driver.bus == KMS_BUS_PCI && config->release >= KMS_LINUX(6, 18))
		tree_add_text(tree, device->dir.text, "boot_display", "1\n");
	/* Old versions of libdrm take this link to mean that the driver can set modes. */
	if (!render && !card->device->config->no_kms)
		tree_add_link(
			tree,
			TREE_PATH("%s/drm/controlD%u", hardware, FIRST_CONTROL_MINOR + node->wire.minor),
			device->dir.text);
}

static struct sysfs_card *card_of(struct kms_listener *listener)
{
	return container_of(listener, struct sysfs_card, listener);
}

static void on_connector_added(struct kms_listener *listener, struct kms_connector *connector)
{
	struct tree *tree = &card_of(listener)->vfs->tree;

	sysfs_connector_add(card_of(listener), connector);
	sysfs_connector_announce(card_of(listener), connector->index);
	if (tree->error)
		daemon_log("cannot show %s in sysfs: %s", connector->name, strerror(-tree->error));
	tree->error = 0;
}

static void on_connector_removed(struct kms_listener *listener, struct kms_connector *connector)
{
	sysfs_connector_remove(card_of(listener), connector->index);
}

static void on_uevent(struct kms_listener *listener, const struct kms_uevent *uevent)
{
	struct uevent_text variables = { 0 };

	if (uevent->wedged)
		uevent_append(&variables, "WEDGED=%s\n", uevent->wedged);
	else
		uevent_append(&variables, "%s=1\n", uevent->lease ? "LEASE" : "HOTPLUG");
	if (uevent->connector_id)
		uevent_append(&variables, "CONNECTOR=%u\n", uevent->connector_id);
	if (uevent->property_id)
		uevent_append(&variables, "PROPERTY=%u\n", uevent->property_id);
	sysfs_device_announce(&card_of(listener)->nodes[KMS_NODE_CARD], "change", variables.bytes);
}

/* Devices go from the leaves to the root. Descriptors that are still open keep their device number. */
static void on_unplugged(struct kms_listener *listener)
{
	struct sysfs_card *card = card_of(listener);
	struct tree *tree = &card->vfs->tree;

	attributes_forget(card->vfs, card);
	sysfs_device_remove(&card->fbdev);
	for (uint32_t i = 0; i < KMS_MAX_CONNECTORS; i++)
		sysfs_connector_remove(card, i);
	for (size_t i = SYSFS_NODE_KINDS; i-- > 0;) {
		if (card->nodes[i].vfs)
			tree_remove(tree, debug_link_of(&card->nodes[i]).text);
		sysfs_device_remove(&card->nodes[i]);
	}
	tree_remove(tree, card->debug_dir.text);
	sysfs_bus_remove(card);
}

static const struct kms_listener_ops listener_ops = {
	.connector_added = on_connector_added,
	.connector_removed = on_connector_removed,
	.uevent = on_uevent,
	.unplugged = on_unplugged,
};

struct sysfs_card *sysfs_card_create(struct vfs *vfs, struct kms_device *device)
{
	struct sysfs_card *card = calloc(1, sizeof(*card));

	if (!card) {
		tree_fail(&vfs->tree, -ENOMEM);
		return NULL;
	}
	card->vfs = vfs;
	card->device = device;
	card->position = device->config->position;
	sysfs_bus_add(card);
	card->debug_dir = tree_path(DEBUGFS "/dri/%s", sysfs_device_name(card->hardware));
	attributes_add(vfs, card->debug_dir.text, debug_attributes, card);
	for (size_t i = 0; node_at(vfs->descriptors, i); i++) {
		const struct node *node = node_at(vfs->descriptors, i);

		if (node->device == device)
			add_node(card, node);
		else if (device->console && node->device == device->console->memory)
			sysfs_fbdev_add(card, node);
	}
	for (uint32_t i = 0; i < KMS_MAX_CONNECTORS; i++)
		if (device->connectors[i] && !device->connectors[i]->removed)
			sysfs_connector_add(card, device->connectors[i]);
	for (uint32_t i = 0; i < device->crtc_count; i++)
		debugfs_crc_add(card, device->crtcs[i]);
	kms_device_listen(device, &card->listener, &listener_ops);
	return card;
}

/* From the root to the leaves. Linux registers the render node first. */
void sysfs_card_announce(struct sysfs_card *card)
{
	for (size_t i = 0; i < ARRAY_SIZE(card->chain); i++)
		sysfs_device_announce(&card->chain[i], "add", "");
	for (size_t i = SYSFS_NODE_KINDS; i-- > 0;)
		sysfs_device_announce(&card->nodes[i], "add", "");
	for (uint32_t i = 0; i < KMS_MAX_CONNECTORS; i++)
		sysfs_connector_announce(card, i);
}

void sysfs_card_destroy(struct sysfs_card *card)
{
	if (!card)
		return;
	kms_list_remove(&card->listener.link);
	for (uint32_t i = 0; i < KMS_MAX_CONNECTORS; i++)
		sysfs_connector_free(card, i);
	for (uint32_t i = 0; i < KMS_MAX_CRTCS; i++)
		debugfs_crc_free(card, i);
	for (size_t i = 0; i < SYSFS_NODE_KINDS; i++)
		attributes_forget(card->vfs, &card->nodes[i]);
	attributes_forget(card->vfs, &card->fbdev);
	for (size_t i = 0; i < ARRAY_SIZE(card->chain); i++)
		attributes_forget(card->vfs, &card->chain[i]);
	attributes_forget(card->vfs, card);
	free(card);
}
