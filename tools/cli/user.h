/* Who CMD runs as. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

struct user {
	bool other; /* than the one who runs cuse-drm */
	uid_t uid;
	gid_t gid;
	/* Of another user. They last until the next look-up, and are NULL for an id without an account. */
	const char *name, *home;
};

/* `name` is that of --user, or NULL. Both are false after they have logged why. */
bool user_find(struct user *user, const char *name);
bool user_become(const struct user *user);
