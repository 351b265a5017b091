/*
 * The options of every command: one table, commands.def, shared by the command and the daemon. Parsing is
 * pure: it touches no file, and allocates nothing. Strings point into the words that were parsed.
 */
#pragma once

#include <stdio.h>

#include "objects/base/util.h"

#define OPTIONS_MAX_REPEATS 64
#define OPTIONS_MAX_MARK 63    /* bytes of a mark's name */
#define OPTIONS_ALL UINT32_MAX /* the count `all` */
#define OPTIONS_CONTROL_TIMEOUT_MS 30000

/* The commands, and after them the faults. */
enum command {
#define LOCAL(id, ...) COMMAND_##id,
#define CONTROL LOCAL
#include "cuse-drm/options/commands.def"
	COMMAND_COUNT,
#define FAULT(id, ...) COMMAND_##id,
#include "cuse-drm/options/commands.def"
	COMMAND_FAULTS_END
};

#define COMMAND_FIRST_FAULT (COMMAND_COUNT + 1)

/* In the order of enum kms_pace. */
enum option_intercept {
	OPTION_INTERCEPT_AUTO,
	OPTION_INTERCEPT_LIBRARY,
	OPTION_INTERCEPT_SYSCALLS,
};

enum option_clock {
	OPTION_CLOCK_REAL,
	OPTION_CLOCK_FAST,
	OPTION_CLOCK_MANUAL,
};

/* What `run --survive` asks of a program. */
enum option_sign {
	SIGN_RUNNING,
	SIGN_LIT,
	SIGN_FLIPPING,
	SIGN_CALM,
	SIGN_TIDY,
	SIGN_COUNT
};

struct sign_list {
	char text[64];
};

extern const char *const option_sign_names[SIGN_COUNT];
/* The names of those whose bits are set, for a sentence. */
struct sign_list option_sign_list(uint32_t signs);
/* How the lines of its verdict begin, which `hunt` reads. The signs' names follow. */
#define SURVIVE_HOLDS "--survive: the program is "
#define SURVIVE_FAILS "--survive: it is not "

struct option_list {
	const char *items[OPTIONS_MAX_REPEATS];
	size_t count;
};

/* A number whose every value means something. */
struct option_number {
	bool given;
	uint64_t value;
};

struct option_regions {
	struct option_region {
		uint32_t x, y, width, height;
	} items[OPTIONS_MAX_REPEATS];
	size_t count;
};

struct option_pixel {
	uint32_t x, y, colour;
};

/* Of a plane that is shown. As the value of --plane, what is 0 or empty may be anything. */
struct plane_facts {
	uint32_t id, width, height; /* on screen */
	char type[8], format[8];
	char program[16]; /* that allocated its buffer */
	char pipeline[4]; /* "yes" if a colorop acts on it, or "no" */
};

/* None is ever 0: each has a default. */
struct option_limits {
	uint64_t buffer_bytes, blob_bytes, objects; /* of one open file */
	uint64_t open_files;			    /* of one client process */
	uint64_t message_bytes;			    /* of one call */
	uint64_t input_bytes, input_depth;	    /* size and nesting of a file that is read */
	uint64_t record_bytes;			    /* of what --record keeps */
};

/* The type of the member that takes each kind of value. */
#define OPTION_TYPE_FLAG bool
#define OPTION_TYPE_TEXT const char *
#define OPTION_TYPE_LIST struct option_list
#define OPTION_TYPE_U32 uint32_t
#define OPTION_TYPE_U64 uint64_t
#define OPTION_TYPE_TIMES uint32_t /* perhaps OPTIONS_ALL */
#define OPTION_TYPE_SEED struct option_number
#define OPTION_TYPE_BOUND struct option_number
#define OPTION_TYPE_CARD uint32_t    /* also sets `has_card` */
#define OPTION_TYPE_SECONDS uint64_t /* in milliseconds */
#define OPTION_TYPE_SIGNS uint32_t   /* a bit for each option_sign */
#define OPTION_TYPE_OCTAL uint32_t
#define OPTION_TYPE_DEPTH uint32_t
#define OPTION_TYPE_INTERCEPT enum option_intercept
#define OPTION_TYPE_CLOCK enum option_clock
#define OPTION_TYPE_REGION struct option_regions
#define OPTION_TYPE_LIMIT struct option_limits

/* An option that was not given is NULL, false or 0, unless options_init() gives it a default. */
struct options {
	enum command command;
	char *const *operands; /* the words that are no options: CMD, FILE, NAME */
	size_t operand_count;
	bool has_card;
	uint64_t steps;	     /* the operand of `step` */
	size_t input_action; /* a row of input_actions.def */
#define OPTION(takers, kind, member, ...) OPTION_TYPE_##kind member;
#include "cuse-drm/options/commands.def"
};

struct options_error {
	char text[320]; /* quotes the user's words, so escape it on the way out */
};

const char *command_name(enum command command);
/* COMMAND_COUNT for a word that names none. */
enum command command_named(const char *name);
/* Whether a running daemon carries it out. */
bool command_is_control(enum command command);
const char *option_clock_name(enum option_clock clock);

/* Sets the defaults of a command. */
void options_init(struct options *options, enum command command);
/*
 * Parses a command's name and the words after it. It may reorder `words`, whose end must be marked by
 * NULL, so that the operands come last.
 */
bool options_parse(struct options *options, size_t count, char **words, struct options_error *error);
/* The same where `options` has been initialised for the command or fault that `words` begin with. */
bool options_parse_rest(struct options *options, size_t count, char **words, struct options_error *error);
/* Tells `warn` what may not be as the user meant, in the words that have been parsed. */
void options_warn(const struct options *options, char *const *words,
		  void (*warn)(void *data, const char *text), void *data);
/* The values of --pixel and --plane. Those of options that have been parsed are valid. */
bool option_read_pixel(const char *text, struct option_pixel *pixel);
bool option_read_plane(const char *text, struct plane_facts *plane);
/* --help, where COMMAND_COUNT stands for the overview. */
void options_print_help(enum command command, FILE *out);
