#include "tools/preload/fs/zone.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tools/preload/fs/place.h"

/* In patterns, '#' is a digit and '*' is the rest of a component. */
static const char *const junctions[] = {
	"",
	"/dev",
	"/dev/char",
	"/run",
	"/run/dbus",
	"/run/systemd",
	"/sys",
	"/sys/bus",
	"/sys/bus/pci",
	"/sys/bus/pci/devices",
	"/sys/bus/pci/drivers",
	"/sys/bus/platform",
	"/sys/bus/platform/devices",
	"/sys/bus/platform/drivers",
	"/sys/bus/usb",
	"/sys/bus/usb/devices",
	"/sys/bus/usb/drivers",
	"/sys/class",
	"/sys/class/tty",
	"/sys/dev",
	"/sys/dev/char",
	"/sys/devices",
	"/sys/devices/platform",
	"/sys/kernel",
	NULL,
};

static const char *const ours[] = {
	"/dev/dri",
	"/run/udev",
	"/sys/class/drm",
	"/sys/dev/char/226:*",
	"/sys/devices/platform/cuse-drm*",
	"/sys/kernel/debug",
	/* Hidden: the host's displays, */
	"/dev/char/226:*",
	"/dev/char/29:*",
	"/dev/fb#*",
	"/dev/nvidia*",
	"/dev/sw_sync",
	"/dev/vga_arbiter",
	"/sys/class/backlight",
	"/sys/class/graphics",
	"/sys/dev/char/29:*",
	/* its VTs, */
	"/dev/tty#*",
	"/dev/vcs*",
	"/sys/class/tty/tty#*",
	"/sys/class/vc",
	"/sys/class/vtconsole",
	/* and its input devices. */
	"/dev/char/13:*",
	"/dev/hidraw#*",
	"/dev/input",
	"/dev/uinput",
	"/sys/class/hidraw",
	"/sys/class/input",
	"/sys/dev/char/13:*",
	NULL,
};

/* The host's seatd and logind would hand out the real card. */
static const char *const private[] = {
	"/run/dbus/system_bus_socket", "/run/seatd.sock",    "/run/systemd/seats",
	"/run/systemd/sessions",       "/run/systemd/users", NULL,
};

/* Their names depend on the card, so these are ours where the tree has them. */
static const char *const shared[] = {
	"/sys/bus/*/devices/*",
	"/sys/bus/*/drivers/*",
	"/sys/dev/char/*",
	NULL,
};

/* The part of `name` that lies below `pattern`, or NULL. */
static const char *match(const char *name, const char *pattern)
{
	for (; *pattern; pattern++) {
		if (*pattern == '*')
			name = strchrnul(name, '/');
		else if (*pattern == '#' ? *name >= '0' && *name <= '9' : *name == *pattern)
			name++;
		else
			return NULL;
	}
	return *name == '\0' || *name == '/' ? name : NULL;
}

bool path_is_within(const char *name, const char *folder)
{
	return match(name, folder) != NULL;
}

static bool is_among(const char *name, const char *const *patterns, bool or_below)
{
	for (; *patterns; patterns++) {
		const char *below = match(name, *patterns);

		if (below && (or_below || *below == '\0'))
			return true;
	}
	return false;
}

/* X servers look for GPUs on the bus itself. */
static bool is_host_gpu(const char *name)
{
	static const char display_class[] = "0x03";
	char path[128], class[sizeof(display_class)] = "";

	if (!match(name, "/sys/bus/pci/devices/*") || strlen(name) + sizeof("/class") > sizeof(path))
		return false;
	memcpy(stpcpy(path, name), "/class", sizeof("/class"));

	long fd = SYSCALL(openat, AT_FDCWD, (long)path, O_RDONLY | O_CLOEXEC);

	if (fd < 0)
		return false;
	SYSCALL(read, fd, (long)class, sizeof(class) - 1);
	SYSCALL(close, fd);
	return strcmp(class, display_class) == 0;
}

enum zone zone_of(const char *name, const char *mirror)
{
	if (is_among(name, junctions, false))
		return ZONE_JUNCTION;
	if (is_among(name, ours, true))
		return ZONE_TREE;
	if (is_among(name, private, true))
		return ZONE_PRIVATE;
	if (is_among(name, shared, false)) {
		tree_require();
		if (SYSCALL(faccessat, AT_FDCWD, (long)mirror, F_OK) == 0 || is_host_gpu(name))
			return ZONE_TREE;
	}
	return ZONE_HOST;
}
