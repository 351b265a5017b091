/*
 * Most of the calls with which a compositor starts are GETPROPERTY, whose answers never change. So the
 * preload library gives them from a list in the shared file, unless something may record, count or fail them.
 */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cuse-drm/node/registry.h"
#include "cuse-drm/protocol/tree.h"
#include "objects/kms/property.h"

static void put_properties(const struct node *node, FILE *list)
{
	const struct kms_device *card = node->device;

	if (node->kind != IOCTL_CARD || node->wire.minor >= TREE_FIRST_RENDER_MINOR || card->config->no_kms)
		return;
	kms_list_for_each(struct kms_property, property, &card->properties, link) {
		struct wire_property head = { node->index, property->base.id, property->flags,
					      .value_count = (uint32_t)property->value_count,
					      .enum_count = (uint32_t)property->enum_count };

		memcpy(head.name, property->name, sizeof(head.name));
		fwrite(&head, sizeof(head), 1, list);
		if (head.value_count)
			fwrite(property->values, sizeof(*property->values), head.value_count, list);
		if (head.enum_count)
			fwrite(property->enums, sizeof(*property->enums), head.enum_count, list);
	}
}

/* Without room for the list, programs ask the daemon. */
static bool write_list(const struct descriptors *descriptors)
{
	char *bytes = NULL;
	size_t size = 0;
	FILE *list = open_memstream(&bytes, &size);

	if (!list)
		return false;
	for (size_t i = 0; i < descriptors->node_count; i++)
		put_properties(&descriptors->nodes[i], list);
	fwrite(&(struct wire_property){ 0 }, sizeof(struct wire_property), 1, list);

	const bool whole = !ferror(list);
	const bool written =
		fclose(list) == 0 && whole && size <= WIRE_SHARED_SIZE - sizeof(struct wire_shared) &&
		pwrite(descriptors->shared_fd, bytes, size, sizeof(struct wire_shared)) == (ssize_t)size;

	free(bytes);
	return written;
}

static void hear(struct stream_listener *listener, const struct stream_event *event)
{
	struct descriptors *descriptors = container_of(listener, struct descriptors, listener);
	const enum command command =
		event->kind == STREAM_COMMAND ? command_named(event->words[0]) : COMMAND_COUNT;

	if (event->kind == STREAM_OPEN && !descriptors->shared.has_properties)
		descriptors_announce(descriptors, &descriptors->shared.has_properties,
				     write_list(descriptors));
	if (command == COMMAND_FAULT || command == COMMAND_REMOVE_CARD) {
		descriptors_announce(descriptors, &descriptors->shared.has_properties, false);
		kms_list_remove(&listener->link);
	}
}

void properties_share(struct descriptors *descriptors)
{
	const struct options *options = descriptors->context->options;

	if (!options->trace && !options->record && !options->faults.count && !options->chaos.given &&
	    !options->survive)
		stream_listen(descriptors->context, &descriptors->listener, hear);
}
