/* A transport within the process. The caller's memory is the arena, and its descriptors are a table. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <unistd.h>

#include "ioctl/compat.h"
#include "objects/card/card.h"
#include "objects/card/console.h"
#include "objects/kms/event.h"
#include "objects/memory/heap.h"
#include "objects/sync/timeline.h"
#include "test/fuzz/inside/world.h"

#define MAX_GATHERED 160

struct gathered {
	struct ioctl_region regions[MAX_GATHERED];
	struct ioctl_descriptor descriptors[MAX_GATHERED];
	size_t region_count, descriptor_count;
};

static struct world *world_of(struct port *port)
{
	return container_of(port, struct world, port);
}

/* Takes the reference. */
static int install(struct world *world, struct ioctl_object object)
{
	for (int fd = 3; fd < WORLD_FDS; fd++) {
		if (world->fds[fd].kind == IOCTL_CLOSED) {
			world->fds[fd] = object;
			return fd;
		}
	}
	ioctl_object_unref(object);
	return -EMFILE;
}

static int create_memfd(void)
{
	const int fd = memfd_create("pages", MFD_ALLOW_SEALING);

	if (ftruncate(fd, (off_t)MEMFD_PAGES * getpagesize()) < 0 ||
	    fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) < 0)
		finding("no memfd can be made");
	return fd;
}

static int open_fbdev(struct world *world)
{
	struct kms_console *console = world->cards[0]->console;

	if (!console)
		return -ENOENT;
	kms_console_expect_drawing(console);
	return install(world,
		       (struct ioctl_object){ IOCTL_DMA_BUF, .memory = kms_memory_ref(console->memory) });
}

static int open_node(struct port *port, enum node node)
{
	struct world *world = world_of(port);
	struct ioctl_object object = { .kind = IOCTL_CARD };
	struct kms_refusal why = { "" };

	if (node == NODE_EVENTFD)
		return install(world, (struct ioctl_object){ IOCTL_FOREIGN, .fd = eventfd(0, EFD_NONBLOCK) });
	if (node == NODE_MEMFD)
		return install(world, (struct ioctl_object){ IOCTL_FOREIGN, .fd = create_memfd() });
	if (node == NODE_UDMABUF || node == NODE_DMA_HEAP)
		return install(world,
			       (struct ioctl_object){ node == NODE_UDMABUF ? IOCTL_UDMABUF : IOCTL_DMA_HEAP,
						      .udmabuf = kms_heap_create(world->cards[0]) });
	if (node == NODE_SW_SYNC)
		return install(world, (struct ioctl_object){ IOCTL_SW_SYNC, .timeline = kms_timeline_create(
										    &world->clock, "fuzz") });
	if (node == NODE_FBDEV)
		return open_fbdev(world);
	if (node == NODE_SECOND_CARD && world->card_count == 1)
		world_add_card(world, rarely(&world->player, 4) ? NO_KMS_VARIANT : LEGACY_VARIANT);

	const int error = kms_file_open(world->cards[node == NODE_SECOND_CARD],
					node == NODE_RENDER ? KMS_NODE_RENDER : KMS_NODE_CARD, &world->caller,
					&object.file, &why);

	if (error && !why.text[0])
		finding("open was refused without a reason");
	return error ? error : install(world, object);
}

static void close_fd(struct port *port, int fd)
{
	struct world *world = world_of(port);
	const struct ioctl_object object = world->fds[fd];

	world->fds[fd].kind = IOCTL_CLOSED;
	if (object.kind == IOCTL_FOREIGN)
		close(object.fd);
	ioctl_object_unref(object);
}

void transport_read(struct world *world, int fd, size_t size)
{
	struct kms_file *file = world->fds[fd].file;
	struct drm_event_vblank events[128];

	if (world->fds[fd].kind != IOCTL_CARD || !kms_file_has_events(file))
		return;
	size = kms_file_read(file, events, min_u64(size, sizeof(events)));
	if (size % sizeof(*events))
		finding("read gave part of an event");
	for (size_t i = 0; i < size / sizeof(*events); i++)
		promises_keep(world, file, &events[i]);
}

static size_t reachable(uint64_t address, uint64_t size)
{
	const uint64_t offset = address - (uintptr_t)ARENA;

	return offset < ARENA_SIZE ? min_u64(size, ARENA_SIZE - offset) : 0;
}

static const struct ioctl_region *gather(struct gathered *gathered, struct ioctl_span span, bool test_write)
{
	const size_t readable = reachable(span.address, span.size);

	if (gathered->region_count == MAX_GATHERED)
		finding("a call keeps needing more memory");
	gathered->regions[gathered->region_count] =
		(struct ioctl_region){ span.address, span.size,	 (const uint8_t *)(uintptr_t)span.address,
				       readable,     test_write, readable == span.size };
	return &gathered->regions[gathered->region_count++];
}

/* What the preload library sends at first. The rest comes by needs. */
static void gather_layout(struct gathered *gathered, const struct ioctl_layout *layout,
			  const struct ioctl_call *call)
{
	const struct ioctl_region *arrays[IOCTL_MAX_ARRAYS];
	const struct ioctl_region *argument =
		gather(gathered,
		       (struct ioctl_span){ call->address,
					    ioctl_layout_sizes(layout, call->request, call->compat).in },
		       false);

	for (size_t i = 0;
	     i < IOCTL_MAX_ARRAYS && layout->arrays[i].element_size && !layout->arrays[i].written; i++) {
		const struct ioctl_array *array = &layout->arrays[i];
		const struct ioctl_region *counts = array->summed ? arrays[array->count_array] : argument;

		arrays[i] = gather(gathered,
				   ioctl_array_span(array, argument->bytes, argument->readable, counts->bytes,
						    counts->readable),
				   false);
	}
}

static void gather_needs(struct gathered *gathered, const struct world *world, const struct ioctl_call *call)
{
	for (size_t i = 0; i < call->need_count; i++) {
		const struct ioctl_need *need = &call->needs[i];

		if (need->what != IOCTL_NEED_DESCRIPTOR) {
			gather(gathered, need->span, need->what == IOCTL_NEED_WRITE_TEST);
			continue;
		}
		if (gathered->descriptor_count == MAX_GATHERED)
			finding("a call keeps needing more descriptors");
		gathered->descriptors[gathered->descriptor_count++] =
			(struct ioctl_descriptor){ need->number,
						   world->fds[need->number < WORLD_FDS ? need->number : 0] };
	}
}

static int answer(struct world *world, const struct ioctl_call *call)
{
	for (size_t i = 0; i < call->write_count; i++) {
		const struct ioctl_write *write = &call->writes[i];

		if (reachable(write->address, write->size) != write->size)
			return -EFAULT;
		memcpy((void *)(uintptr_t)write->address, write->bytes, write->size);
	}
	for (size_t i = 0; i < call->export_count; i++) {
		const struct ioctl_export *export = &call->exports[i];
		const int32_t fd = install(world, ioctl_object_ref(export->object));

		if (fd < 0)
			return fd;
		if (reachable(export->address, sizeof(fd)) == sizeof(fd))
			memcpy((void *)(uintptr_t) export->address, &fd, sizeof(fd));
	}
	return call->result;
}

void transport_end_parked(struct parked_call *parked)
{
	kms_list_remove(&parked->link);
	ioctl_call_finish(&parked->call);
	free(parked);
}

/* The arena has been used again by now, so the answer goes nowhere. */
static void parked_finished(struct ioctl_call *call)
{
	transport_end_parked(container_of(call, struct parked_call, call));
}

static bool is_test_only(const struct ioctl_call *call)
{
	return call->layout && call->layout->request == DRM_IOCTL_MODE_ATOMIC && call->argument &&
	       (((const struct drm_mode_atomic *)call->argument)->flags & DRM_MODE_ATOMIC_TEST_ONLY);
}

static bool only_reads(uint32_t request)
{
	return request == DRM_IOCTL_MODE_GETPROPERTY || request == DRM_IOCTL_MODE_OBJ_GETPROPERTIES;
}

void transport_end_reading(struct world *world)
{
	if (world->reading && fingerprint(world) != world->before_reading)
		finding("reading properties has changed the card");
	world->reading = false;
}

static enum ioctl_progress run_checked(struct world *world, struct ioctl_call *call)
{
	const bool checks = world->checking && !world->reading;
	const uint64_t before = checks ? fingerprint(world) : 0;

	if (checks && only_reads(call->request)) {
		world->reading = true;
		world->before_reading = before;
	}
	fail_allocation(world->allocations_left);

	const enum ioctl_progress progress = ioctl_call_run(call);

	fail_allocation(0);
	if (progress == IOCTL_NEEDS_MORE)
		promises_settle(world, call);
	if (checks && !call->committed &&
	    (progress == IOCTL_NEEDS_MORE || call->kept || call->result || is_test_only(call)) &&
	    fingerprint(world) != before)
		finding("a call that was refused, only a test or not yet complete has changed the card");
	return progress;
}

/* A 32-bit caller's argument is the same request, narrowed. */
static void convert(const struct world *world, uint32_t request, void *argument, bool widen)
{
	const struct ioctl_layout *layout = world->compat ? ioctl_layout_find(request, false) : NULL;
	uint64_t copy[32];

	if (!layout || !reachable((uintptr_t)argument, 1))
		return;
	memcpy(copy, argument, sizeof(copy));
	(widen ? ioctl_compat_widen : ioctl_compat_narrow)(layout->request, copy, argument);
}

static int carry_call(struct port *port, int fd, uint32_t request, void *argument)
{
	struct world *world = world_of(port);
	const struct ioctl_layout *layout = ioctl_layout_find(request, world->compat);
	const bool may_wait = layout && layout->flags & IOCTL_MAY_BLOCK;
	struct parked_call brief, *parked = may_wait ? malloc(sizeof(*parked)) : &brief;
	struct ioctl_call *call = &parked->call;
	const struct ioctl_call blank = {
		world->fds[fd],
		world->caller,
		&world->clock,
		request,
		(uintptr_t)argument,
		world->compat,
		world->no_descriptors,
		.tap = &world->tap,
		.finished = parked_finished,
	};
	struct gathered gathered;
	enum ioctl_progress progress = IOCTL_NEEDS_MORE;

	*parked = (struct parked_call){ 0 };
	gathered.region_count = gathered.descriptor_count = 0;
	convert(world, request, argument, false);
	if (layout)
		gather_layout(&gathered, layout, &blank);
	if (!only_reads(request))
		transport_end_reading(world);
	kms_clock_dispatch(&world->clock);
	while (progress == IOCTL_NEEDS_MORE) {
		gather_needs(&gathered, world, call);
		ioctl_call_finish(call);
		*call = blank;
		call->regions = gathered.regions;
		call->region_count = gathered.region_count;
		call->descriptors = gathered.descriptors;
		call->descriptor_count = gathered.descriptor_count;
		progress = run_checked(world, call);
	}
	world->allocations_left = 0;
	if (progress == IOCTL_PARKED) {
		if (!may_wait)
			finding("a call waits, though its row in the table lacks IOCTL_MAY_BLOCK");
		kms_list_append(&world->parked, &parked->link);
		return PORT_PARKED;
	}

	if (kms_list_linked(&call->commit.link))
		finding("a call has ended, but still waits for a commit");

	const int result = answer(world, call);

	if (call->result && world->checking && world->player.log)
		fprintf(world->player.log, " [%s]", call->why.text);
	convert(world, request, argument, true);
	ioctl_call_finish(call);
	if (may_wait)
		free(parked);
	return result;
}

static int make_call(struct port *port, int fd, uint32_t request, void *argument)
{
	const int result = carry_call(port, fd, request, argument);

	speed_count(false, result);
	return result;
}

static void played(struct port *port, const struct ioctl_layout *layout, int result)
{
	(void)layout;
	if (world_of(port)->checking)
		speed_count(true, result);
}

static int before_call(struct ioctl_tap *tap, struct ioctl_call *call)
{
	promises_tag(container_of(tap, struct world, tap), call);
	return 0;
}

static void after_call(struct ioctl_tap *tap, const struct ioctl_call *call)
{
	promises_settle(container_of(tap, struct world, tap), call);
	if (call->result > 0 || call->result < -200)
		finding("%d is no result", call->result);
	if (call->result && (!call->why.text[0] || !call->why.rule))
		finding("%s was refused without a reason", call->layout ? call->layout->name : "a call");
}

static void name_program(pid_t pid, char *name, size_t size)
{
	snprintf(name, size, pid == 3 ? "Xorg" : "weston");
}

void transport_init(struct world *world)
{
	world->port = (struct port){ open_node, close_fd, make_call, played };
	world->tap = (struct ioctl_tap){ before_call, after_call, name_program };
	world->caller = (struct kms_caller){ .pid = 1, .uid = 1000 };
	kms_list_init(&world->parked);
}
