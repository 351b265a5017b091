#include "cuse-drm/describe/input.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY 4096

static int read_stream(FILE *stream, uint64_t limit, uint8_t **bytes, size_t *size, struct kms_refusal *why)
{
	for (size_t capacity = FIRST_CAPACITY;; capacity *= 2) {
		uint8_t *grown = realloc(*bytes, capacity);

		if (!grown)
			return refuse_no_memory(why);
		*bytes = grown;
		*size += fread(grown + *size, 1, capacity - *size, stream);
		if (ferror(stream)) {
			const int error = errno;

			return refuse(why, error, "%s", strerror(error));
		}
		if (*size > limit)
			return refuse(why, EFBIG,
				      "the file is larger than the limit of %" PRIu64
				      " bytes (--limit input-bytes)",
				      limit);
		if (*size < capacity)
			return 0;
	}
}

int describe_load(const struct describe_context *context, const char *path, uint8_t **bytes, size_t *size)
{
	const uint64_t limit =
		context->request->input_bytes ? context->request->input_bytes : DESCRIBE_MAX_FILE;
	const char *name = describe_short_name(path);

	*bytes = NULL;
	*size = 0;
	if (!context->may_open)
		return refuse(context->why, EINVAL, "%s: no other file can be read from here", name);

	FILE *stream = fopen(path, "re");
	if (!stream) {
		const int error = errno;

		return refuse(context->why, error, "%s: %s", name, strerror(error));
	}

	const int ret = read_stream(stream, limit, bytes, size, context->why);
	fclose(stream);
	if (ret == 0)
		return 0;
	free(*bytes);
	*bytes = NULL;
	return describe_blame(context->why, ret, "%s", name);
}

int describe_read_file(const char *path, uint8_t **bytes, size_t *size, struct kms_refusal *why)
{
	const struct describe_request defaults = { 0 };

	return describe_load(&(struct describe_context){ .request = &defaults, .why = why, .may_open = true },
			     path, bytes, size);
}

char *describe_path_beside(const char *file, const char *path)
{
	const char *slash = file && path[0] != '/' ? strrchr(file, '/') : NULL;
	char *joined;

	if (!slash)
		return strdup(path);
	return asprintf(&joined, "%.*s/%s", (int)(slash - file), file, path) < 0 ? NULL : joined;
}
