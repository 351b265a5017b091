#!/bin/bash
# Compositors find the device, take it from the seat, and follow it. Runs the case that its argument names.
# shellcheck source=test/lib.sh
. "$(dirname "$0")/../lib.sh"

colour=336699

shows_background() {
	cuse-drm screenshot --output "$1" shown.png 2>/dev/null && [ "$(png pixel shown.png 400 300)" = $colour ]
}

is_disabled() {
	cuse-drm exec -- grep -qx disabled "/sys/class/drm/card0-$1/enabled"
}

# The last monitor is plugged after a switch away and back, so its picture shows that the compositor has master.
follow_the_device() {
	export CUSE_DRM_SOCKET=$scratch/socket
	local user=()
	[ "$(id -u)" != 0 ] || user=(--user "$ordinary_user")
	stage_product
	cuse-drm serve --socket "$CUSE_DRM_SOCKET" --output HDMI-A-1:800x600 --output DP-1:off --output DP-2:off &
	wait_until cuse-drm status >/dev/null 2>&1
	cuse-drm exec "${user[@]}" -- "$@" &
	local compositor=$!

	wait_until shows_background HDMI-A-1
	cuse-drm plug DP-1 --mode 800x600@60
	wait_until shows_background DP-1
	cuse-drm unplug DP-1
	wait_until is_disabled DP-1

	cuse-drm seat leave
	cuse-drm exec -- cat /sys/kernel/debug/dri/0/clients >clients
	assert_contains clients "$1 +[0-9]+ +0 +n "
	assert_lacks clients ' 0 +y +y '
	cuse-drm seat return
	cuse-drm plug DP-2 --mode 800x600@60
	wait_until shows_background DP-2
	wait_until shows_background HDMI-A-1
	kill "$compositor"
	wait "$compositor" || true
}

test_weston() {
	require_program weston
	printf '[shell]\nbackground-color=0xff%s\nstartup-animation=none\n' $colour >weston.ini
	follow_the_device weston --use-pixman --config="$scratch/weston.ini"
}

test_sway() {
	require_program sway swaybg
	printf 'xwayland disable\noutput * bg #%s solid_color\n' $colour >sway.conf
	follow_the_device sway --config sway.conf
}

run_case "$@"
