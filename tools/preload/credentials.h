/* Left alone, the kernel tells the daemon a sender's real uid, where Linux goes by the effective one. */
#pragma once

#include <stdbool.h>
#include <sys/socket.h>

/* Fills in `sender` where the two differ. */
bool credentials_need_sending(struct ucred *sender);
