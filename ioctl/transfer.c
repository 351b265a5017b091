/* A handler's view of its caller's memory and descriptors. */
#include "ioctl/transfer.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "ioctl/handler.h"

/* NOLINTBEGIN(bugprone-macro-parentheses): these are names */
#define KIND(name, type, member, operations)                                                                 \
	struct type *type##_ref(struct type *member);                                                        \
	void type##_unref(struct type *member);
/* NOLINTEND(bugprone-macro-parentheses) */
#include "ioctl/kinds.def"
#undef KIND

/* Linux's kmalloc() gives up on arrays of this size. */
#define MAX_ARRAY_BYTES (UINT64_C(4) << 20)

struct ioctl_chunk {
	struct ioctl_chunk *next;
	max_align_t bytes[];
};

struct ioctl_object ioctl_object_ref(struct ioctl_object object)
{
#define KIND(name, type, member, operations)                                                                 \
	if (object.kind == IOCTL_##name)                                                                     \
		type##_ref(object.member);
#include "ioctl/kinds.def"
#undef KIND
	return object;
}

void ioctl_object_unref(struct ioctl_object object)
{
#define KIND(name, type, member, operations)                                                                 \
	if (object.kind == IOCTL_##name)                                                                     \
		type##_unref(object.member);
#include "ioctl/kinds.def"
#undef KIND
}

void *ioctl_alloc(struct ioctl_call *call, size_t size)
{
	struct ioctl_chunk *chunk = malloc(sizeof(*chunk) + size);

	if (!chunk)
		return NULL;
	chunk->next = call->chunks;
	call->chunks = chunk;
	return memset(chunk->bytes, 0, size);
}

/* Makes room for one more of `count` elements. `array` points to the pointer. */
static bool grow(struct ioctl_call *call, void *array, size_t count, size_t element_size)
{
	const size_t least = IOCTL_FIRST_ROOM;
	void *old, *larger;

	if (count && (count < least || (count & (count - 1))))
		return true;
	larger = ioctl_alloc(call, (count ? 2 * count : least) * element_size);
	if (!larger)
		return false;
	memcpy(&old, array, sizeof(old));
	if (count)
		memcpy(larger, old, count * element_size);
	memcpy(array, &larger, sizeof(larger));
	return true;
}

static int need(struct ioctl_call *call, struct ioctl_need wanted)
{
	for (size_t i = 0; i < call->need_count; i++) {
		const struct ioctl_need *known = &call->needs[i];

		if (known->what == wanted.what && known->number == wanted.number &&
		    known->span.address == wanted.span.address && known->span.size == wanted.span.size)
			return -EAGAIN;
	}
	if (!grow(call, &call->needs, call->need_count, sizeof(wanted)))
		return refuse_no_memory(&call->why);
	call->needs[call->need_count++] = wanted;
	return -EAGAIN;
}

static bool contains(const struct ioctl_region *region, uint64_t address, uint64_t size)
{
	return address >= region->address && size <= region->size &&
	       address - region->address <= region->size - size;
}

static int refuse_address(struct ioctl_call *call, const char *access, uint64_t address, uint64_t size)
{
	return refuse(&call->why, EFAULT, "the caller cannot %s %" PRIu64 " bytes at %#" PRIx64, access, size,
		      address);
}

int ioctl_reader_fill(struct ioctl_call *call, struct ioctl_reader *reader, uint64_t size)
{
	const uint64_t address = reader->address;
	bool gathered = size > UINT64_MAX - address;

	for (size_t i = 0; i < call->region_count; i++) {
		const struct ioctl_region *region = &call->regions[i];

		if (!contains(region, address, size) || (region->write_tested && !region->readable))
			continue;
		if (address - region->address + size <= region->readable) {
			reader->bytes = region->bytes + (address - region->address);
			reader->left = region->readable - (size_t)(address - region->address);
			return 0;
		}
		gathered = true;
	}
	if (gathered)
		return refuse_address(call, "read", address, size);
	return need(call, (struct ioctl_need){ .what = IOCTL_NEED_READ, .span = { address, size } });
}

int ioctl_read(struct ioctl_call *call, uint64_t address, void *to, size_t size)
{
	return size ? ioctl_read_next(call, &(struct ioctl_reader){ .address = address }, to, size) : 0;
}

int ioctl_read_array(struct ioctl_call *call, uint64_t address, uint64_t count, size_t element_size,
		     void *array)
{
	if (count > MAX_ARRAY_BYTES / element_size)
		return refuse(&call->why, ENOMEM, "an array of %" PRIu64 " elements is too large", count);

	void *copy = ioctl_alloc(call, count * element_size);

	if (!copy)
		return refuse_no_memory(&call->why);
	memcpy(array, &copy, sizeof(copy));
	return ioctl_read(call, address, copy, count * element_size);
}

void ioctl_write_last(struct ioctl_call *call, struct ioctl_write write)
{
	call->writes[call->write_count++] = write;
}

int ioctl_write(struct ioctl_call *call, uint64_t address, const void *from, size_t size)
{
	if (!size)
		return 0;

	uint8_t *copy = ioctl_alloc(call, size);

	if (!copy || !grow(call, &call->writes, call->write_count + 1, sizeof(*call->writes)))
		return refuse_no_memory(&call->why);
	call->writes[call->write_count++] = (struct ioctl_write){ address, size, memcpy(copy, from, size) };
	return 0;
}

int ioctl_write_some(struct ioctl_call *call, uint64_t address, uint32_t *count, const void *items,
		     size_t total, size_t item_size)
{
	const size_t fitting = min_u64(*count, total);

	*count = (uint32_t)total;
	return ioctl_write(call, address, items, fitting * item_size);
}

int ioctl_write_all(struct ioctl_call *call, uint64_t address, uint32_t *count, const void *items,
		    size_t total, size_t item_size)
{
	if (*count < total)
		*count = 0;
	return ioctl_write_some(call, address, count, items, total, item_size);
}

int ioctl_test_write(struct ioctl_call *call, uint64_t address, size_t size)
{
	if (size > UINT64_MAX - address)
		return refuse_address(call, "write", address, size);
	for (size_t i = 0; i < call->region_count; i++) {
		const struct ioctl_region *region = &call->regions[i];

		if (region->write_tested && contains(region, address, size))
			return region->writable ? 0 : refuse_address(call, "write", address, size);
	}
	return need(call, (struct ioctl_need){ .what = IOCTL_NEED_WRITE_TEST, .span = { address, size } });
}

int ioctl_may_export(struct ioctl_call *call)
{
	if (!call->no_descriptors)
		return 0;
	call->wanted_descriptors = true;
	return refuse(&call->why, EOPNOTSUPP,
		      "it passes a descriptor, which CUSE cannot; use `cuse-drm exec`");
}

int ioctl_descriptor(struct ioctl_call *call, int32_t number, struct ioctl_object *object)
{
	*object = (struct ioctl_object){ .kind = IOCTL_CLOSED };
	if (number < 0)
		return 0;
	for (size_t i = 0; i < call->descriptor_count; i++) {
		if (call->descriptors[i].number == number) {
			*object = call->descriptors[i].object;
			return 0;
		}
	}
	if (call->no_descriptors)
		return ioctl_may_export(call);
	return need(call, (struct ioctl_need){ .what = IOCTL_NEED_DESCRIPTOR, .number = number });
}

int ioctl_export(struct ioctl_call *call, struct ioctl_object object, uint32_t flags, uint64_t address)
{
	if (!grow(call, &call->exports, call->export_count, sizeof(*call->exports)))
		return refuse_no_memory(&call->why);
	call->exports[call->export_count++] =
		(struct ioctl_export){ ioctl_object_ref(object), flags, address };
	return 0;
}

static void *copy_of(struct ioctl_call *call, const void *bytes, size_t size)
{
	void *copy = ioctl_alloc(call, size);

	return copy && size ? memcpy(copy, bytes, size) : copy;
}

bool ioctl_keep_regions(struct ioctl_call *call, size_t most_regions, size_t most_bytes)
{
	const size_t count = (size_t)min_u64(call->region_count, most_regions);
	struct ioctl_region *regions = copy_of(call, call->regions, count * sizeof(*regions));

	if (!regions)
		return false;
	for (struct ioctl_region *region = regions; region < regions + count; region++) {
		if (region->readable > most_bytes)
			region->size = region->readable = most_bytes;
		region->bytes = copy_of(call, region->bytes, region->readable);
		if (!region->bytes)
			return false;
	}
	call->regions = regions;
	call->region_count = count;
	return true;
}

int ioctl_keep_inputs(struct ioctl_call *call)
{
	if (call->kept)
		return 0;

	struct ioctl_descriptor *descriptors =
		copy_of(call, call->descriptors, call->descriptor_count * sizeof(*descriptors));

	if (!descriptors || !ioctl_keep_regions(call, SIZE_MAX, SIZE_MAX))
		return refuse_no_memory(&call->why);
	for (size_t i = 0; i < call->descriptor_count; i++) {
		if (descriptors[i].object.kind != IOCTL_SYNC_FILE)
			descriptors[i].object.kind = IOCTL_CLOSED;
		ioctl_object_ref(descriptors[i].object);
	}
	call->descriptors = descriptors;
	call->kept = true;
	return 0;
}

void ioctl_drop_exports(struct ioctl_call *call)
{
	while (call->export_count)
		ioctl_object_unref(call->exports[--call->export_count].object);
}

void ioctl_drop_transfers(struct ioctl_call *call)
{
	ioctl_drop_exports(call);
	for (size_t i = 0; call->kept && i < call->descriptor_count; i++)
		ioctl_object_unref(call->descriptors[i].object);
	call->kept = false;
	call->write_count = call->need_count = 0;
	call->argument = NULL;
	while (call->chunks) {
		struct ioctl_chunk *first = call->chunks;

		call->chunks = first->next;
		free(first);
	}
}
