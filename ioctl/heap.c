/* Calls on /dev/udmabuf and /dev/dma_heap/system. */
#include "objects/memory/heap.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "ioctl/handler.h"
#include "objects/base/fd_link.h"

/* The defaults of udmabuf's module parameters. */
#define LIST_LIMIT 1024
#define SIZE_LIMIT (64U << 20)

static int export(struct ioctl_call *call, struct kms_memory *memory, uint32_t flags, uint64_t address)
{
	const struct ioctl_object dma_buf = { IOCTL_DMA_BUF, .memory = memory };
	const int error = ioctl_export(call, dma_buf, flags, address);

	ioctl_name_allocator(call, memory);
	kms_memory_unref(memory);
	return error;
}

int ioctl_dma_heap_alloc(struct ioctl_call *call, struct dma_heap_allocation_data *arg)
{
	const struct kms_heap *heap = call->target.dma_heap;
	const uint64_t page = (uint64_t)getpagesize(), size = (arg->len + page - 1) & ~(page - 1);
	struct kms_memory *memory;

	if (arg->fd || arg->heap_flags)
		return refuse(&call->why, EINVAL, "fd and heap_flags must be 0");
	if (arg->fd_flags & ~(uint32_t)DMA_HEAP_VALID_FD_FLAGS)
		return refuse(&call->why, EINVAL, "fd_flags %#x have more than O_CLOEXEC and an access mode",
			      arg->fd_flags);
	if (!size)
		return refuse(&call->why, EINVAL, "a length of %llu is no number of pages", arg->len);

	int error = ioctl_may_export(call);

	if (!error)
		error = kms_memory_create_system(heap->device, heap->account, size, NULL, 0, &memory,
						 &call->why);
	return error ? error : export(call, memory, arg->fd_flags, ioctl_address_of(call, &arg->fd));
}

/* `fd` may be an O_PATH descriptor, which cannot be asked. */
static int seals_of(int fd)
{
	const int reopened = open(fd_link(fd).path, O_RDONLY | O_CLOEXEC | O_NONBLOCK),
		  seals = fcntl(reopened, F_GET_SEALS);

	if (reopened >= 0)
		close(reopened);
	return seals < 0 ? 0 : seals;
}

/* The seal is also what keeps the daemon's own mapping whole. */
static int find_piece(struct ioctl_call *call, const struct udmabuf_create_item *item,
		      struct kms_memory_piece *piece)
{
	const int32_t number = (int32_t)item->memfd;
	struct ioctl_object object;
	struct statfs system;
	struct stat status;
	const int error = ioctl_descriptor(call, number, &object);

	if (error)
		return error;

	if (object.kind != IOCTL_FOREIGN || fstatfs(object.fd, &system) < 0 ||
	    fstat(object.fd, &status) < 0 || !S_ISREG(status.st_mode) ||
	    (system.f_type != TMPFS_MAGIC && (uint32_t)system.f_type != HUGETLBFS_MAGIC))
		return refuse(&call->why, EBADFD, "descriptor %d is no memfd", number);
	if (system.f_type != TMPFS_MAGIC)
		return refuse(&call->why, EINVAL, "memfd %d has huge pages, which cuse-drm cannot pin",
			      number);

	const int seals = seals_of(object.fd);

	if (!(seals & F_SEAL_SHRINK) || seals & (F_SEAL_WRITE | F_SEAL_FUTURE_WRITE))
		return refuse(&call->why, EINVAL,
			      "memfd %d must be sealed against shrinking, and not writing", number);
	if (item->offset > (uint64_t)status.st_size || item->size > (uint64_t)status.st_size - item->offset)
		return refuse(&call->why, EINVAL, "%llu bytes at %llu pass the end of memfd %d", item->size,
			      item->offset, number);
	*piece = (struct kms_memory_piece){ object.fd, item->offset, item->size };
	return 0;
}

static int create_udmabuf(struct ioctl_call *call, uint32_t flags, const struct udmabuf_create_item *items,
			  uint32_t count)
{
	const struct kms_heap *heap = call->target.udmabuf;
	const uint64_t page = (uint64_t)getpagesize();
	uint64_t size = 0;

	for (uint32_t i = 0; i < count; i++) {
		if ((items[i].offset | items[i].size) % page)
			return refuse(&call->why, EINVAL, "%llu bytes at %llu are no whole pages",
				      items[i].size, items[i].offset);
		size += min_u64(items[i].size, SIZE_LIMIT + 1);
	}
	if (!size || size > SIZE_LIMIT)
		return refuse(&call->why, EINVAL, "a udmabuf has from one page to %u MiB", SIZE_LIMIT >> 20);

	struct kms_memory_piece *pieces = ioctl_alloc(call, count * sizeof(*pieces));
	struct kms_memory *memory;
	int error = pieces ? ioctl_may_export(call) : refuse_no_memory(&call->why);

	for (uint32_t i = 0; !error && i < count; i++)
		error = find_piece(call, &items[i], &pieces[i]);
	if (!error)
		error = kms_memory_create_system(heap->device, heap->account, size, pieces, count, &memory,
						 &call->why);
	return error ? error
		     : export(call, memory, O_RDWR | (flags & UDMABUF_FLAGS_CLOEXEC ? O_CLOEXEC : 0), 0);
}

int ioctl_udmabuf_create(struct ioctl_call *call, struct udmabuf_create *arg)
{
	const struct udmabuf_create_item item = { arg->memfd, .offset = arg->offset, .size = arg->size };

	return create_udmabuf(call, arg->flags, &item, 1);
}

int ioctl_udmabuf_create_list(struct ioctl_call *call, struct udmabuf_create_list *arg)
{
	struct udmabuf_create_item *items;

	if (arg->count > LIST_LIMIT)
		return refuse(&call->why, EINVAL, "a list has at most %d items", LIST_LIMIT);

	const int error =
		ioctl_read_array(call, call->address + sizeof(*arg), arg->count, sizeof(*items), &items);

	return error ? error : create_udmabuf(call, arg->flags, items, arg->count);
}
