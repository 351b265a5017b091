#include "backend/deflate.h"

#include <libdeflate.h>
#include <pthread.h>
#include <stdlib.h>

#include "backend/library.h"

#if __has_include(<isa-l/igzip_lib.h>)
#include <isa-l/igzip_lib.h>

#define ISAL_FUNCTIONS(X) X(isal_deflate_stateless_init) X(isal_deflate_stateless)

static struct {
	ISAL_FUNCTIONS(LIBRARY_POINTER)
} isal;
static bool isal_is_loaded;

static void load_isal(void)
{
	static const char *const names[] = { ISAL_FUNCTIONS(LIBRARY_NAME) NULL };
	struct kms_refusal why;

	isal_is_loaded = library_load("libisal.so.2", "libisal2", names, &isal, &why) == 0;
}

/* 0 if it cannot. */
static size_t deflate_by_isal(uint8_t *to, const uint8_t *from, size_t size)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	struct {
		struct isal_zstream stream;
		uint8_t tables[ISAL_DEF_LVL1_DEFAULT];
	} * state;

	pthread_once(&once, load_isal);
	state = isal_is_loaded && deflate_bound(size) <= UINT32_MAX ? calloc(1, sizeof(*state)) : NULL;
	if (!state)
		return 0;

	struct isal_zstream *stream = &state->stream;

	isal.isal_deflate_stateless_init(stream);
	stream->level = 1;
	stream->level_buf = state->tables;
	stream->level_buf_size = sizeof(state->tables);
	stream->gzip_flag = IGZIP_ZLIB;
	stream->end_of_stream = 1;
	stream->next_in = (uint8_t *)from;
	stream->avail_in = (uint32_t)size;
	stream->next_out = to;
	stream->avail_out = (uint32_t)deflate_bound(size);

	const size_t written = isal.isal_deflate_stateless(stream) == COMP_OK ? stream->total_out : 0;

	free(state);
	return written;
}
#else
#define deflate_by_isal(to, from, size) 0
#endif

size_t deflate_bound(size_t size)
{
	return libdeflate_zlib_compress_bound(NULL, size);
}

size_t deflate_bytes(uint8_t *to, const uint8_t *from, size_t size, enum deflate_effort effort)
{
	size_t written = effort == DEFLATE_QUICK ? deflate_by_isal(to, from, size) : 0;

	if (written)
		return written;

	struct libdeflate_compressor *compressor =
		libdeflate_alloc_compressor((int)max_u64(effort, DEFLATE_FAIR));

	if (compressor)
		written = libdeflate_zlib_compress(compressor, from, size, to, deflate_bound(size));
	libdeflate_free_compressor(compressor);
	return written;
}
