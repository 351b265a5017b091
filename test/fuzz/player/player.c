/* The steps of a sequence, and what the player remembers of their results. */
#include "test/fuzz/player/player.h"

#include <errno.h>
#include <linux/fb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* Room for a caller whose structure is longer than ours. */
#define ARGUMENT_ROOM 512
#define MAX_REFUSALS 12

void *player_alloc(struct player *player, size_t size)
{
	uint8_t *start = ARENA + player->arena_used;

	player->arena_used += div_round_up(size, 8) * 8;
	if (player->arena_used > ARENA_SIZE / 2)
		abort();
	return memset(start, 0, size);
}

/* The search by name would take longer than most calls. */
static struct ioctl_structure structure_of(const struct ioctl_layout *layout)
{
	static struct ioctl_structure known[UINT8_MAX];
	struct ioctl_structure *structure = &known[ioctl_layout_index(layout)];

	if (!structure->size)
		*structure = ioctl_structure_of(layout);
	return *structure;
}

int player_ask(struct player *player, uint32_t request, void *argument)
{
	void *copy = memcpy(player_alloc(player, _IOC_SIZE(request)), argument, _IOC_SIZE(request));
	const int result = player->port->call(player->port, player->slots[player->slot].fd, request, copy);

	memcpy(argument, copy, _IOC_SIZE(request));
	return result;
}

static void forget_stale_in(struct pool *pool, bool only_written_back)
{
	size_t kept = 0;

	for (size_t i = 0; i < pool->count; i++)
		if (!pool->items[i].stale || (only_written_back && !pool->items[i].written_back))
			pool->items[kept++] = pool->items[i];
	pool->count = kept;
}

/* Which stale id a new object takes over depends on the driver. */
static void forget_stale(struct player *player)
{
	for (size_t kind = 0; player->portable && kind <= BLOB_KINDS; kind++)
		forget_stale_in(kind < BLOB_KINDS ? &player->blobs[kind] : &player->fbs, false);
}

/* Marks what `slot` made, or what has this id. */
static void outdate(struct player *player, size_t slot, uint32_t id)
{
	for (size_t kind = 0; kind <= BLOB_KINDS; kind++) {
		struct pool *pool = kind < BLOB_KINDS ? &player->blobs[kind] : &player->fbs;

		for (size_t i = 0; i < pool->count; i++)
			pool->items[i].stale |= pool->items[i].slot == slot || pool->items[i].id == id;
	}
	/* Linux finds a writeback's target until the job is cleaned up, which is a matter of time. */
	if (player->portable)
		forget_stale_in(&player->fbs, true);
}

static void remember(struct player *player, struct pool *pool, uint32_t id)
{
	pool->count = min_u64(pool->count + 1, PLAYER_POOL);
	memmove(&pool->items[1], &pool->items[0], (pool->count - 1) * sizeof(*pool->items));
	pool->items[0].id = id;
	pool->items[0].slot = player->slot;
	pool->items[0].stale = pool->items[0].written_back = false;
}

static void close_slot(struct player *player, size_t slot)
{
	if (player->slots[slot].kind == IOCTL_CLOSED)
		return;
	if (player->log)
		fprintf(player->log, "close(%d)\n", player->slots[slot].fd);
	player->port->close(player->port, player->slots[slot].fd);
	player->slots[slot].kind = IOCTL_CLOSED;
	outdate(player, slot, 0);
}

/* With all slots in use, one of the last makes way. */
static void keep(struct player *player, int fd, enum ioctl_kind kind)
{
	size_t slot = 0;

	while (slot < PLAYER_SLOTS && player->slots[slot].kind != IOCTL_CLOSED)
		slot++;
	if (slot == PLAYER_SLOTS)
		slot -= 1 + (player->portable ? 0 : choose(player, PLAYER_SLOTS / 2));
	close_slot(player, slot);
	player->slots[slot].fd = fd;
	player->slots[slot].kind = kind;
}

static const struct {
	const char *name;
	enum ioctl_kind kind;
} nodes[] = {
	[NODE_CARD] = { "card0", IOCTL_CARD },	       [NODE_RENDER] = { "renderD128", IOCTL_CARD },
	[NODE_SECOND_CARD] = { "card1", IOCTL_CARD },  [NODE_SW_SYNC] = { "sw_sync", IOCTL_SW_SYNC },
	[NODE_UDMABUF] = { "udmabuf", IOCTL_UDMABUF }, [NODE_DMA_HEAP] = { "dma_heap", IOCTL_DMA_HEAP },
	[NODE_FBDEV] = { "fb0", IOCTL_DMA_BUF },       [NODE_MEMFD] = { "memfd", IOCTL_FOREIGN },
	[NODE_EVENTFD] = { "eventfd", IOCTL_FOREIGN },
};

static void open_node(struct player *player, enum node node)
{
	const int fd = player->port->open(player->port, node);

	if (player->log)
		fprintf(player->log, "open(%s) = %d\n", nodes[node].name, fd);
	if (fd >= 0)
		keep(player, fd, nodes[node].kind);
}

static void open_kind(struct player *player, enum ioctl_kind kind)
{
	enum node node = NODE_CARD;

	while (node < NODE_MEMFD && nodes[node].kind != kind)
		node++;
	if (node == NODE_CARD || (node < NODE_MEMFD && !player->portable))
		open_node(player, node);
	if (node == NODE_UDMABUF && !player->portable)
		open_node(player, NODE_MEMFD);
}

static enum ioctl_kind kind_given(const struct ioctl_layout *layout, const void *argument)
{
	if (layout->request == DRM_IOCTL_PRIME_HANDLE_TO_FD || layout->target == IOCTL_DMA_HEAP)
		return IOCTL_DMA_BUF;
	if (layout->request == DRM_IOCTL_MODE_CREATE_LEASE)
		return IOCTL_CARD;
	if (layout->request == DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD &&
	    !((const struct drm_syncobj_handle *)argument)->flags)
		return IOCTL_SYNCOBJ;
	return IOCTL_SYNC_FILE;
}

/* The descriptor that a call gives is the last in its structure, unless it is its result. */
static void keep_descriptors(struct player *player, const struct ioctl_layout *layout,
			     const uint8_t *argument)
{
	const struct ioctl_structure structure = structure_of(layout);

	if (layout->target == IOCTL_UDMABUF)
		return;
	for (size_t i = structure.member_count; (layout->flags & IOCTL_GIVES_FD) && i--;) {
		if (structure.members[i].meaning == IOCTL_IS_DESCRIPTOR) {
			keep(player, *(const int32_t *)(argument + structure.members[i].offset),
			     kind_given(layout, argument));
			break;
		}
	}
	for (size_t i = 0; i < player->out_fence_count; i++)
		if (player->out_fences[i] >= 0)
			keep(player, player->out_fences[i], IOCTL_SYNC_FILE);
}

/* A blocking commit on each CRTC waits for those before it. */
static void settle(struct player *player)
{
	for (const struct known_object *object = player->objects; object->type == DRM_MODE_OBJECT_CRTC;
	     object++) {
		const struct known_property *harmless = known_property(object, "VRR_ENABLED");

		if (harmless)
			player_ask(player, DRM_IOCTL_MODE_OBJ_SETPROPERTY,
				   &(struct drm_mode_obj_set_property){ 0, harmless->id, object->id,
									object->type });
	}
}

static void learn(struct player *player, const struct ioctl_layout *layout, const void *argument)
{
	const uint32_t first = *(const uint32_t *)argument;

	switch (layout->request) {
	case DRM_IOCTL_MODE_ADDFB:
	case DRM_IOCTL_MODE_ADDFB2:
		forget_stale(player);
		remember(player, &player->fbs, first);
		break;
	case DRM_IOCTL_MODE_CREATEPROPBLOB:
		forget_stale(player);
		remember(player, &player->blobs[player->blob_kind],
			 ((const struct drm_mode_create_blob *)argument)->blob_id);
		break;
	case DRM_IOCTL_MODE_SETCRTC:
	case DRM_IOCTL_MODE_SETGAMMA:
	case DRM_IOCTL_MODE_CURSOR:
	case DRM_IOCTL_MODE_CURSOR2:
		forget_stale(player);
		break;
	case DRM_IOCTL_MODE_RMFB:
	case DRM_IOCTL_MODE_CLOSEFB:
	case DRM_IOCTL_MODE_DESTROYPROPBLOB:
		outdate(player, PLAYER_SLOTS, first);
		break;
	default:
		break;
	}
	if (player->portable &&
	    (layout->request == DRM_IOCTL_MODE_PAGE_FLIP ||
	     (layout->request == DRM_IOCTL_MODE_ATOMIC && (first & DRM_MODE_ATOMIC_NONBLOCK))))
		settle(player);
}

/* A caller built against other headers has a structure of another size. */
static uint32_t any_request(struct player *player, const struct ioctl_layout *layout)
{
	const uint32_t request = layout->request, size = _IOC_SIZE(request);

	if (!rarely(player, 40))
		return request;
	if (rarely(player, 8))
		return PICK(player, DRM_IOWR(0x42, uint64_t), DRM_IOWR(0xf0, uint64_t),
			    _IOWR('z', 1, uint64_t));
	/* A structure that ends before its descriptor would leave one open that nobody knows. */
	if (layout->flags & IOCTL_GIVES_FD)
		return request;
	return _IOC(_IOC_DIR(request), _IOC_TYPE(request), _IOC_NR(request),
		    PICK(player, size + 8, size > 8 ? size - 8 : size, size + 200));
}

static void fill_argument(struct player *player, const struct ioctl_layout *layout, uint8_t *argument)
{
	const struct ioctl_structure structure = structure_of(layout);
	/* These have numbers in their arrays that would be taken for ids, or for a mode of any speed. */
	const bool needs_recipe = player->portable && (layout->flags & IOCTL_MAY_NEED);

	if ((needs_recipe || !rarely(player, 12)) && follow_recipe(player, layout, argument)) {
		const struct ioctl_member *member =
			&structure.members[choose(player, structure.member_count)];

		if (rarely(player, 4) && !(needs_recipe && member->meaning != IOCTL_IS_FLAGS &&
					   member->meaning != IOCTL_IS_PADDING))
			fill_member(player, layout, member, argument);
	} else {
		for (size_t i = 0; i < structure.member_count; i++)
			fill_member(player, layout, &structure.members[i], argument);
	}
	/* Whether an absolute refresh has passed depends on the time. */
	if (player->portable && layout->request == DRM_IOCTL_WAIT_VBLANK)
		((union drm_wait_vblank *)argument)->request.type |= _DRM_VBLANK_RELATIVE;
}

static void play(struct player *player, const struct ioctl_layout *layout)
{
	const uint32_t request = any_request(player, layout);
	const int fd = player->slots[player->slot].fd;

	player->arena_used = player->out_fence_count = 0;
	player->out_fences = player_alloc(player, 4 * sizeof(*player->out_fences));

	uint8_t *argument = player_alloc(player, ARGUMENT_ROOM);
	const bool bad_address = rarely(player, 100);
	void *address = argument;

	if (_IOC_TYPE(request) == _IOC_TYPE(FBIOBLANK) && !player->portable)
		address = build_fbdev_call(player, request, argument);
	else
		fill_argument(player, layout, argument);
	if (player->log) {
		fprintf(player->log, "%s(%d", layout->name, fd);
		if (request != layout->request)
			fprintf(player->log, " as request %#x", request);
		fputs(bad_address ? " at a bad address" : "", player->log);
		print_argument(player->log, layout, argument);
		fputs(")", player->log);
		fflush(player->log);
	}

	const int result =
		player->port->call(player->port, fd, request, bad_address ? ARENA + ARENA_SIZE : address);

	if (player->log)
		fprintf(player->log, " = %s\n",
			result < 0 ? strerrorname_np(-result)
			: result   ? "waits"
				   : "0");
	if (player->port->played)
		player->port->played(player->port, layout, result);
	player->refusals = result < 0 ? player->refusals + 1 : 0;
	if (result >= 0)
		learn(player, layout, argument);
	if (result == 0)
		keep_descriptors(player, layout, argument);
}

/* Half of all calls are those that move the card's state on. */
static const struct ioctl_layout *any_layout(struct player *player)
{
	static const char *const names[] = { "ATOMIC",	       "ATOMIC",	  "ATOMIC",    "ATOMIC",
					     "SETCRTC",	       "ADDFB2",	  "PAGE_FLIP", "SETPLANE",
					     "CREATEPROPBLOB", "OBJ_SETPROPERTY", "ATOMIC",    "CURSOR2",
					     "CREATE_DUMB" };
	static const struct ioctl_layout *busy[ARRAY_SIZE(names)];
	static uint32_t count;

	for (size_t i = 0; !count && i < ARRAY_SIZE(busy); i++)
		busy[i] = ioctl_layout_named(names[i]);
	while (ioctl_layout_at(count))
		count++;
	return rarely(player, 2) ? ioctl_layout_at(choose(player, count))
				 : busy[choose(player, ARRAY_SIZE(busy))];
}

/* Mostly the first file that takes the call. */
static bool choose_slot(struct player *player, enum ioctl_kind kind)
{
	const size_t start = rarely(player, 5) ? choose(player, PLAYER_SLOTS) : 0;
	const bool any = rarely(player, 64);

	for (size_t i = 0; i < PLAYER_SLOTS; i++) {
		player->slot = (start + i) % PLAYER_SLOTS;

		const enum ioctl_kind found = player->slots[player->slot].kind;

		if (found == kind || (any && found != IOCTL_CLOSED && found != IOCTL_FOREIGN))
			return true;
	}
	return false;
}

/* Without a file that takes the call, it goes a step towards one. */
static void play_or_prepare(struct player *player, const struct ioctl_layout *layout)
{
	while (!choose_slot(player, layout->target)) {
		if (layout->target == IOCTL_SYNC_FILE && !player->portable) {
			layout = ioctl_layout_find(SW_SYNC_IOC_CREATE_FENCE, false);
		} else if (_IOC_TYPE(layout->request) == DMA_BUF_BASE && !player->portable) {
			layout = ioctl_layout_find(DRM_IOCTL_PRIME_HANDLE_TO_FD, false);
		} else {
			open_kind(player, layout->target);
			return;
		}
	}
	play(player, layout);
}

/* As a master with a buffer, a framebuffer and a mode. It takes nothing from the input. */
static void begin(struct player *player)
{
	static const char *const opening[] = { "CREATE_DUMB", "ADDFB2", "CREATEPROPBLOB", "SYNCOBJ_CREATE" };
	const size_t input_size = player->input_size;

	player->input_size = player->slot = player->arena_used = player->refusals = 0;
	open_node(player, NODE_CARD);
	player_discover(player);
	for (size_t i = 0; i < ARRAY_SIZE(opening); i++)
		play(player, ioctl_layout_named(opening[i]));
	player->input_size = input_size;
}

void player_step(struct player *player)
{
	const struct ioctl_layout *layout;

	/* A client that has lost master, or its buffers, would only be refused from then on. */
	if (player->refusals >= MAX_REFUSALS && !player->portable) {
		player_finish(player);
		begin(player);
	}
	switch (choose(player, 40)) {
	case 39:
		close_slot(player, choose(player, PLAYER_SLOTS));
		break;
	case 38:
		open_node(player, player->portable ? NODE_CARD : choose(player, NODE_EVENTFD + 1));
		break;
	case 37:
		player->arena_used = 0;
		if (!player->portable && choose_slot(player, IOCTL_CARD))
			player_discover(player);
		break;
	default:
		layout = any_layout(player);
		/* evdev has a target of its own. */
		if (layout->target == IOCTL_EVDEV && !player->portable)
			layout = any_fence_layout(player);
		play_or_prepare(player, layout);
	}
}

static void map_arena(void)
{
	static bool mapped;

	if (!mapped && mmap(ARENA, ARENA_SIZE, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) != ARENA) {
		perror("mapping the arena");
		exit(EXIT_FAILURE);
	}
	mapped = true;
	memset(ARENA, 0, ARENA_SIZE);
}

void player_start(struct player *player, struct port *port, const uint8_t *input, size_t size, bool portable,
		  FILE *log)
{
	map_arena();
	memset(player, 0, sizeof(*player));
	player->port = port;
	player->input = input;
	player->portable = portable;
	player->log = log;
	player->input_size = size;
	begin(player);
}

void player_finish(struct player *player)
{
	for (size_t slot = 0; slot < PLAYER_SLOTS; slot++)
		close_slot(player, slot);
}
