/* Tries every key with each modifier, as a compositor would see it pressed, and notes what comes out. */
#include "cuse-drm/input/layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xkbcommon/xkbcommon-compose.h>

#include "backend/library.h"

/* clang-format off */
#define XKB_FUNCTIONS(X) \
	X(xkb_compose_state_feed) X(xkb_compose_state_get_one_sym) X(xkb_compose_state_new) \
	X(xkb_compose_state_reset) X(xkb_compose_state_unref) X(xkb_compose_table_new_from_locale) \
	X(xkb_compose_table_unref) X(xkb_context_new) X(xkb_context_set_log_fn) X(xkb_context_unref) \
	X(xkb_keymap_new_from_names) X(xkb_keymap_unref) X(xkb_keysym_to_utf32) X(xkb_state_key_get_one_sym) \
	X(xkb_state_new) X(xkb_state_unref) X(xkb_state_update_key)
/* clang-format on */

/* XKB's key codes are evdev's plus this. */
#define XKB_OFFSET 8
#define LEVELS 4

struct layout {
	struct {
		XKB_FUNCTIONS(LIBRARY_POINTER)
	} xkb;
	char name[64];
	struct xkb_context *context;
	struct xkb_compose_state *compose; /* loaded when a character has no key of its own */
	struct {
		struct stroke stroke;
		xkb_keysym_t symbol;
	} entries[(KEY_YEN + 1) * LEVELS];
	size_t count;
};

/* Not those of the keypad, which depend on Num Lock. */
static bool is_typing_key(uint16_t key)
{
	return (key <= KEY_SPACE && key != KEY_KPASTERISK) || key == KEY_102ND || key == KEY_RO ||
	       key == KEY_YEN;
}

static void hold(const struct layout *layout, struct xkb_state *state, uint16_t key, bool down)
{
	if (key)
		layout->xkb.xkb_state_update_key(state, key + XKB_OFFSET, down ? XKB_KEY_DOWN : XKB_KEY_UP);
}

static xkb_keysym_t symbol_of(const struct layout *layout, struct xkb_state *state, struct stroke stroke)
{
	hold(layout, state, stroke.level3, true);
	hold(layout, state, stroke.shift, true);

	const xkb_keysym_t symbol = layout->xkb.xkb_state_key_get_one_sym(state, stroke.key + XKB_OFFSET);

	hold(layout, state, stroke.shift, false);
	hold(layout, state, stroke.level3, false);
	return symbol;
}

static void try_keys(struct layout *layout, struct xkb_state *state, const struct input_description *keyboard)
{
	uint16_t level3 = 0;

	for (uint16_t key = KEY_ESC; key <= KEY_RIGHTALT; key++)
		if (input_has(keyboard, EV_KEY, key) &&
		    symbol_of(layout, state, (struct stroke){ .key = key }) == XKB_KEY_ISO_Level3_Shift)
			level3 = key;
	if (input_bit(&keyboard->state[EV_LED], LED_CAPSL)) {
		hold(layout, state, KEY_CAPSLOCK, true);
		hold(layout, state, KEY_CAPSLOCK, false);
	}
	for (int level = 0; level < (level3 ? LEVELS : 2); level++) {
		for (uint16_t key = KEY_ESC; key <= KEY_YEN; key++) {
			const struct stroke stroke = { key, level & 1 ? KEY_LEFTSHIFT : 0,
						       level & 2 ? level3 : 0 };

			if (!is_typing_key(key) || !input_has(keyboard, EV_KEY, key))
				continue;
			layout->entries[layout->count].stroke = stroke;
			layout->entries[layout->count++].symbol = symbol_of(layout, state, stroke);
		}
	}
}

static void say_nothing(struct xkb_context *context, enum xkb_log_level level, const char *format,
			va_list values)
{
	(void)context;
	(void)level;
	(void)format;
	(void)values;
}

static int read_keymap(struct layout *layout, const char *name, const struct input_description *keyboard,
		       struct kms_refusal *why)
{
	const struct xkb_rule_names names = { .layout = name };

	layout->context = layout->xkb.xkb_context_new(XKB_CONTEXT_NO_FLAGS);
	if (!layout->context)
		return refuse(why, ENOENT, "libxkbcommon finds no layouts; they are in the package xkb-data");
	layout->xkb.xkb_context_set_log_fn(layout->context, say_nothing);

	struct xkb_keymap *keymap =
		layout->xkb.xkb_keymap_new_from_names(layout->context, &names, XKB_KEYMAP_COMPILE_NO_FLAGS);
	struct xkb_state *state = keymap ? layout->xkb.xkb_state_new(keymap) : NULL;

	if (state)
		try_keys(layout, state, keyboard);
	layout->xkb.xkb_state_unref(state);
	layout->xkb.xkb_keymap_unref(keymap);
	return layout->count
		       ? 0
		       : refuse(why, ENOENT, "there is no layout '%s'; give one such as de or 'us(dvorak)'",
				layout->name);
}

int layout_load(struct layout **layout, const char *name, const struct input_description *keyboard,
		struct kms_refusal *why)
{
	static const char *const names[] = { XKB_FUNCTIONS(LIBRARY_NAME) NULL };
	const char *shown = name ? name : getenv("XKB_DEFAULT_LAYOUT");

	*layout = calloc(1, sizeof(**layout));
	if (!*layout)
		return refuse_no_memory(why);
	snprintf((*layout)->name, sizeof((*layout)->name), "%s", shown && *shown ? shown : "us");

	int error = library_load("libxkbcommon.so.0", "libxkbcommon0", names, &(*layout)->xkb, why);

	if (!error)
		error = read_keymap(*layout, name, keyboard, why);
	if (error) {
		layout_destroy(*layout);
		*layout = NULL;
	}
	return error;
}

void layout_destroy(struct layout *layout)
{
	if (layout && layout->context) {
		layout->xkb.xkb_compose_state_unref(layout->compose);
		layout->xkb.xkb_context_unref(layout->context);
	}
	free(layout);
}

const char *layout_name(const struct layout *layout)
{
	return layout->name;
}

/* Nearly all locales share this table. */
static bool load_compose(struct layout *layout)
{
	if (layout->compose)
		return true;

	struct xkb_compose_table *table = layout->xkb.xkb_compose_table_new_from_locale(
		layout->context, "en_US.UTF-8", XKB_COMPOSE_COMPILE_NO_FLAGS);

	layout->compose = table ? layout->xkb.xkb_compose_state_new(table, XKB_COMPOSE_STATE_NO_FLAGS) : NULL;
	layout->xkb.xkb_compose_table_unref(table);
	return layout->compose;
}

static uint32_t compose(const struct layout *layout, xkb_keysym_t dead, xkb_keysym_t symbol)
{
	layout->xkb.xkb_compose_state_reset(layout->compose);
	layout->xkb.xkb_compose_state_feed(layout->compose, dead);
	layout->xkb.xkb_compose_state_feed(layout->compose, symbol);
	return layout->xkb.xkb_keysym_to_utf32(layout->xkb.xkb_compose_state_get_one_sym(layout->compose));
}

size_t layout_find(struct layout *layout, uint32_t character, struct stroke strokes[2])
{
	for (size_t i = 0; character && i < layout->count; i++) {
		strokes[0] = layout->entries[i].stroke;
		if (layout->xkb.xkb_keysym_to_utf32(layout->entries[i].symbol) == character)
			return 1;
	}
	for (size_t i = 0; character && i < layout->count; i++) {
		const xkb_keysym_t dead = layout->entries[i].symbol;

		if (dead < XKB_KEY_dead_grave || dead > XKB_KEY_dead_greek || !load_compose(layout))
			continue;
		for (size_t j = 0; j < layout->count; j++) {
			strokes[0] = layout->entries[i].stroke;
			strokes[1] = layout->entries[j].stroke;
			if (compose(layout, dead, layout->entries[j].symbol) == character)
				return 2;
		}
	}
	return 0;
}
