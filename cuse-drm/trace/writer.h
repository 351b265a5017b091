/* Lines on their way to a file. A thread writes them, so that a slow disk or pipe never holds up the loop. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Takes `fd`, unless it fails. At most `limit` bytes wait behind those being written. */
struct trace_writer *trace_writer_create(int fd, size_t limit);
/* Writes what is left and closes the file, unless it is stderr. 0, or the errno of the first failure. */
int trace_writer_destroy(struct trace_writer *writer);
/*
 * Queues `text` and a newline. Returns 0; ENOBUFS where this line found no room; or the errno of an earlier
 * write, after which nothing more is written.
 */
int trace_writer_add(struct trace_writer *writer, const char *text, size_t length);
/* The bytes that have been queued, and are still to be written. */
size_t trace_writer_backlog(struct trace_writer *writer);
