/* What the fuzz targets of our parsers share. */
#pragma once

#include "cuse-drm/config/describe.h"
#include "cuse-drm/daemon.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
/* Each target makes its first inputs, and hands each to `add`. */
void fuzz_seeds(void (*add)(const void *bytes, size_t size));

/* A finding, unless the condition holds. */
#define MUST(condition) ((condition) ? (void)0 : parser_finding(__FILE__, __LINE__, #condition))
_Noreturn void parser_finding(const char *file, int line, const char *condition);

/* Ends as a test that is skipped, which in CI is a failure. */
_Noreturn void parser_skip(const char *reason);

/* Gives whether `result` is a success. A failure must have a reason. */
bool parser_accepted(int result, const struct kms_refusal *why);

/* The rest of an input. Past its end it reads as zeroes. */
struct parser_input {
	const uint8_t *at;
	size_t left;
};

/* Returns how many of the bytes were really there. */
size_t parser_take(struct parser_input *input, void *to, size_t size);

/* A clock that stands still. */
struct kms_clock *parser_clock(void);
/* Cards that have passed validation must come to life. It finishes `cards`. */
void parser_try_cards(struct describe_cards *cards);

/* A whole daemon in this process, with a directory of its own, every kind of node and small limits. */
struct daemon *parser_start_daemon(enum option_clock clock);
/* Lets it do all that it can do without waiting. */
void parser_turn_loop(struct daemon *daemon, int turns);
/* Once a client has closed everything, no file of the card may stay open, and no session have the seat. */
void parser_await_empty(struct daemon *daemon, bool nor_any_pipe);
