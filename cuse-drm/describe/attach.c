/* Monitors on the connectors of a card. */
#include "cuse-drm/describe/monitor.h"

#include <stdlib.h>
#include <string.h>

#define EDID_PREFIX "edid="

struct describe_connector_name describe_connector_name(const struct kms_connector_config *connector)
{
	const char *type = kms_connector_type_name(connector->type);
	struct describe_connector_name name;

	snprintf(name.text, sizeof(name.text), "%s-%u", type ? type : "Unknown", connector->type_id);
	return name;
}

struct kms_connector_config *describe_find_connector(struct kms_config *config, uint32_t type,
						     uint32_t type_id)
{
	for (size_t i = 0; i < config->connector_count; i++)
		if (config->connectors[i].type == type && config->connectors[i].type_id == type_id)
			return &config->connectors[i];
	return NULL;
}

static int load_monitor(const struct describe_context *context, struct kms_monitor *monitor, const char *path,
			const char *file)
{
	uint8_t *bytes;
	size_t size;

	if (path[0] == '\0')
		return refuse(context->why, EINVAL, EDID_PREFIX " needs the name of a file");

	char *found = describe_path_beside(file, path);
	if (!found)
		return refuse_no_memory(context->why);

	int ret = describe_load(context, found, &bytes, &size);
	if (ret == 0) {
		ret = describe_monitor_edid(monitor, found, bytes, size, context->log, context->why);
		free(bytes);
	}
	free(found);
	return ret;
}

/* Moves a monitor's memory into `config`. */
static int hand_over(struct kms_config *config, struct kms_connector_config *connector,
		     struct kms_monitor *monitor, struct kms_refusal *why)
{
	struct kms_monitor *kept = &connector->monitor;

	*kept = *monitor;
	kept->edid = kms_config_alloc(config, monitor->edid, monitor->edid_size);
	if (monitor->modes)
		kept->modes = kms_config_alloc(config, monitor->modes,
					       monitor->mode_count * sizeof(*monitor->modes));
	kms_monitor_finish(monitor);
	return !kept->edid || (kept->mode_count && !kept->modes) ? refuse_no_memory(why) : 0;
}

/* What a dump says of these came from the monitor that is now replaced. */
static void forget_monitor(struct kms_property_list *list)
{
	for (size_t i = 0; i < list->count; i++)
		if (strcmp(list->items[i].name, "non-desktop") == 0 ||
		    strcmp(list->items[i].name, "vrr_capable") == 0)
			list->items[i].has_value = false;
}

int describe_attach(const struct describe_context *context, struct kms_config *config,
		    struct kms_connector_config *connector, const char *monitor, const char *file)
{
	struct kms_monitor made;
	int ret;

	if (connector->type == DRM_MODE_CONNECTOR_WRITEBACK)
		return monitor ? refuse(context->why, EINVAL, "a writeback connector takes no monitor") : 0;
	forget_monitor(&connector->properties);
	if (monitor && strcasecmp(monitor, "off") == 0) {
		connector->monitor = (struct kms_monitor){ .status = KMS_DISCONNECTED };
		return 0;
	}
	if (monitor && strcasecmp(monitor, "unknown") == 0) {
		connector->monitor = (struct kms_monitor){ .status = KMS_UNKNOWN };
		return 0;
	}
	if (monitor && strncasecmp(monitor, EDID_PREFIX, strlen(EDID_PREFIX)) == 0)
		ret = load_monitor(context, &made, monitor + strlen(EDID_PREFIX), file);
	else
		ret = describe_monitor_mode(&made, describe_connector_name(connector).text, monitor,
					    context->why);
	return ret < 0 ? ret : hand_over(config, connector, &made, context->why);
}
