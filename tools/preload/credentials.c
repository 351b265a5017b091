#include "tools/preload/credentials.h"

#include <stdatomic.h>

#include "tools/preload/preload.h"

/* A program that began with equal ids, and has never set one, need not be asked again. */
static atomic_bool may_differ = true;
static atomic_bool has_set_ids;

bool credentials_need_sending(struct ucred *sender)
{
	uid_t real = 0, effective = 0, saved;

	if (!may_differ && !has_set_ids)
		return false;
	SYSCALL(wide_getresuid, (long)&real, (long)&effective, (long)&saved);
	may_differ = real != effective;
	if (real == effective)
		return false;
	*sender = (struct ucred){ .pid = (pid_t)SYSCALL(getpid, 0),
				  .uid = effective,
				  .gid = (gid_t)SYSCALL(wide_getgid, 0) };
	return true;
}

EXPORT int setuid(uid_t id)
{
	has_set_ids = true;
	return REAL(setuid)(id);
}

EXPORT int seteuid(uid_t effective)
{
	has_set_ids = true;
	return REAL(seteuid)(effective);
}

EXPORT int setreuid(uid_t real, uid_t effective)
{
	has_set_ids = true;
	return REAL(setreuid)(real, effective);
}

EXPORT int setresuid(uid_t real, uid_t effective, uid_t saved)
{
	has_set_ids = true;
	return REAL(setresuid)(real, effective, saved);
}
