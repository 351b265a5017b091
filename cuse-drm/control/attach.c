/* Tells `run` and `exec` what their program needs to reach the device. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cuse-drm/control/control.h"
#include "cuse-drm/control/job.h"
#include "cuse-drm/wire/folder.h"

/*
 * One for each user, so that the programs of several `exec`s find each other. It is not behind a secret
 * name, since the paths of the sockets in it are public.
 */
static int make_runtime_folder(const struct wire_folder *folder, uid_t uid, char *path, size_t room)
{
	if ((size_t)snprintf(path, room, "%s/user-%u", folder->path, uid) >= room)
		return -ENAMETOOLONG;
	if (mkdir(path, 0700) < 0)
		return errno == EEXIST ? 0 : -errno;
	/* A daemon that is not root cannot give it away. Root, its only other client, can use it anyway. */
	return uid != geteuid() && geteuid() == 0 && lchown(path, uid, (gid_t)-1) < 0 ? -errno : 0;
}

void control_attach(struct control_job *job)
{
	const struct daemon *daemon = job->daemon;
	char runtime[PATH_MAX];

	if (!job->peer.may_control && (!daemon->options->cuse || job->request.uid != job->peer.uid)) {
		control_job_fail(job, CONTROL_REFUSED,
				 "only the daemon's owner and root may use this device");
		return;
	}

	const int error = make_runtime_folder(daemon->folder, job->request.uid, runtime, sizeof(runtime));

	if (error) {
		control_job_fail(job, CONTROL_TROUBLE, "cannot make %s: %s", runtime, strerror(-error));
		return;
	}
	control_message_set(&job->reply, "directory", json_object_new_string(daemon->directory));
	control_message_set(&job->reply, "runtime", json_object_new_string(runtime));
	if (job->peer.may_control)
		control_message_set(&job->reply, "socket",
				    json_object_new_string(control_private_socket(daemon->control)));
	control_job_end(job, CONTROL_DONE);
}
