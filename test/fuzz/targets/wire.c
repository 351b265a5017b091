/*
 * Packets for the socket transport, from a client that passes back the descriptors that it is given, and
 * writes to them. That reaches the files of sysfs and debugfs, and the protocols of seatd and weston-launch.
 */
#include <linux/fb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cuse-drm/protocol/tree.h"
#include "cuse-drm/transport/socket/channel.h"
#include "cuse-drm/vfs/vfs.h"
#include "test/fuzz/parsers/target.h"

#define MAX_HELD 8
#define MAX_STEPS 16
#define CHANNELS 2
#define ARGUMENT_ADDRESS 0x10000

/* `size` bytes follow: a message, or anything else. */
struct step {
	uint16_t size;
	uint8_t channel;	  /* from CHANNELS on, the sockets that it holds */
	uint8_t fd_count, fds[3]; /* by the order in which they were received */
	uint8_t close;		  /* 1 closes the first of them afterwards, and so on */
};

static struct daemon *served;
static struct wire_message message;

struct client {
	int channels[CHANNELS];
	int held[MAX_HELD];
	size_t held_count;
};

static void stop(void)
{
	wire_message_finish(&message);
	MUST(daemon_destroy(served));
}

static int connect_channel(void)
{
	int ends[2];

	MUST(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) == 0);
	channel_create(served->socket_transport, ends[0]);
	return ends[1];
}

/* Whatever it was sent, the daemon answers in good form. */
static void take_reply(struct client *client, int channel)
{
	const int error = wire_receive(channel, &message, WIRE_MAX_SIZE, NULL);
	struct wire_cursor cursor = wire_message_items(&message);

	MUST(!error || error == -EAGAIN || error == -EPIPE || error == -ECONNRESET);
	while (wire_next_item(&cursor))
		continue;
	MUST(cursor.left == 0 && message.header->result > -4096);
	MUST(message.header->result >= 0 || message.fd_count == 0);
	for (size_t i = 0; i < message.fd_count; i++) {
		if (client->held_count < MAX_HELD)
			client->held[client->held_count++] = message.fds[i];
		else
			close(message.fds[i]);
	}
}

static void take_step(struct client *client, struct parser_input *input)
{
	struct step step;

	parser_take(input, &step, sizeof(step));
	wire_message_reset(&message);
	message.size = parser_take(input, message.header, step.size);
	for (size_t i = 0; client->held_count && i < step.fd_count % (ARRAY_SIZE(step.fds) + 1); i++)
		wire_message_add_fd(&message, client->held[step.fds[i] % client->held_count]);
	if (step.channel < CHANNELS || !client->held_count)
		wire_send(client->channels[step.channel % CHANNELS], &message, NULL);
	else
		send(client->held[(step.channel - CHANNELS) % client->held_count], message.header,
		     message.size, MSG_DONTWAIT);
	parser_turn_loop(served, 1);
	for (size_t i = 0; i < ARRAY_SIZE(client->channels); i++)
		take_reply(client, client->channels[i]);
	if (step.close && step.close <= client->held_count) {
		close(client->held[step.close - 1]);
		client->held[step.close - 1] = client->held[--client->held_count];
	}
}

/* One daemon serves all inputs, since each must leave it empty. */
static void start(void)
{
	if (served)
		return;
	served = parser_start_daemon(OPTION_CLOCK_MANUAL);
	MUST(wire_message_init(&message) == 0 && atexit(stop) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	start();

	struct client client = { .channels = { connect_channel(), connect_channel() } };
	struct parser_input input = { data, size };

	for (int steps = 0; input.left && steps < MAX_STEPS; steps++)
		take_step(&client, &input);
	close(client.channels[0]);
	close(client.channels[1]);
	while (client.held_count)
		close(client.held[--client.held_count]);
	parser_await_empty(served, true);
	MUST(kms_list_empty(&served->socket_transport->channels));
	return 0;
}

struct seed {
	uint8_t bytes[4096];
	size_t size;
};

static void append(struct seed *seed, const void *bytes, size_t size)
{
	memcpy(seed->bytes + seed->size, bytes, size);
	seed->size += size;
}

/* A request on the descriptor that came as `target`, or on none if that is negative. */
static void add_request(struct seed *seed, struct wire_header header, int target, const void *bytes,
			size_t size)
{
	const struct wire_item item = { .address = ARGUMENT_ADDRESS, .size = size, .length = size };
	const struct step step = { .size = (uint16_t)(sizeof(header) + sizeof(item) + wire_padded(size)),
				   .fd_count = target >= 0,
				   .fds = { (uint8_t)target } };

	header.version = WIRE_VERSION;
	header.flags |= target >= 0 ? WIRE_ATTACHED : 0;
	append(seed, &step, sizeof(step));
	append(seed, &header, sizeof(header));
	append(seed, &item, sizeof(item));
	append(seed, bytes, size);
	seed->size += wire_padded(size) - size;
}

static void add_ioctl(struct seed *seed, int target, uint32_t request, const void *argument)
{
	add_request(seed,
		    (struct wire_header){ .op = WIRE_OP_IOCTL, .code = request, .address = ARGUMENT_ADDRESS },
		    target, argument, _IOC_SIZE(request));
}

static void add_open(struct seed *seed, enum ioctl_kind kind)
{
	uint32_t index = 0;

	while (node_at(served->descriptors, index)->kind != kind)
		index++;
	add_request(seed, (struct wire_header){ .code = O_RDWR, .node = index }, -1, "", 0);
}

/* On the first descriptor that came. */
static void add_write(struct seed *seed, const void *bytes, size_t size)
{
	append(seed, &(struct step){ (uint16_t)size, CHANNELS }, sizeof(struct step));
	append(seed, bytes, size);
}

static void add_attributes(void (*add)(const void *, size_t))
{
	static const char *const writes[][2] = {
		{ "/sys/devices/platform/cuse-drm/drm/card0/uevent", "change\n" },
		{ "/sys/devices/platform/cuse-drm/drm/card0/card0-DP-1/status", "on-digital\n" },
		{ "/sys/devices/platform/cuse-drm/drm/card0/card0-eDP-1/card0-eDP-1-backlight/brightness",
		  "7\n" },
		{ "/sys/devices/platform/cuse-drm/drm/card0/card0-eDP-1/card0-eDP-1-backlight/bl_power",
		  "4\n" },
		{ "/sys/kernel/debug/dri/cuse-drm/DP-1/force", "digital" },
		{ "/sys/kernel/debug/dri/cuse-drm/DP-1/edid_override", "reset" },
		{ "/sys/kernel/debug/dri/cuse-drm/crtc-0/crc/control", "auto" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(writes); i++) {
		struct vfs_request request = {
			.what = TREE_OPEN, .value = O_RDWR, .path = writes[i][0], .fd = -1
		};
		struct kms_refusal why = { 0 };
		struct seed seed = { 0 };

		request.caller.uid = geteuid();
		if (vfs_serve(served->vfs, &request, &why) < 0)
			parser_finding(__FILE__, __LINE__, why.text);
		close(request.fd);
		add_request(&seed,
			    (struct wire_header){ .op = WIRE_OP_VFS, .code = TREE_OPEN, .size = O_RDWR }, -1,
			    writes[i][0], strlen(writes[i][0]) + 1);
		add_write(&seed, writes[i][1], strlen(writes[i][1]));
		add(seed.bytes, seed.size);
	}
}

/* Each opens the card. For seatd: open the seat and a device, switch, agree, close both, and ping. */
static void add_seats(void (*add)(const void *, size_t))
{
	static const char seatd[] = "\1\0\0\0"
				    "\3\0\21\0\17\0/dev/dri/card0\0"
				    "\6\0\4\0\2\0\0\0"
				    "\5\0\0\0"
				    "\4\0\4\0\1\0\0\0"
				    "\2\0\0\0"
				    "\7\0\0";
	static const char launch[] = "\0\0\0\0\2\0\0\0/dev/dri/card0";

	for (uint32_t protocol = TREE_SEATD; protocol <= TREE_WESTON_LAUNCH; protocol++) {
		struct seed seed = { 0 };

		add_request(&seed,
			    (struct wire_header){ .op = WIRE_OP_VFS, .code = TREE_SEAT, .size = protocol },
			    -1, "", 0);
		if (protocol == TREE_WESTON_LAUNCH)
			add_write(&seed, launch, sizeof(launch));
		else
			add_write(&seed, seatd, sizeof(seatd));
		add(seed.bytes, seed.size);
	}
}

/* Gets a card, a dma-buf, a timeline and a sync_file, in that order. */
static struct seed open_everything(void)
{
	struct seed seed = { 0 };

	add_open(&seed, IOCTL_CARD);
	add_ioctl(&seed, 0, DRM_IOCTL_MODE_CREATE_DUMB,
		  &(struct drm_mode_create_dumb){ .height = 8, .width = 8, .bpp = 32 });
	add_ioctl(&seed, 0, DRM_IOCTL_PRIME_HANDLE_TO_FD, &(struct drm_prime_handle){ .handle = 1 });
	add_open(&seed, IOCTL_SW_SYNC);
	add_ioctl(&seed, 2, SW_SYNC_IOC_CREATE_FENCE, &(struct sw_sync_create_fence_data){ .value = 1 });
	return seed;
}

/* A descriptor that comes after those. */
#define OTHER 4

void fuzz_seeds(void (*add)(const void *bytes, size_t size))
{
	static const int targets[IOCTL_KIND_COUNT] = {
		[IOCTL_DMA_BUF] = 1,   [IOCTL_SW_SYNC] = 2,	[IOCTL_SYNC_FILE] = 3,
		[IOCTL_EVDEV] = OTHER, [IOCTL_UDMABUF] = OTHER, [IOCTL_DMA_HEAP] = OTHER
	};
	static const uint8_t zeroes[512];
	const struct ioctl_layout *layout;

	start();
	add_attributes(add);
	add_seats(add);
	for (size_t i = 0; (layout = ioctl_layout_at(i)); i++) {
		const int target =
			_IOC_TYPE(layout->request) == _IOC_TYPE(FBIOBLANK) ? OTHER : targets[layout->target];
		struct seed seed = open_everything();

		if (target == OTHER)
			add_open(&seed, layout->target);
		add_ioctl(&seed, target, layout->request, zeroes);
		add(seed.bytes, seed.size);
	}
	for (uint32_t request = TREE_BUILD; request <= TREE_SEAT; request++) {
		static const char path[] = "/dev/dri/card0";
		struct seed seed = open_everything();

		add_request(&seed, (struct wire_header){ .op = WIRE_OP_VFS, .code = request }, -1, path,
			    sizeof(path));
		add_request(&seed,
			    (struct wire_header){ .op = WIRE_OP_MMAP,
						  .address = UINT64_C(1) << 32,
						  .size = 1,
						  .flags = WIRE_MAP_SHARED },
			    0, "", 0);
		add_request(&seed, (struct wire_header){ .op = WIRE_OP_POLL, .code = request }, 1, "", 0);
		add(seed.bytes, seed.size);
	}
}
