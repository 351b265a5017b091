/* A device as Linux's driver core and udev know it: its directory, links, database entry and uevents. */
#pragma once

#include "cuse-drm/vfs/state.h"

/* Its owner fills it in. Variables are lines of KEY=VALUE. */
struct sysfs_device {
	struct vfs *vfs; /* NULL while it is not in the tree */
	struct tree_path dir;
	const char *subsystem;
	bool on_bus;		 /* the subsystem is a bus, and not a class */
	const char *type;	 /* DEVTYPE, or NULL */
	const struct node *node; /* NULL unless it is a character device */
	char alias[128];	 /* udev's link to the node, below /dev */
	char variables[2048], udev_variables[1280];
	const char *const *tags; /* udev's; they end with NULL */
};

void sysfs_device_add(struct vfs *vfs, struct sysfs_device *device);
/* Adds one with no hardware behind it, for a node that names its subsystem. */
void sysfs_virtual_device_add(struct vfs *vfs, const struct node *node);
/* Adds, or takes away, the two devices that an evdev node has. */
void sysfs_input_add(struct vfs *vfs, const struct node *node);
void sysfs_input_remove(struct vfs *vfs, const struct node *node);
/* Takes away the directory with all below it, with a uevent. Harmless on a device that is not in the tree. */
void sysfs_device_remove(struct sysfs_device *device);
const char *sysfs_device_name(const struct sysfs_device *device);
/* Sends a uevent, with these further variables. */
void sysfs_device_announce(const struct sysfs_device *device, const char *action, const char *variables);
