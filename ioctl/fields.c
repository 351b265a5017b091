#include "ioctl/fields.h"

#include <fcntl.h>
#include <string.h>

/* The words of fields.def. `self` is the structure that is being described. */
#define AT(member) .offset = offsetof(self, member), .size = sizeof(((self *)NULL)->member)
#define NAMED(text, member, what)                                                                            \
	{                                                                                                    \
		.name = (text), AT(member), .meaning = IOCTL_IS_##what                                       \
	}
#define IS(member, what) NAMED(#member, member, what)
#define FLAGS(member, bits)                                                                                  \
	{                                                                                                    \
		.name = #member, AT(member), .meaning = IOCTL_IS_FLAGS, .known_bits = (bits)                 \
	}
#define POINTS(member, what)                                                                                 \
	{                                                                                                    \
		.name = #member, AT(member), .meaning = IOCTL_IS_POINTER, .element = IOCTL_IS_##what         \
	}
#define EACH(member, what)                                                                                   \
	{                                                                                                    \
		.name = #member, .offset = offsetof(self, member), .size = sizeof(*((self *)NULL)->member),  \
		.length = ARRAY_SIZE(((self *)NULL)->member), .meaning = IOCTL_IS_##what                     \
	}
#define STRUCTURE(type, ...)                                                                                 \
	if (strcmp(type_name, #type) == 0) {                                                                 \
		typedef type self;                                                                           \
		static const struct ioctl_member members[] = { __VA_ARGS__ };                                \
		return (struct ioctl_structure){ sizeof(self), members, ARRAY_SIZE(members) };               \
	}

static struct ioctl_structure structure_named(const char *type_name)
{
#include "ioctl/fields.def"
	return (struct ioctl_structure){ 0 };
}

struct ioctl_structure ioctl_structure_of(const struct ioctl_layout *layout)
{
	static const char *const type_names[] = {
#define IOCTL(name, request, type, ...) #type,
#include "ioctl/table.def"
#undef IOCTL
	};
	/* These two take a bare number. */
	static const struct ioctl_member fb = { "fb_id", .size = sizeof(uint32_t), .meaning = IOCTL_IS_FB };
	static const struct ioctl_member step = { "value", .size = sizeof(uint32_t),
						  .meaning = IOCTL_IS_POINT };

	if (layout->request == DRM_IOCTL_MODE_RMFB)
		return (struct ioctl_structure){ fb.size, &fb, 1 };
	if (layout->request == SW_SYNC_IOC_INC)
		return (struct ioctl_structure){ step.size, &step, 1 };
	return structure_named(type_names[ioctl_layout_index(layout)]);
}

struct ioctl_structure ioctl_structure_inside(enum ioctl_meaning meaning)
{
	switch (meaning) {
	case IOCTL_IS_MODE:
		return structure_named("struct drm_mode_modeinfo");
	case IOCTL_IS_CLIP:
		return structure_named("struct drm_clip_rect");
	case IOCTL_IS_ENUM_ENTRY:
		return structure_named("struct drm_mode_property_enum");
	case IOCTL_IS_FENCE_INFO:
		return structure_named("struct sync_fence_info");
	default:
		return (struct ioctl_structure){ 0 };
	}
}

const struct ioctl_array *ioctl_member_array(const struct ioctl_layout *layout,
					     const struct ioctl_member *member)
{
	for (size_t i = 0; i < IOCTL_MAX_ARRAYS && layout->arrays[i].element_size; i++)
		if (layout->arrays[i].pointer.offset == member->offset)
			return &layout->arrays[i];
	return NULL;
}
