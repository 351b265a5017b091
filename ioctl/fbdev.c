/*
 * Calls on /dev/fb0. Its file is the console's buffer itself, so they are calls on a dma-buf, and reading,
 * writing and mapping need no help. Their numbers give no sizes, so each handler copies its own argument.
 */
#include <linux/vt.h>
#include <stdio.h>

#include "ioctl/commit.h"
#include "ioctl/handler.h"
#include "objects/card/console.h"
#include "objects/core/master.h"
#include "objects/kms/crtc.h"
#include "objects/kms/framebuffer.h"

/* struct fb_fix_screeninfo, for a caller whose long is of this type. */
#define FIXED_INFO(address)                                                                                  \
	struct {                                                                                             \
		char id[16];                                                                                 \
		address smem_start;                                                                          \
		uint32_t smem_len, type, type_aux, visual;                                                   \
		uint16_t xpanstep, ypanstep, ywrapstep;                                                      \
		uint32_t line_length;                                                                        \
		address mmio_start;                                                                          \
		uint32_t mmio_len, accel;                                                                    \
		uint16_t capabilities, reserved[2];                                                          \
	}

static int find_console(struct ioctl_call *call, struct kms_console **console)
{
	const struct kms_memory *memory = call->target.memory;

	*console = memory->device->console;
	if (!*console || (*console)->memory != memory || !memory->device->config->fbdev)
		return refuse(&call->why, ENOTTY, "request %#x is not for this kind of file", call->request);
	return memory->device->unplugged ? refuse(&call->why, ENODEV, "the card has been removed") : 0;
}

static int read_argument(struct ioctl_call *call, struct kms_console **console, void *to, size_t size)
{
	const int error = find_console(call, console);

	return error ? error : ioctl_read(call, call->address, to, size);
}

static int yield_to_master(struct ioctl_call *call, const struct kms_console *console)
{
	return console->device->master
		       ? refuse(&call->why, EBUSY, "%s is master", kms_master_name(console->device).text)
		       : 0;
}

static struct fb_var_screeninfo describe(const struct kms_console *console)
{
	const struct kms_image *image = &console->fb->image;
	const bool deep = image->format->bits[0] == 32;

	return (struct fb_var_screeninfo){
		.xres = console->width,
		.yres = console->height,
		.xres_virtual = image->width,
		.yres_virtual = image->height,
		.xoffset = console->x,
		.yoffset = console->y,
		.bits_per_pixel = image->format->bits[0],
		.red = { deep ? 16 : 11, deep ? 8 : 5, 0 },
		.green = { deep ? 8 : 5, deep ? 8 : 6, 0 },
		.blue = { 0, deep ? 8 : 5, 0 },
		.activate = console->activate,
		.height = console->height_mm,
		.width = console->width_mm,
	};
}

int ioctl_fb_get_variable(struct ioctl_call *call, void *arg)
{
	struct kms_console *console;
	const int error = find_console(call, &console);

	(void)arg;
	if (error)
		return error;

	const struct fb_var_screeninfo var = describe(console);

	return ioctl_write(call, call->address, &var, sizeof(var));
}

static int check_variable(struct ioctl_call *call, const struct fb_var_screeninfo *var,
			  const struct fb_var_screeninfo *now)
{
	const size_t colours = 4 * sizeof(var->red);
	const struct fb_bitfield unset[4] = { 0 };

	if (var->xres < 8 || var->yres < 8)
		return refuse(&call->why, EINVAL, "the size %ux%u is under 8x8", var->xres, var->yres);
	if (var->bits_per_pixel > now->bits_per_pixel ||
	    max_u64(var->xres, var->xres_virtual) > now->xres_virtual ||
	    max_u64(var->yres, var->yres_virtual) > now->yres_virtual)
		return refuse(&call->why, EINVAL,
			      "%ux%u in %ux%u at %u bits does not fit the buffer, which is %ux%u at %u",
			      var->xres, var->yres, var->xres_virtual, var->yres_virtual, var->bits_per_pixel,
			      now->xres_virtual, now->yres_virtual, now->bits_per_pixel);
	if (var->xoffset > now->xres_virtual - var->xres || var->yoffset > now->yres_virtual - var->yres)
		return refuse(&call->why, EINVAL, "at %u,%u the screen leaves the buffer", var->xoffset,
			      var->yoffset);
	if (var->grayscale || var->nonstd ||
	    (memcmp(&var->red, unset, colours) != 0 && memcmp(&var->red, &now->red, colours) != 0))
		return refuse(&call->why, EINVAL, "the pixel format cannot be changed");
	return 0;
}

/* As in Linux, it changes no mode, and succeeds under a master. */
int ioctl_fb_put_variable(struct ioctl_call *call, void *arg)
{
	struct fb_var_screeninfo var;
	struct kms_console *console;
	int error = read_argument(call, &console, &var, sizeof(var));

	(void)arg;
	if (error)
		return error;

	struct fb_var_screeninfo now = describe(console);

	if (!(var.activate & FB_ACTIVATE_FORCE) && memcmp(&var, &now, sizeof(var)) == 0)
		return 0;
	error = check_variable(call, &var, &now);
	if (error)
		return error;
	now.xres = var.xres;
	now.yres = var.yres;
	now.xoffset = var.xoffset;
	now.yoffset = var.yoffset;
	now.activate = var.activate;
	error = ioctl_write(call, call->address, &now, sizeof(now));
	if (error || (var.activate & FB_ACTIVATE_MASK) != FB_ACTIVATE_NOW)
		return error;
	console->width = var.xres;
	console->height = var.yres;
	console->x = var.xoffset;
	console->y = var.yoffset;
	console->activate = var.activate;
	kms_console_restore(console, true, NULL, NULL);
	return 0;
}

int ioctl_fb_get_fixed(struct ioctl_call *call, void *arg)
{
	FIXED_INFO(unsigned long) wide = { 0 };
	FIXED_INFO(uint32_t) narrow = { 0 };
	struct kms_console *console;
	const int error = find_console(call, &console);
	char id[sizeof(console->device->config->driver.name) + sizeof("drmfb")] = { 0 };

	(void)arg;
	if (error)
		return error;
	snprintf(id, sizeof(id), "%sdrmfb", console->device->config->driver.name);
	memcpy(wide.id, id, sizeof(wide.id) - 1);
	memcpy(narrow.id, id, sizeof(wide.id) - 1);
	wide.smem_len = narrow.smem_len = (uint32_t)console->memory->size;
	wide.visual = narrow.visual = FB_VISUAL_TRUECOLOR;
	wide.xpanstep = wide.ypanstep = narrow.xpanstep = narrow.ypanstep = 1;
	wide.line_length = narrow.line_length = console->fb->image.pitches[0];
	return call->compat ? ioctl_write(call, call->address, &narrow, sizeof(narrow))
			    : ioctl_write(call, call->address, &wide, sizeof(wide));
}

int ioctl_fb_pan(struct ioctl_call *call, void *arg)
{
	struct fb_var_screeninfo var;
	struct kms_console *console;
	int error = read_argument(call, &console, &var, sizeof(var));

	(void)arg;
	if (error)
		return error;
	if (var.yoffset && var.vmode & FB_VMODE_YWRAP)
		return refuse(&call->why, EINVAL, "the screen cannot wrap round");
	if (var.xoffset > console->fb->image.width - console->width ||
	    var.yoffset > console->fb->image.height - console->height)
		return refuse(&call->why, EINVAL, "at %u,%u the screen of %ux%u leaves the buffer of %ux%u",
			      var.xoffset, var.yoffset, console->width, console->height,
			      console->fb->image.width, console->fb->image.height);

	const uint32_t x = console->x, y = console->y;

	kms_console_look(console);
	console->x = var.xoffset;
	console->y = var.yoffset;
	error = kms_console_restore(console, true, ioctl_commit_waiter(call), &call->why);
	if (error) {
		console->x = x;
		console->y = y;
	}
	return ioctl_await_commit(call, error);
}

/* Linux takes no notice of whether it has worked. */
int ioctl_fb_blank(struct ioctl_call *call, void *arg)
{
	struct kms_console *console;
	const int error = find_console(call, &console);

	(void)arg;
	if (error)
		return error;
	if (call->address > FB_BLANK_POWERDOWN)
		return refuse(&call->why, EINVAL, "%llu is no level of blanking",
			      (unsigned long long)call->address);

	const int result = kms_console_restore(console, call->address == FB_BLANK_UNBLANK,
					       ioctl_commit_waiter(call), NULL);

	return ioctl_await_commit(call, result == -ERESTART ? result : 0);
}

int ioctl_fb_of_console(struct ioctl_call *call, void *arg)
{
	struct fb_con2fbmap map;
	struct kms_console *console;
	const int error = read_argument(call, &console, &map, sizeof(map));

	(void)arg;
	if (error)
		return error;
	if (map.console < 1 || map.console > MAX_NR_CONSOLES)
		return refuse(&call->why, EINVAL, "there is no VT %u", map.console);
	map.framebuffer = 0;
	return ioctl_write(call, call->address, &map, sizeof(map));
}

struct vsync {
	struct kms_vblank_wait wait;
	struct ioctl_call *call;
	struct kms_crtc *crtc;
};

static void on_vsync(struct kms_vblank_wait *wait, struct kms_crtc *crtc)
{
	(void)crtc;
	ioctl_complete(container_of(wait, struct vsync, wait)->call, 0);
}

/* Linux's wait cannot be interrupted, so no program expects EINTR. */
static int cancel_vsync(struct ioctl_call *call, void *wait)
{
	struct vsync *vsync = wait;

	(void)call;
	kms_vblank_cancel(vsync->crtc, &vsync->wait);
	return 0;
}

int ioctl_fb_wait_for_vsync(struct ioctl_call *call, void *arg)
{
	struct kms_console *console;
	int error = find_console(call, &console);

	(void)arg;
	if (!error)
		error = yield_to_master(call, console);
	if (error || !console->device->crtcs[0]->vblank.running)
		return error;

	struct vsync *vsync = ioctl_alloc(call, sizeof(*vsync));

	if (!vsync)
		return refuse_no_memory(&call->why);
	*vsync = (struct vsync){ .wait.done = on_vsync, .call = call, .crtc = console->device->crtcs[0] };
	kms_console_look(console);
	kms_vblank_update(vsync->crtc);
	vsync->wait.sequence = vsync->crtc->vblank.sequence + 1;
	kms_vblank_wait(vsync->crtc, &vsync->wait);
	call->committed = true;
	return ioctl_park(call, cancel_vsync, vsync);
}

/* A struct fb_cmap. */
struct colour_map {
	uint32_t start, length;
	uint64_t channels[3];
};

static int read_colour_map(struct ioctl_call *call, struct kms_console **console, struct colour_map *map)
{
	const size_t pointer = call->compat ? sizeof(uint32_t) : sizeof(void *);
	uint8_t bytes[2 * sizeof(uint32_t) + 4 * sizeof(uint64_t)];
	const int error = read_argument(call, console, bytes, 2 * sizeof(uint32_t) + 4 * pointer);

	*map = (struct colour_map){ 0 };
	memcpy(map, bytes, error ? 0 : 2 * sizeof(uint32_t));
	for (size_t i = 0; !error && i < ARRAY_SIZE(map->channels); i++)
		memcpy(&map->channels[i], bytes + 2 * sizeof(uint32_t) + i * pointer, pointer);
	return error;
}

int ioctl_fb_get_colour_map(struct ioctl_call *call, void *arg)
{
	struct kms_console *console;
	struct colour_map map;
	int error = read_colour_map(call, &console, &map);

	(void)arg;
	if (!error && (map.start >= ARRAY_SIZE(console->palette[0]) || !map.length))
		return refuse(&call->why, EINVAL, "the colour map has no entry %u", map.start);
	for (size_t i = 0; !error && i < ARRAY_SIZE(map.channels); i++)
		error = ioctl_write(call, map.channels[i], &console->palette[i][map.start],
				    min_u64(map.length, ARRAY_SIZE(console->palette[0]) - map.start) *
					    sizeof(uint16_t));
	return error;
}

/* In true colour, these are only the 16 colours of the text console. */
int ioctl_fb_put_colour_map(struct ioctl_call *call, void *arg)
{
	struct kms_console *console;
	struct colour_map map;
	uint16_t channels[3][16];
	int error = read_colour_map(call, &console, &map);

	(void)arg;
	if (!error)
		error = yield_to_master(call, console);
	if (!error && (uint64_t)map.start + map.length > ARRAY_SIZE(channels[0]))
		return refuse(&call->why, EINVAL,
			      "in true colour, only the first 16 entries of the colour map can be set");
	for (size_t i = 0; !error && i < ARRAY_SIZE(channels); i++)
		error = ioctl_read(call, map.channels[i], channels[i], map.length * sizeof(uint16_t));
	for (size_t i = 0; !error && i < ARRAY_SIZE(channels); i++)
		memcpy(&console->palette[i][map.start], channels[i], map.length * sizeof(uint16_t));
	return error;
}
