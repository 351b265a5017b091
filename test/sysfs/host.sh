#!/bin/bash
# What programs see of the host, on a mock one. Runs the case that its argument names.
# shellcheck source=test/sysfs/mock_host.sh
. "$(dirname "$0")/mock_host.sh"
# shellcheck source=test/lib.sh
. "$(dirname "$0")/../lib.sh"

hidden=(/dev/dri/card1 /dev/dri/renderD128 /dev/fb0 /dev/nvidia0 /dev/tty0 /dev/tty12 /dev/input/event0
	/dev/uinput /sys/class/drm/card1/dev /sys/class/input/event0/dev /sys/class/tty/tty0/active
	/sys/class/backlight/panel/brightness /sys/dev/char/226:1/dev /sys/bus/pci/devices/0000:00:02.0/class
	/run/seatd.sock /run/dbus/system_bus_socket /run/systemd/seats/seat0 /run/udev/data/c226:1)
shown=(/dev/tty /dev/ttyS0 /dev/driver /sys/class/net/lo/mtu /sys/dev/char/1:3/dev
	/sys/bus/pci/devices/0000:00:03.0/class /run/lock/file)

plant_desktop() {
	local path
	for path in /dev/dri/card0 "${hidden[@]}" "${shown[@]}"; do
		mkdir -p "$(dirname "$path")"
		echo host >"$path"
	done
	echo 0x030000 >/sys/bus/pci/devices/0000:00:02.0/class
}

test_a_desktops_devices_are_hidden() {
	plant_desktop
	# shellcheck disable=SC2016 # for the inner shell
	cuse-drm run -- sh -c 'for path; do [ ! -e "$path" ] || echo "$path"; done' sh "${hidden[@]}" "${shown[@]}" >seen
	assert_equal "$(xargs <seen)" "${shown[*]}" "what exists"
	cuse-drm run -- find /dev /sys /run >listed
	assert_equal "$(grep -Fx -f <(printf '%s\n' "${hidden[@]}" "${shown[@]}") listed | sort | xargs)" \
		"$(printf '%s\n' "${shown[@]}" | sort | xargs)" "what is listed"
	assert_equal "$(sort listed | uniq -d)" "" "what is listed twice"
}

test_the_hosts_nodes_cannot_be_changed() {
	local change
	plant_desktop
	for change in 'rm /dev/dri/card0' 'chmod 0 /dev/dri/card0' 'mv /dev/dri/card0 /dev/dri/card5' \
		'mkfifo /dev/dri/card7' 'mkdir /dev/dri/folder' 'echo lost >/dev/dri/card1' 'echo lost >/dev/tty0' \
		'ln -s card0 /dev/dri/link' 'cd /dev && rm dri/card0'; do
		LC_ALL=C assert_status 0 cuse-drm run -- sh -c "! ($change)"
		assert_contains stderr 'not permitted|Permission denied'
	done
	assert_equal "$(cat /dev/dri/* /dev/tty0 | xargs)" "host host host host"
}

test_a_container_without_sys() {
	local client=$build_dir/test/sysfs/sysfs-client
	require_program "$client"
	cuse-drm run -- "$client" path debugfs.it_is_a_mount_that_names_the_driver udev --exclude '*never_reads*'
}

test_what_is_mounted_in_the_tree_is_not_emptied() {
	mkdir volume
	mount -n -t tmpfs volume volume
	touch volume/file
	# shellcheck disable=SC2016 # for the inner shell
	TMPDIR=$scratch cuse-drm run -- sh -c 'mkdir /run/systemd/users && echo "$CUSE_DRM_DIR" >folder &&
		env -u LD_PRELOAD mount -n --bind volume "$CUSE_DRM_DIR/root/run/systemd/users"'
	ls volume >left
	umount -n "$(cat folder)/root/run/systemd/users" volume
	assert_equal "$(cat left)" file "what is left on the volume"
}

run_case "$@"
