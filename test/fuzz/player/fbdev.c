/* Calls on /dev/fb0, whose structures are not in ioctl/fields.def. */
#include <linux/fb.h>

#include "test/fuzz/player/player.h"

/* What the device has now, with a few members changed. All of them have 32 bits. */
static void change_screen(struct player *player, struct fb_var_screeninfo *screen)
{
	player->port->call(player->port, player->slots[player->slot].fd, FBIOGET_VSCREENINFO, screen);
	if (rarely(player, 2))
		screen->yoffset = (uint32_t)any_value(player, IOCTL_IS_PIXELS);
	if (rarely(player, 8))
		screen->vmode = FB_VMODE_YWRAP;
	screen->activate = (uint32_t)any_flags(player, FB_ACTIVATE_TEST | FB_ACTIVATE_FORCE);
	for (uint32_t changes = choose(player, 3); changes; changes--) {
		const uint32_t index =
			choose(player, rarely(player, 2) ? sizeof(*screen) / sizeof(uint32_t) : 8);

		((uint32_t *)screen)[index] = (uint32_t)any_value(player, IOCTL_IS_PIXELS);
	}
}

static uint16_t *any_channel(struct player *player)
{
	return rarely(player, 24) ? NULL : player_alloc(player, 256 * sizeof(uint16_t));
}

static void colour_map(struct player *player, struct fb_cmap *map)
{
	map->start = (uint32_t)any_value(player, IOCTL_IS_NUMBER);
	map->len = (uint32_t)any_value(player, IOCTL_IS_NUMBER);
	map->red = any_channel(player);
	map->green = any_channel(player);
	map->blue = any_channel(player);
	if (map->red)
		map->red[0] = (uint16_t)choose(player, 256);
}

void *build_fbdev_call(struct player *player, uint32_t request, void *argument)
{
	switch (request) {
	case FBIOPUT_VSCREENINFO:
	case FBIOPAN_DISPLAY:
		change_screen(player, argument);
		return argument;
	case FBIOGETCMAP:
	case FBIOPUTCMAP:
		colour_map(player, argument);
		return argument;
	case FBIOBLANK:
		return (void *)(uintptr_t)choose(player, FB_BLANK_POWERDOWN + 2);
	default:
		*(uint32_t *)argument = (uint32_t)any_value(player, IOCTL_IS_NUMBER);
		return argument;
	}
}
