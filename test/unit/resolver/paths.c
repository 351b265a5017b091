/* The path resolver on a small tree of its own, for the caller and for another process. */
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cuse-drm/resolver/resolver.h"
#include "objects/base/util.h"
#include "test/harness/unit.h"

#define CARD "/sys/devices/platform/cuse-drm/drm/card0"

static char directory[PATH_MAX], hidden[TREE_MAX_PATH];
static struct lookup lookup;

static void require_tree(void)
{
}

static void note_hidden(const char *name)
{
	snprintf(hidden, sizeof(hidden), "%s", name);
}

static bool find_node(const struct path_context *context, int fd, struct lookup *found)
{
	(void)context, (void)fd, (void)found;
	return false;
}

static const struct path_context self = { 0, directory, NULL, require_tree, note_hidden, find_node };

static const char *in_tree(const char *name)
{
	static char path[2 * PATH_MAX];

	snprintf(path, sizeof(path), "%s" TREE_ROOT "%s", directory, name);
	return path;
}

static int make_tree(void **state)
{
	(void)state;
	char pattern[PATH_MAX], path[2 * PATH_MAX];

	snprintf(pattern, sizeof(pattern), "%s/resolver-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	if (!mkdtemp(pattern) || !realpath(pattern, directory))
		return -1;
	for (const char *const *name =
		     (const char *[]){ CARD "/", "/sys/class/drm/", "/run/systemd/sessions/", NULL };
	     *name; name++) {
		strcpy(path, in_tree(*name));
		for (char *slash = path + strlen(directory); (slash = strchr(slash + 1, '/')); *slash = '/') {
			*slash = '\0';
			mkdir(path, 0755);
		}
	}
	return symlink("../../devices/platform/cuse-drm/drm/card0", in_tree("/sys/class/drm/card0")) ||
	       symlink("loop", in_tree("/sys/class/drm/loop"));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *position)
{
	(void)status, (void)type, (void)position;
	return remove(path);
}

static int remove_tree(void **state)
{
	(void)state;
	return nftw(directory, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

static void each_name_comes_from_its_side(void **state)
{
	(void)state;
	static const struct {
		const char *path;
		enum path_kind kind;
		const char *name; /* in the tree, or NULL where the path stays as it is */
	} cases[] = {
		{ "/dev/null", PATH_HOST, NULL },
		{ "/dev/tty", PATH_HOST, NULL },
		{ "/dev/drive", PATH_HOST, NULL },
		{ "/dev", PATH_MERGED, NULL },
		{ "/dev/dri/card0", PATH_VIRTUAL, "/dev/dri/card0" },
		{ "//dev/./dri/", PATH_VIRTUAL, "/dev/dri/" },
		{ "/dev/../sys/class/drm/card0/dev", PATH_VIRTUAL, CARD "/dev" },
		{ "/var/run/udev/data", PATH_VIRTUAL, "/run/udev/data" },
		{ "/dev/tty12", PATH_VIRTUAL, "/dev/tty12" },
		{ "/run/seatd.sock", PATH_PRIVATE, "/run/seatd.sock" },
		{ "/run/systemd/sessions/a/../b", PATH_PRIVATE, "/run/systemd/sessions/a/../b" },
		{ "/run/systemd/sessions/../../../../dev/dri", PATH_VIRTUAL, "/dev/dri" },
		{ "/sys/class/drm/loop", PATH_VIRTUAL, "/sys/class/drm/loop" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *path = cases[i].path;

		assert_string_equal(resolve_path(&self, &lookup, AT_FDCWD, path, true),
				    cases[i].name ? in_tree(cases[i].name) : path);
		assert_int_equal(lookup.kind, cases[i].kind);
		assert_true(path_may_be_ours(path));
		assert_false(path_is_plainly_host(path + 1));
	}
	assert_string_equal(hidden, "/dev/tty12");
}

static void links_and_parents_lead_in_and_out(void **state)
{
	(void)state;
	resolve_path(&self, &lookup, AT_FDCWD, "/sys/class/drm/card0", false);
	assert_string_equal(lookup.name, "/sys/class/drm/card0");
	assert_string_equal(resolve_path(&self, &lookup, AT_FDCWD, "/sys/class/drm/../../../etc/x", true),
			    "/etc/x");
	assert_int_equal(lookup.kind, PATH_HOST);
	assert_string_equal(resolve_real_path(&self, in_tree(CARD)), CARD);
	assert_null(resolve_real_path(&self, in_tree("/dev")));
}

static void another_process_has_its_own_directories(void **state)
{
	(void)state;
	struct path_context other = self;
	const int fd = open(in_tree(CARD), O_PATH), home = open(".", O_PATH);
	char link[64];

	assert_int_equal(chdir("/dev"), 0);
	other.thread = fork();
	if (other.thread == 0)
		_exit(pause());
	assert_true(other.thread > 0);
	assert_int_equal(fchdir(home), 0);
	close(fd);
	snprintf(link, sizeof(link), "/proc/self/fd/%d/dev", fd);

	const bool by_cwd =
		!strcmp(resolve_path(&other, &lookup, AT_FDCWD, "dri", true), in_tree("/dev/dri"));
	const bool by_fd = !strcmp(resolve_path(&other, &lookup, fd, "dev", true), in_tree(CARD "/dev"));
	const bool by_link =
		!strcmp(resolve_path(&other, &lookup, AT_FDCWD, link, true), in_tree(CARD "/dev"));

	kill(other.thread, SIGKILL);
	waitpid(other.thread, NULL, 0);
	assert_true(by_cwd);
	assert_true(by_fd);
	assert_true(by_link);
	assert_string_equal(resolve_path(&self, &lookup, AT_FDCWD, "dri", true), "dri");
	assert_string_equal(resolve_path(&self, &lookup, fd, "dev", true), "dev");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_name_comes_from_its_side),
		cmocka_unit_test(links_and_parents_lead_in_and_out),
		cmocka_unit_test(another_process_has_its_own_directories),
	};

	return cmocka_run_group_tests(tests, make_tree, remove_tree);
}
