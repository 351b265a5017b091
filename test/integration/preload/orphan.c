/* preload-orphan PID SIGNAL: ends the daemon with that pid in mid-call, and expects ENODEV from then on. */

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "objects/base/uapi.h"
#include "test/harness/unit.h"

static pid_t daemon_pid;
static int signal_number, fd;

static void *read_an_event(void *error)
{
	char events[1024];

	*(int *)error = read(fd, events, sizeof(events)) < 0 ? errno : 0;
	return NULL;
}

static void *wait_for_ever(void *error)
{
	struct drm_syncobj_create create = { 0 };
	struct drm_syncobj_wait wait = { .handles = (uintptr_t)&create.handle,
					 .count_handles = 1,
					 .timeout_nsec = INT64_MAX,
					 .flags = DRM_SYNCOBJ_WAIT_FLAGS_WAIT_FOR_SUBMIT };

	if (ioctl(fd, DRM_IOCTL_SYNCOBJ_CREATE, &create) < 0 || ioctl(fd, DRM_IOCTL_SYNCOBJ_WAIT, &wait) < 0)
		*(int *)error = errno;
	return NULL;
}

static void assert_no_device(intptr_t result)
{
	assert_int_equal(errno, ENODEV);
	assert_int_equal(result, -1);
	errno = 0;
}

static void nothing_hangs(void **state)
{
	struct drm_mode_create_dumb dumb = { .width = 64, .height = 64, .bpp = 32 };
	struct drm_mode_map_dumb map = { 0 };
	struct drm_mode_get_property property = { 0 };
	int read_error = 0, wait_error = 0;
	pthread_t reader, waiter;

	(void)state;
	fd = open("/dev/dri/card0", O_RDWR);
	assert_return_code(ioctl(fd, DRM_IOCTL_MODE_CREATE_DUMB, &dumb), errno);
	map.handle = dumb.handle;
	assert_return_code(ioctl(fd, DRM_IOCTL_MODE_MAP_DUMB, &map), errno);

	volatile char *pixels =
		mmap(NULL, dumb.size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, (off_t)map.offset);

	assert_ptr_not_equal(pixels, MAP_FAILED);
	pixels[0] = 42;
	while (ioctl(fd, DRM_IOCTL_MODE_GETPROPERTY, &property) < 0)
		assert_in_range(++property.prop_id, 1, 100);
	property.count_values = property.count_enum_blobs = 0;
	pthread_create(&reader, NULL, read_an_event, &read_error);
	pthread_create(&waiter, NULL, wait_for_ever, &wait_error);
	/* This only makes it likely that both are blocked by now. */
	poll(NULL, 0, 50);
	assert_return_code(kill(daemon_pid, signal_number), errno);
	pthread_join(reader, NULL);
	pthread_join(waiter, NULL);
	assert_int_equal(read_error, ENODEV);
	assert_int_equal(wait_error, ENODEV);

	assert_no_device(ioctl(fd, DRM_IOCTL_MODE_MAP_DUMB, &map));
	assert_no_device((intptr_t)mmap(NULL, dumb.size, PROT_READ, MAP_SHARED, fd, (off_t)map.offset));
	assert_no_device(ioctl(fd, DRM_IOCTL_MODE_GETPROPERTY, &property));
	assert_no_device(read(fd, &dumb, 1));
	assert_int_equal(poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, -1), 1);
	assert_int_equal(open("/dev/dri/card0", O_RDWR), -1);
	assert_int_equal(pixels[0], 42);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(nothing_hangs) };

	if (argc != 3 || (daemon_pid = atoi(argv[1])) <= 1)
		return 2;
	signal_number = atoi(argv[2]);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
