/* Reads and writes the program's memory as the kernel would: a bad pointer is EFAULT, never a crash. */
#pragma once

#include "tools/preload/preload.h"

#define MEMORY_KNOWN_PAGES 8

/* Pages that one call has found to be good, and so needs no more system calls for. */
struct memory_view {
	struct {
		uintptr_t number;
		bool writable;
	} pages[MEMORY_KNOWN_PAGES];
	size_t count;
};

/* `frame` is any address in a live stack frame. Arguments mostly lie on its page. */
void memory_view_init(struct memory_view *view, const void *frame);
/* Tries the pages of several addresses in one system call, which spares later reads theirs. */
void memory_probe(struct memory_view *view, const uint64_t *addresses, size_t count);
/* Returns how many bytes could be read before the first that could not. */
size_t memory_read(struct memory_view *view, void *to, uint64_t from, size_t size);
/* 0 or -EFAULT. */
int memory_write(struct memory_view *view, uint64_t to, const void *from, size_t size);
/* It changes nothing. */
bool memory_is_writable(struct memory_view *view, uint64_t address, uint64_t size);
