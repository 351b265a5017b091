#include "objects/memory/memory.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "objects/base/fd_link.h"
#include "objects/core/device.h"

/* The seals keep a client from shrinking it under the daemon, and from adding seals of its own. */
static int allocate_pages(struct kms_memory *memory, struct kms_refusal *why)
{
	void *pixels = MAP_FAILED;

	memory->fd = memfd_create(KMS_MEMORY_NAME, MFD_CLOEXEC | MFD_ALLOW_SEALING);
	if (memory->fd >= 0 && ftruncate(memory->fd, (off_t)memory->size) == 0 &&
	    fcntl(memory->fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0)
		pixels = mmap(NULL, memory->size, PROT_READ | PROT_WRITE, MAP_SHARED, memory->fd, 0);
	if (pixels == MAP_FAILED)
		return refuse(why, ENOMEM, "the daemon cannot make a buffer of %" PRIu64 " bytes: %s",
			      memory->size, strerror(errno));
	memory->pixels = pixels;
	return 0;
}

static bool starts_a_file(const struct kms_memory_piece *pieces, uint32_t index)
{
	return index == 0 || pieces[index].fd != pieces[index - 1].fd;
}

/* Lays the pieces over the daemon's mapping. */
static int adopt_pieces(struct kms_memory *memory, const struct kms_memory_piece *pieces, uint32_t count,
			struct kms_refusal *why)
{
	uint8_t *at = memory->pixels;
	int fd = -1;

	memory->pieces = calloc(count, sizeof(*pieces));
	if (!memory->pieces)
		return refuse_no_memory(why);
	for (uint32_t i = 0; i < count; at += pieces[i++].size) {
		/* Opened anew, since the client's may be read-only. */
		if (starts_a_file(pieces, i))
			fd = open(fd_link(pieces[i].fd).path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
		if (fd >= 0)
			memory->pieces[memory->piece_count++] =
				(struct kms_memory_piece){ fd, pieces[i].offset, pieces[i].size };
		if (fd < 0 || (pieces[i].size &&
			       mmap(at, pieces[i].size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd,
				    (off_t)pieces[i].offset) == MAP_FAILED))
			return refuse(why, ENOMEM, "the daemon cannot map the memfd: %s", strerror(errno));
	}
	return 0;
}

int kms_memory_create_system(struct kms_device *device, struct kms_account *account, uint64_t size,
			     const struct kms_memory_piece *pieces, uint32_t count,
			     struct kms_memory **memory, struct kms_refusal *why)
{
	struct kms_memory *made = malloc(sizeof(*made));

	if (!made)
		return refuse_no_memory(why);
	*made = (struct kms_memory){ .refs = 1, .fd = -1, .size = size, .device = device, .is_system = true };
	kms_list_init(&made->gems);
	kms_list_append(&device->memories, &made->link);

	int error = kms_charge_take(&made->bytes, account, KMS_BUFFER_BYTES, size, why);

	if (!error)
		error = kms_charge_take(&made->buffer, account, KMS_BUFFERS, 1 + count, why);
	if (!error)
		error = kms_charge_take(&made->object, account, KMS_OBJECTS, 1, why);
	if (!error)
		error = allocate_pages(made, why);
	if (!error && count)
		error = adopt_pieces(made, pieces, count, why);
	if (error) {
		kms_memory_unref(made);
		return error;
	}
	*memory = made;
	return 0;
}

int kms_memory_create(struct kms_device *device, struct kms_account *account, uint64_t size,
		      struct kms_memory **memory, struct kms_refusal *why)
{
	const uint64_t capacity = device->config->limits.video_memory;

	if (capacity && size > capacity - device->memory_bytes)
		return refuse(why, ENOMEM,
			      "%" PRIu64 " bytes do not fit: %" PRIu64 " of the card's %" PRIu64
			      " bytes of video memory are in use",
			      size, device->memory_bytes, capacity);

	const int error = kms_memory_create_system(device, account, size, NULL, 0, memory, why);

	if (!error) {
		(*memory)->is_system = false;
		device->memory_bytes += size;
	}
	return error;
}

struct kms_memory_piece kms_memory_piece_at(const struct kms_memory *memory, uint64_t start)
{
	for (uint32_t i = 0; i < memory->piece_count; start -= memory->pieces[i++].size) {
		const struct kms_memory_piece *piece = &memory->pieces[i];

		if (start < piece->size)
			return (struct kms_memory_piece){ piece->fd, piece->offset + start,
							  piece->size - start };
	}
	return (struct kms_memory_piece){ .fd = -1 };
}

struct kms_memory *kms_memory_ref(struct kms_memory *memory)
{
	memory->refs++;
	return memory;
}

void kms_memory_unref(struct kms_memory *memory)
{
	if (!memory || --memory->refs)
		return;
	kms_reservation_finish(&memory->reservation);
	if (memory->pixels)
		munmap(memory->pixels, memory->size);
	if (memory->fd >= 0)
		close(memory->fd);
	for (uint32_t i = 0; i < memory->piece_count; i++)
		if (starts_a_file(memory->pieces, i))
			close(memory->pieces[i].fd);
	free(memory->pieces);
	kms_charge_refund(&memory->bytes);
	kms_charge_refund(&memory->buffer);
	kms_charge_refund(&memory->object);
	memory->device->memory_bytes -= memory->is_system ? 0 : memory->size;
	kms_list_remove(&memory->link);
	free(memory);
}
