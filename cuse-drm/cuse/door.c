#include "cuse-drm/cuse/door.h"

#include <stdlib.h>
#include <sys/sysmacros.h>

#include "cuse-drm/cuse/node.h"

struct cuse_door {
	struct cuse_node *nodes[2 * DAEMON_MAX_CARDS];
	size_t node_count;
};

static bool add_node(struct cuse_door *door, struct daemon *daemon, size_t card, enum kms_node kind,
		     const struct cuse_access *access)
{
	struct cuse_node *node = cuse_node_create(daemon, card, kind, access);

	if (node)
		door->nodes[door->node_count++] = node;
	return node != NULL;
}

struct cuse_door *cuse_door_create(struct daemon *daemon)
{
	struct cuse_access access;

	if (!cuse_access_resolve(daemon->options, &access) || !libfuse_load())
		return NULL;

	struct cuse_door *door = calloc(1, sizeof(*door));

	if (!door) {
		daemon_log("out of memory");
		return NULL;
	}
	for (size_t i = 0; i < daemon->card_count; i++) {
		if (!add_node(door, daemon, i, KMS_NODE_CARD, &access) ||
		    (daemon->cards[i]->config->render_node &&
		     !add_node(door, daemon, i, KMS_NODE_RENDER, &access))) {
			cuse_door_destroy(door);
			return NULL;
		}
	}
	return door;
}

void cuse_door_destroy(struct cuse_door *door)
{
	for (size_t i = 0; door && i < door->node_count; i++)
		cuse_node_destroy(door->nodes[i]);
	free(door);
}

void cuse_door_announce(const struct cuse_door *door)
{
	for (size_t i = 0; door && i < door->node_count; i++) {
		const struct cuse_node *node = door->nodes[i];

		printf("%s %u:%u\n", node->path, major(node->identity.number), minor(node->identity.number));
	}
}

const struct cuse_identity *cuse_door_identity(const struct cuse_door *door, const struct kms_device *card,
					       enum kms_node kind)
{
	for (size_t i = 0; door && i < door->node_count; i++) {
		const struct cuse_node *node = door->nodes[i];

		if (node->daemon->cards[node->card] == card && node->kind == kind)
			return &node->identity;
	}
	return NULL;
}
