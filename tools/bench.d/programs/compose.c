/*
 * Composition and PNG encoding, each beside its baseline. Prints "name<TAB>ours<TAB>baseline<TAB>unit".
 * Usage: bench-compose [FILE.png]. With a file, only the encoding of that picture is measured.
 */
#include "backend/compose.h"

#include <math.h>
#include <pixman.h>
#include <png.h>
#include <sched.h>
#include <stdlib.h>

#include "backend/png.h"
#include "cuse-drm/util/file.h"
#include "tools/bench.d/programs/desktop.h"
#include "tools/bench.d/programs/measure.h"

#define WIDTH 1920
#define HEIGHT 1080
#define MAX_LAYERS 11
#define LUT_SIZE 1024
#define CUBE_SIZE 17

struct task {
	void (*run)(struct task *task);
	struct kms_scanout *scanout;
	struct picture *picture;
	size_t file_size;
	double cpu, wall; /* the best so far, in ms */
};

/* NULL without memory. */
static struct picture *draw_desktop(uint32_t width, uint32_t height)
{
	struct picture *picture = picture_create(width, height, 8);

	for (uint32_t y = 0; picture && y < height; y++)
		for (uint32_t x = 0; x < width; x++)
			*(uint32_t *)picture_at(picture, x, y) = PICTURE_BLACK | desktop_pixel(x, y);
	return picture;
}

static void *must(void *pointer)
{
	MUST(pointer);
	return pointer;
}

static void add_layer(struct kms_scanout *scanout, uint32_t fourcc)
{
	struct kms_layer *layer = &scanout->layers[scanout->layer_count++];
	struct kms_image *image = &layer->image;
	uint32_t random = 1;

	*layer = (struct kms_layer){
		.image = { .format = kms_format_find(fourcc),
			   .width = scanout->width,
			   .height = scanout->height },
		.src_w = scanout->width << 16,
		.src_h = scanout->height << 16,
		.dst = scanout->viewport,
		.rotation = DRM_MODE_ROTATE_0,
		.alpha = UINT16_MAX,
	};
	for (uint32_t plane = 0; plane < image->format->plane_count; plane++) {
		const size_t pitch = kms_format_min_pitch(image->format, plane, image->width);
		const size_t size = pitch * kms_format_plane_height(image->format, plane, image->height);

		image->pitches[plane] = (uint32_t)pitch;
		image->pixels[plane] = must(aligned_alloc(64, size));
		/* Noise gives pixman no shortcut and the tables no locality. As ARGB it is validly
		 * premultiplied. */
		for (size_t i = 0; i < size; i++) {
			const uint8_t byte = (uint8_t)(next_random(&random) >> 24);

			image->pixels[plane][i] = image->format->fourcc != DRM_FORMAT_ARGB8888
							  ? byte
							  : (uint8_t)(byte / 2 + (i % 4 == 3) * 127);
		}
	}
}

static void run_compose(struct task *task)
{
	compose(task->scanout, 8, &task->picture);
	must(task->picture);
}

/* `layer_count` whole planes: one of `fourcc`, and ARGB8888 above it. */
static struct task composing(uint32_t scale, uint32_t fourcc, size_t layer_count)
{
	struct kms_scanout *scanout =
		must(calloc(1, sizeof(*scanout) + MAX_LAYERS * sizeof(struct kms_layer)));

	scanout->viewport.width = scanout->signal_width = scanout->width = scale * WIDTH;
	scanout->viewport.height = scanout->signal_height = scanout->height = scale * HEIGHT;
	while (scanout->layer_count < layer_count)
		add_layer(scanout, scanout->layer_count ? DRM_FORMAT_ARGB8888 : fourcc);
	return (struct task){ .run = run_compose, .scanout = scanout };
}

static struct kms_lut power_lut(struct drm_color_lut entries[LUT_SIZE], double exponent)
{
	for (size_t i = 0; i < LUT_SIZE; i++)
		entries[i].red = entries[i].green = entries[i].blue =
			(uint16_t)(UINT16_MAX * pow((double)i / (LUT_SIZE - 1), exponent));
	return (struct kms_lut){ entries, LUT_SIZE };
}

static struct task colouring(void)
{
	static const double ctm[9] = { 0.82, 0.18, 0, 0.03, 0.97, 0, 0.02, 0.07, 0.91 };
	static struct drm_color_lut degamma[LUT_SIZE], gamma[LUT_SIZE];
	const struct task task = composing(1, DRM_FORMAT_XRGB8888, 2);

	task.scanout->degamma = power_lut(degamma, 2.2);
	task.scanout->gamma = power_lut(gamma, 1 / 2.2);
	task.scanout->has_ctm = true;
	for (size_t i = 0; i < 9; i++)
		task.scanout->ctm[i] = ctm[i];
	return task;
}

/* The plain case, with a pipeline on the primary plane. */
static struct task piping(void)
{
	static float cube[CUBE_SIZE * CUBE_SIZE * CUBE_SIZE * 4];
	static struct kms_operation operations[] = {
		{ KMS_COLOROP_CURVE, .curve = KMS_CURVE_SRGB_EOTF },
		{ KMS_COLOROP_MATRIX,
		  .matrix = { 0.82F, 0.18F, 0, 0, 0.03F, 0.97F, 0, 0, 0.02F, 0.07F, 0.91F, 0 } },
		{ KMS_COLOROP_LUT_3D, .size = CUBE_SIZE, .table = cube },
	};
	const struct task task = composing(1, DRM_FORMAT_XRGB8888, 2);
	uint32_t random = 1;

	for (size_t i = 0; i < ARRAY_SIZE(cube); i++)
		cube[i] = (float)next_random(&random) * 0x1p-32F;
	task.scanout->layers[0].operations = operations;
	task.scanout->layers[0].operation_count = ARRAY_SIZE(operations);
	return task;
}

static pixman_image_t *wrap(pixman_format_code_t format, void *pixels)
{
	return must(pixman_image_create_bits(format, WIDTH, HEIGHT, pixels, 4 * WIDTH));
}

static void run_pixman(struct task *task)
{
	pixman_image_t *to = wrap(PIXMAN_x8r8g8b8, task->picture->pixels);

	for (size_t i = 0; i < 2; i++) {
		pixman_image_t *from =
			wrap(i ? PIXMAN_a8r8g8b8 : PIXMAN_x8r8g8b8, task->scanout->layers[i].image.pixels[0]);

		pixman_image_composite32(i ? PIXMAN_OP_OVER : PIXMAN_OP_SRC, from, NULL, to, 0, 0, 0, 0, 0, 0,
					 WIDTH, HEIGHT);
		pixman_image_unref(from);
	}
	pixman_image_unref(to);
}

static void run_encode(struct task *task)
{
	struct png_file file;

	png_encode(task->picture, DEFLATE_FAIR, &file);
	task->file_size = file.size;
	free(must(file.data));
}

static void run_libpng(struct task *task)
{
	png_structp png = must(png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL));
	png_infop info = must(png_create_info_struct(png));
	char *bytes = NULL;
	FILE *stream = must(open_memstream(&bytes, &task->file_size));

	png_init_io(png, stream);
	png_set_IHDR(png, info, task->picture->width, task->picture->height, 8, PNG_COLOR_TYPE_RGB, 0, 0, 0);
	png_write_info(png, info);
	png_set_bgr(png);
	png_set_filler(png, 0, PNG_FILLER_AFTER);
	for (uint32_t y = 0; y < task->picture->height; y++)
		png_write_row(png, picture_at(task->picture, 0, y));
	png_write_end(png, NULL);
	png_destroy_write_struct(&png, &info);
	fclose(stream);
	free(bytes);
}

/* They take turns, so that both meet the same machine, and each keeps its best time. */
static void race(struct task *ours, struct task *baseline, int rounds)
{
	ours->cpu = ours->wall = baseline->cpu = baseline->wall = INFINITY;
	for (int i = 0; i < 6 * rounds; i++) {
		struct task *task = i / 3 % 2 ? ours : baseline;
		const double cpu = milliseconds(CLOCK_PROCESS_CPUTIME_ID),
			     wall = milliseconds(CLOCK_MONOTONIC);

		task->run(task);
		task->wall = fmin(task->wall, milliseconds(CLOCK_MONOTONIC) - wall);
		task->cpu = fmin(task->cpu, milliseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu);
	}
}

/* The CPU time of a thread that still runs on another core is counted late. */
static void keep_to_one_core(void)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET((size_t)sched_getcpu(), &one);
	MUST(sched_setaffinity(0, sizeof(one), &one) == 0);
}

static void measure_composition(void)
{
	struct task plain = composing(1, DRM_FORMAT_XRGB8888, 2), video = composing(1, DRM_FORMAT_NV12, 2);
	struct task pixman = { .run = run_pixman,
			       .scanout = plain.scanout,
			       .picture = must(picture_create(WIDTH, HEIGHT, 8)) };
	struct task coloured = colouring(), piped = piping();
	struct task many = composing(1, DRM_FORMAT_XRGB8888, MAX_LAYERS),
		    large = composing(4, DRM_FORMAT_XRGB8888, 2);

	race(&video, &plain, 30);
	print_row("composing with NV12, elapsed", video.wall, plain.wall, "ms");
	race(&coloured, &plain, 30);
	print_row("composing with LUTs and a CTM, elapsed", coloured.wall, plain.wall, "ms");

	keep_to_one_core();
	race(&plain, &pixman, 30);
	print_row("composing 1080p, beside pixman", plain.cpu, pixman.cpu, "cpu-ms");
	race(&piped, &pixman, 30);
	print_row("composing through a curve, a matrix and a 3D table", piped.cpu, pixman.cpu, "cpu-ms");
	race(&video, &plain, 30);
	print_row("composing with NV12", video.cpu, plain.cpu, "cpu-ms");
	race(&coloured, &plain, 30);
	print_row("composing with LUTs and a CTM", coloured.cpu, plain.cpu, "cpu-ms");
	/* These baselines are the plain case times the growth of the work: 10 x the overlays, and 16 x the
	 * pixels. */
	race(&many, &plain, 5);
	print_row("composing 10 overlays, beside 10 x 1", many.cpu, plain.cpu * 10, "cpu-ms");
	race(&large, &plain, 5);
	print_row("composing 8K, beside 16 x 1080p", large.cpu, plain.cpu * 16, "cpu-ms");
}

static struct picture *load(const char *path)
{
	struct kms_refusal why = { .text = "cannot be read" };
	struct picture *picture = NULL;
	uint8_t *bytes = NULL;
	size_t size = 0;

	if (file_read(path, SIZE_MAX, &bytes, &size) < 0 || png_decode(bytes, size, &picture, &why) < 0) {
		fprintf(stderr, "bench-compose: %s: %s\n", path, why.text);
		exit(1);
	}
	return picture_at_depth(picture, 8);
}

int main(int argc, char **argv)
{
	struct picture *desktop = must(argc > 1 ? load(argv[1]) : draw_desktop(WIDTH, HEIGHT));
	struct task ours = { .run = run_encode, .picture = desktop },
		    libpng = { .run = run_libpng, .picture = desktop };

	if (argc == 1)
		measure_composition();
	race(&ours, &libpng, 2);
	print_row("PNG of a desktop, beside libpng", ours.cpu, libpng.cpu, "cpu-ms");
	print_row("size of that PNG", (double)ours.file_size / 1024, (double)libpng.file_size / 1024, "KiB");
	return 0;
}
