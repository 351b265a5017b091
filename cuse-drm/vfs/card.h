/* One card in the tree: the hardware that it hangs on, its nodes, its connectors and its debugfs. */
#pragma once

#include "cuse-drm/vfs/device.h"

#define SYSFS_NODE_KINDS 2

struct sysfs_card {
	struct vfs *vfs;
	struct kms_device *device;
	uint32_t position; /* the config's */
	struct kms_listener listener;

	struct sysfs_device chain[3]; /* from a platform device down to `hardware` */
	struct sysfs_device *hardware;
	char id_path[96]; /* udev's ID_PATH */
	struct tree_path debug_dir;

	struct sysfs_device nodes[SYSFS_NODE_KINDS]; /* by kms_node */
	struct sysfs_device fbdev;
	struct sysfs_connector *connectors[KMS_MAX_CONNECTORS];
	struct sysfs_backlight *backlights[KMS_MAX_CONNECTORS];
	struct debugfs_crc *crcs[KMS_MAX_CRTCS];
};

/* Here and below, a failure is left in the tree. NULL without memory. */
struct sysfs_card *sysfs_card_create(struct vfs *vfs, struct kms_device *device);
/* Sends the uevents of a card that has just been added. */
void sysfs_card_announce(struct sysfs_card *card);
/* Takes NULL. It leaves the files to tree_finish(), and comes after the peers have been closed. */
void sysfs_card_destroy(struct sysfs_card *card);

/* Adds `chain`, and sets `hardware` and `id_path`. */
void sysfs_bus_add(struct sysfs_card *card);
void sysfs_bus_remove(struct sysfs_card *card);
/* Gives udev's variables for a device that hangs on the card's hardware. */
void sysfs_bus_locate(const struct sysfs_card *card, struct sysfs_device *device);

/* The first also adds the VT, which outlives the card. */
void sysfs_fbdev_add(struct sysfs_card *card, const struct node *node);
void sysfs_vt_remove(struct vfs *vfs);

void sysfs_connector_add(struct sysfs_card *card, struct kms_connector *connector);
void sysfs_connector_announce(const struct sysfs_card *card, uint32_t index);
/* These two are harmless where there is none. Only the first changes the tree. */
void sysfs_connector_remove(struct sysfs_card *card, uint32_t index);
void sysfs_connector_free(struct sysfs_card *card, uint32_t index);

/* Below a connector's directory, `parent`. Whoever has the connector in the tree removes and frees it. */
struct sysfs_backlight {
	struct sysfs_device device;
	struct kms_connector *connector;
};

void sysfs_backlight_add(struct sysfs_card *card, struct kms_connector *connector,
			 const struct sysfs_device *parent);
int sysfs_backlight_set(struct sysfs_backlight *backlight, uint64_t brightness, struct kms_refusal *why);

void debugfs_crc_add(struct sysfs_card *card, struct kms_crtc *crtc);
void debugfs_crc_free(struct sysfs_card *card, uint32_t index);
