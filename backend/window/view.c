#include "backend/window/view.h"

#include <stdio.h>

#include "backend/compose.h"

/* The largest rectangle of the picture's shape, in the middle of `width` x `height`. */
static struct kms_rect fit(const struct picture *picture, uint32_t width, uint32_t height)
{
	const uint64_t wide = (uint64_t)height * picture->width / picture->height;
	const uint64_t high = (uint64_t)width * picture->height / picture->width;
	struct kms_rect rect = { .width = (uint32_t)max_u64(min_u64(width, wide), 1),
				 .height = (uint32_t)max_u64(min_u64(height, high), 1) };

	rect.x = (int32_t)(width - rect.width) / 2;
	rect.y = (int32_t)(height - rect.height) / 2;
	return rect;
}

/* The picture's own size, unless the desktop is smaller. */
static struct kms_rect natural_size(const struct sdl *sdl, const struct picture *picture)
{
	SDL_Rect desktop;

	if (sdl->GetDisplayUsableBounds(0, &desktop) < 0 || desktop.w <= 0 || desktop.h <= 0)
		return fit(picture, picture->width, picture->height);
	return fit(picture, (uint32_t)min_u64(picture->width, (uint64_t)desktop.w),
		   (uint32_t)min_u64(picture->height, (uint64_t)desktop.h));
}

bool view_set_picture(struct view *view, const struct sdl *sdl, const char *name, struct picture *picture)
{
	const bool same_size = view->picture && view->picture->width == picture->width &&
			       view->picture->height == picture->height;
	char title[80];

	picture_unref(view->picture);
	view->picture = picture;
	view->stale = true;
	if (same_size || view->dismissed)
		return true;

	const struct kms_rect size = natural_size(sdl, picture);

	if (view->window) {
		sdl->SetWindowSize(view->window, (int)size.width, (int)size.height);
		return true;
	}
	snprintf(title, sizeof(title), "cuse-drm: %s", name);
	view->window = sdl->CreateWindow(title, SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED,
					 (int)size.width, (int)size.height, SDL_WINDOW_RESIZABLE);
	view->dismissed = !view->window;
	return view->window != NULL;
}

void view_handle(struct view *view, const struct sdl *sdl, const SDL_WindowEvent *event)
{
	if (!view->window || sdl->GetWindowID(view->window) != event->windowID)
		return;
	if (event->event == SDL_WINDOWEVENT_CLOSE) {
		view_close(view, sdl);
		view->dismissed = true;
	} else if (event->event == SDL_WINDOWEVENT_EXPOSED || event->event == SDL_WINDOWEVENT_SIZE_CHANGED) {
		view->stale = true;
	}
}

void view_draw(struct view *view, const struct sdl *sdl)
{
	SDL_Surface *surface = view->window && view->stale ? sdl->GetWindowSurface(view->window) : NULL;
	const struct picture *picture = view->picture;

	if (!surface || surface->w <= 0 || surface->h <= 0)
		return;

	const uint32_t width = (uint32_t)surface->w, height = (uint32_t)surface->h;

	if (picture->width != width || picture->height != height || picture->depth != 8) {
		view->fitted = picture_recycle(view->fitted, width, height, 8);
		if (!view->fitted ||
		    compose_scaled_copy(view->fitted, picture, fit(picture, width, height)) < 0)
			return;
		picture = view->fitted;
	}
	sdl->ConvertPixels(surface->w, surface->h, SDL_PIXELFORMAT_RGB888, picture->pixels,
			   (int)picture->pitch, surface->format->format, surface->pixels, surface->pitch);
	sdl->UpdateWindowSurface(view->window);
	view->stale = false;
}

void view_close(struct view *view, const struct sdl *sdl)
{
	if (view->window && sdl)
		sdl->DestroyWindow(view->window);
	picture_unref(view->picture);
	picture_unref(view->fitted);
	*view = (struct view){ 0 };
}
