/* Reading properties, and blobs. */
#include "ioctl/property.h"

#include <string.h>

#include "ioctl/handler.h"
#include "objects/core/blob.h"
#include "objects/kms/property.h"
#include "objects/kms/property_class.h"

static bool is_hidden(const struct kms_attachment *attachment, const struct kms_file *file)
{
	return ((attachment->property->flags & DRM_MODE_PROP_ATOMIC) && !file->caps.atomic) ||
	       (attachment->class && attachment->class->hidden && attachment->class->hidden(file));
}

int ioctl_write_properties(struct ioctl_call *call, const struct kms_object *object, uint64_t ids_address,
			   uint64_t values_address, uint32_t *count)
{
	uint64_t *values = ioctl_alloc(call, object->property_count * (sizeof(uint64_t) + sizeof(uint32_t)));
	uint32_t room = *count;
	size_t total = 0;

	if (!values)
		return refuse_no_memory(&call->why);

	uint32_t *ids = (uint32_t *)(values + object->property_count);

	for (size_t i = 0; i < object->property_count; i++) {
		const struct kms_attachment *attachment = &object->properties[i];

		if (is_hidden(attachment, call->target.file))
			continue;
		ids[total] = attachment->property->base.id;
		values[total++] = kms_object_value(object, attachment);
	}

	const int error = ioctl_write_some(call, ids_address, &room, ids, total, sizeof(*ids));

	return error ? error : ioctl_write_some(call, values_address, count, values, total, sizeof(*values));
}

int ioctl_get_object_properties(struct ioctl_call *call, struct drm_mode_obj_get_properties *arg)
{
	const struct kms_object *object;
	const int error =
		kms_object_lookup(call->target.file, arg->obj_id, arg->obj_type, &object, &call->why);

	if (error)
		return error;
	if (!object->layout)
		return refuse(&call->why, EINVAL, "%s %u has no properties",
			      kms_object_type_name(object->type), object->id);
	return ioctl_write_properties(call, object, arg->props_ptr, arg->prop_values_ptr, &arg->count_props);
}

int ioctl_get_property(struct ioctl_call *call, struct drm_mode_get_property *arg)
{
	const struct kms_property *property;
	int error = kms_object_lookup(call->target.file, arg->prop_id, DRM_MODE_OBJECT_PROPERTY, &property,
				      &call->why);

	if (error)
		return error;
	memcpy(arg->name, property->name, sizeof(arg->name));
	arg->flags = property->flags;
	error = ioctl_write_some(call, arg->values_ptr, &arg->count_values, property->values,
				 property->value_count, sizeof(*property->values));
	/* For ranges and objects, Linux leaves this count as the caller had it. */
	if (error || !(property->flags & (DRM_MODE_PROP_ENUM | DRM_MODE_PROP_BITMASK | DRM_MODE_PROP_BLOB)))
		return error;
	return ioctl_write_some(call, arg->enum_blob_ptr, &arg->count_enum_blobs, property->enums,
				property->enum_count, sizeof(*property->enums));
}

int ioctl_get_blob(struct ioctl_call *call, struct drm_mode_get_blob *arg)
{
	const struct kms_blob *blob;
	const int error =
		kms_object_lookup(call->target.file, arg->blob_id, DRM_MODE_OBJECT_BLOB, &blob, &call->why);

	if (error)
		return error;

	/* Room to spare is not good enough. */
	const bool exact = arg->length == blob->size;

	arg->length = (uint32_t)blob->size;
	return exact ? ioctl_write(call, arg->data, blob->data, blob->size) : 0;
}

int ioctl_create_blob(struct ioctl_call *call, struct drm_mode_create_blob *arg)
{
	struct kms_file *file = call->target.file;
	const uint32_t linux_header = 88; /* which must fit an int together with the data */
	struct ioctl_reader data = { .address = arg->data };
	struct kms_blob *blob;

	if (!arg->length || arg->length > INT32_MAX - linux_header)
		return refuse(&call->why, EINVAL, "a blob cannot have %u bytes", arg->length);

	int error = kms_account_check(file->account, KMS_BLOB_BYTES, arg->length, &call->why);

	if (!error)
		error = ioctl_reader_fill(call, &data, arg->length);
	if (!error)
		error = kms_blob_create(file->device, file, data.bytes, arg->length, &blob, &call->why);
	if (!error)
		arg->blob_id = blob->base.id;
	return error;
}

int ioctl_destroy_blob(struct ioctl_call *call, struct drm_mode_destroy_blob *arg)
{
	struct kms_blob *blob;
	const int error =
		kms_object_lookup(call->target.file, arg->blob_id, DRM_MODE_OBJECT_BLOB, &blob, &call->why);

	if (error)
		return error;
	if (blob->owner != call->target.file)
		return refuse(&call->why, EPERM, "blob %u is not this file's, or was destroyed already",
			      arg->blob_id);
	kms_blob_disown(blob);
	return 0;
}
