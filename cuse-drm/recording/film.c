#include "cuse-drm/recording/film.h"

#include <stdlib.h>
#include <string.h>

#include "backend/delta.h"
#include "cuse-drm/capture/feed.h"
#include "cuse-drm/capture/workers.h"
#include "objects/kms/connector.h"

/* Of a clip's deltas, before they are deflated. */
#define CLIP_BYTES ((size_t)4 << 20)
/* Of pictures that wait for a worker. */
#define BACKLOG_BYTES ((size_t)48 << 20)

/* A frame on its way into a clip. Without a picture, it only ends the clip. */
struct take {
	struct kms_list link;
	struct picture *picture;
	struct clip_frame frame;
	struct kms_crtc *held;
};

/* One output. Its takes are packed one at a time, since each builds on the one before. */
struct reel {
	struct kms_list link;
	struct film *film;
	struct output_label output;
	struct picture *latest; /* of the last take */
	bool behind;		/* the picture has changed since, but there was no room for it */
	struct kms_list takes;
	struct take last;
	struct job job;

	/* The rest is the worker's while there are takes. */
	struct take *take;
	struct picture *first, *before;
	struct clip *open, *complete;
	FILE *deltas;
	char *bytes;
	size_t size, first_size;
	bool lost;
};

struct film {
	struct context *context;
	struct capture *capture;
	struct history *history;
	struct workers *workers;
	struct viewer viewer;
	struct kms_list reels;
	size_t backlog, size, limit;
	struct footage footage;
};

static void close_clip(struct reel *reel)
{
	const bool whole = !ferror(reel->deltas);

	if (fclose(reel->deltas) == 0 && whole)
		reel->open->packed = pack_deflate(reel->bytes, reel->size);
	free(reel->bytes);
	picture_unref(reel->first);
	picture_unref(reel->before);
	reel->complete = reel->open;
	reel->open = NULL;
	reel->first = reel->before = NULL;
}

static bool open_clip(struct reel *reel, const struct picture *picture)
{
	reel->open = malloc(sizeof(*reel->open));
	reel->deltas = reel->open ? open_memstream(&reel->bytes, &reel->size) : NULL;
	if (reel->deltas) {
		*reel->open = (struct clip){ .output = reel->output,
					     .width = picture->width,
					     .height = picture->height };
	} else {
		free(reel->open);
		reel->open = NULL;
	}
	return reel->open;
}

static bool has_room(const struct reel *reel, const struct picture *picture)
{
	return picture && picture->width == reel->open->width && picture->height == reel->open->height &&
	       reel->open->count < CLIP_FRAMES &&
	       reel->size - reel->first_size < max_u64(CLIP_BYTES, reel->first_size);
}

static void pack_take(struct job *job)
{
	struct reel *reel = container_of(job, struct reel, job);
	const struct take *take = reel->take;
	struct picture *picture = take->picture ? picture_at_depth(take->picture, 8) : NULL;

	if (reel->open && !has_room(reel, picture))
		close_clip(reel);
	reel->lost = take->picture && !(picture && (reel->open || open_clip(reel, picture)));
	if (!picture || reel->lost) {
		picture_unref(picture);
		return;
	}
	delta_encode(reel->first, reel->before, picture, reel->deltas);
	fflush(reel->deltas);
	if (!reel->first) {
		reel->first = picture_ref(picture);
		reel->first_size = reel->size;
	}
	reel->open->frames[reel->open->count++] = take->frame;
	picture_unref(reel->before);
	reel->before = picture;
}

static void free_clip(struct clip *clip)
{
	kms_list_remove(&clip->link);
	free(clip->packed.bytes);
	free(clip);
}

static void keep_clip(struct film *film, struct clip *clip, bool is_last)
{
	if (!clip->packed.bytes) {
		film->footage.skipped += clip->count;
		free_clip(clip);
		return;
	}
	kms_list_append(&film->footage.clips, &clip->link);
	film->size += sizeof(*clip) + clip->packed.size;
	/* Each output keeps its last clip. */
	kms_list_for_each_safe(struct clip, oldest, &film->footage.clips, link) {
		if (is_last || film->size <= film->limit)
			break;
		film->size -= sizeof(*oldest) + oldest->packed.size;
		film->footage.dropped += oldest->count;
		free_clip(oldest);
	}
}

static void take_packed(struct job *job);

static void pack_next(struct reel *reel)
{
	reel->take = kms_list_first(&reel->takes, struct take, link);
	if (reel->take)
		workers_submit(reel->film->workers, &reel->job, pack_take, take_packed);
}

static void take_packed(struct job *job)
{
	struct reel *reel = container_of(job, struct reel, job);
	struct take *take = reel->take;
	struct kms_crtc *held = take->held;

	if (reel->complete)
		keep_clip(reel->film, reel->complete, take == &reel->last);
	reel->complete = NULL;
	reel->film->footage.skipped += reel->lost;
	kms_list_remove(&take->link);
	if (take != &reel->last) {
		reel->film->backlog -= picture_size(take->picture);
		picture_unref(take->picture);
		free(take);
	}
	pack_next(reel);
	if (held)
		kms_vblank_release(held);
}

static void add_take(struct reel *reel, struct take *take)
{
	kms_list_append(&reel->takes, &take->link);
	if (!reel->take)
		pack_next(reel);
}

/* NULL without memory. */
static struct reel *reel_of(struct film *film, struct output_label output)
{
	kms_list_for_each(struct reel, reel, &film->reels, link)
		if (strcmp(reel->output.text, output.text) == 0)
			return reel;

	struct reel *added = calloc(1, sizeof(*added));

	if (added) {
		added->film = film;
		added->output = output;
		kms_list_init(&added->takes);
		kms_list_append(&film->reels, &added->link);
	}
	return added;
}

/* Clones are filmed once, as the first of them. */
static void on_sample(struct viewer *viewer, const struct sample *sample)
{
	struct film *film = container_of(viewer, struct film, viewer);
	const struct kms_device *card = sample->crtc->base.device;
	const uint32_t first = kms_next_bit(sample->shown_on & card->connector_mask, 0);
	struct reel *reel =
		first < KMS_MAX_CONNECTORS
			? reel_of(film, output_label(film->context, card, card->connectors[first]->name))
			: NULL;

	if (!reel || reel->latest == sample->picture)
		return;

	/* On the real clock, holding up vblank would make the very gaps that a test looks for. */
	const bool real = film->context->options->clock == OPTION_CLOCK_REAL;
	const bool full = film->backlog >= (real ? BACKLOG_BYTES : BACKLOG_BYTES / 4) && reel->take;
	struct take *take = full && real ? NULL : malloc(sizeof(*take));

	film->footage.skipped += reel->behind && sample->picture != sample->previous;
	reel->behind = !take;
	if (!take)
		return;
	*take = (struct take){ .picture = picture_ref(sample->picture),
			       .frame = { history_time_of(film->history, sample->time), sample->sequence,
					  sample->black },
			       .held = full ? sample->crtc : NULL };
	if (take->held)
		kms_vblank_hold(take->held);
	picture_unref(reel->latest);
	reel->latest = picture_ref(sample->picture);
	film->backlog += picture_size(take->picture);
	add_take(reel, take);
}

struct film *film_create(struct context *context, struct capture *capture, struct history *history,
			 size_t limit)
{
	struct film *film = malloc(sizeof(*film));
	struct workers *workers = film ? workers_create(context->loop) : NULL;

	if (!workers) {
		free(film);
		return NULL;
	}
	*film = (struct film){
		context, capture, history, workers, .viewer.sampled = on_sample, .limit = limit
	};
	kms_list_init(&film->reels);
	kms_list_init(&film->footage.clips);
	viewer_start(capture, &film->viewer);
	return film;
}

const struct footage *film_finish(struct film *film)
{
	viewer_stop(film->capture, &film->viewer);
	workers_drain(film->workers);
	kms_list_for_each(struct reel, reel, &film->reels, link)
		add_take(reel, &reel->last);
	workers_drain(film->workers);
	kms_list_for_each_safe(struct reel, reel, &film->reels, link) {
		film->footage.skipped += reel->behind;
		picture_unref(reel->latest);
		free(reel);
	}
	kms_list_init(&film->reels);
	return &film->footage;
}

void film_destroy(struct film *film)
{
	if (!film)
		return;
	film_finish(film);
	kms_list_for_each_safe(struct clip, clip, &film->footage.clips, link)
		free_clip(clip);
	workers_destroy(film->workers);
	free(film);
}
