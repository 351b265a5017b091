/* `seat leave` and `seat return`. */
#include "cuse-drm/seat/seat.h"

#include <string.h>

#include "cuse-drm/control/job.h"

struct leaving {
	struct seat_wait wait;
	struct control_job *job;
};

static void release(struct control_job *job)
{
	kms_list_remove(&((struct leaving *)job->state)->wait.link);
}

static void on_left(struct seat_wait *wait)
{
	control_job_end(container_of(wait, struct leaving, wait)->job, CONTROL_DONE);
}

static void explain_timeout(struct control_job *job)
{
	control_job_say(job, "the session has been told to leave, but has not agreed");
}

void control_seat(struct control_job *job)
{
	struct kms_refusal why;

	if (strcmp(job->options->operands[0], "return") == 0) {
		control_job_conclude(job, seat_return(job->daemon->seat, &why), &why);
		return;
	}

	struct leaving *leaving = control_job_keep(job, sizeof(*leaving), release);

	if (!leaving)
		return;
	leaving->job = job;
	leaving->wait.done = on_left;
	job->explain_timeout = explain_timeout;
	if (seat_leave(job->daemon->seat, &leaving->wait) == 0)
		control_job_end(job, CONTROL_DONE);
}
