/* The CUSE door: every card as a true character device, which any process on the machine may open. */
#pragma once

#include "cuse-drm/daemon.h"

#define CUSE_TOKEN_SIZE 16

/* What a node is called on this machine. Beside a real GPU, neither part can be guessed. */
struct cuse_identity {
	char name[32]; /* below /dev/dri: "card1", "renderD129" */
	dev_t number;  /* the minor is always the number in the name */
};

/* When this returns, every node exists and has its owner, group and mode. Only for `serve --cuse`. */
struct cuse_door *cuse_door_create(struct daemon *daemon);
/* Fails parked calls, closes the open files and removes the nodes. Takes NULL. */
void cuse_door_destroy(struct cuse_door *door);

/* NULL where `door` is NULL, or where the card has no such node. */
const struct cuse_identity *cuse_door_identity(const struct cuse_door *door, const struct kms_device *card,
					       enum kms_node node);
/*
 * The open file that gave out this token, borrowed. NULL where `door` is NULL, where the token is none of
 * ours, and once the file's last descriptor is closed; so look it up for every call.
 */
struct kms_file *cuse_door_file(const struct cuse_door *door, const uint8_t token[CUSE_TOKEN_SIZE]);
