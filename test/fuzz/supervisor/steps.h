/* The input of the supervisor's target. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The caller's memory. Nothing is mapped after it. */
#define MEMORY 0x20000000
#define MEMORY_SIZE 8192

/* The descriptors that it starts with. */
enum {
	FD_PROGRAM = 3,
	FD_EPOLL,
	FD_SOCKET,
	FD_FREE,
};

struct step {
	uint16_t number;   /* of the system call */
	uint16_t pointers; /* the arguments that are offsets in the memory, as bits */
	int32_t arguments[6];
	uint32_t offset_high; /* the high half of the last, for mmap() */
};

/* No address can be another of the caller's, whose stack and libraries lie far above. */
static inline uint64_t step_argument(const struct step *step, size_t index)
{
	if (step->pointers >> index & 1)
		return MEMORY + (uint32_t)step->arguments[index] % MEMORY_SIZE;
	return (uint64_t)(int64_t)step->arguments[index] +
	       (index == 5 ? (uint64_t)(step->offset_high % 4) << 32 : 0);
}
