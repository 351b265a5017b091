/*
 * The keeper is CMD's parent, and adopts every process that CMD abandons. It ends them all when CMD ends,
 * when it is told to, and when the command itself is killed: for that it is a process apart, in a process
 * group of its own. CMD stays in the command's group, with the terminal.
 */
#pragma once

#include "tools/cli/events.h"
#include "tools/cli/launch.h"

struct keeper {
	pid_t pid;  /* it exits with the status that CMD's end stands for */
	int orders; /* -1 once it has been told to end */
	struct keeper_shared {
		struct launch launch;
		bool not_started; /* CMD could not be run */
	} * shared;
};

/*
 * It comes early, so that making it overlaps with the start of the daemon. It holds `link`, which may be -1,
 * so the daemon outlives all its programs. False after it has logged why.
 */
bool keeper_create(struct keeper *keeper, const struct events *events, int link);
/* Starts CMD. What `launch` points to must be older than the keeper. */
void keeper_launch(struct keeper *keeper, const struct launch *launch);
void keeper_pass_on(const struct keeper *keeper, int signal);
/* Has it end CMD: with SIGTERM, and with SIGKILL if that takes too long. */
void keeper_end(struct keeper *keeper);
