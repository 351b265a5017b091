#!/bin/bash
# What needs udmabuf and a Mesa that uses it: native fences, and a client's own buffer on a plane.
# shellcheck source=test/integration/compositors/common.sh
. "$(dirname "$0")/common.sh"

require_desktops
dpkg --compare-versions "$(dpkg-query -Wf '${Version}' libgbm1)" ge 26 || skip "this needs the Mesa 26 of Debian sid"
device+=(--linux newest)
gl_client=(env WAYLAND_DISPLAY=wayland-1 weston-simple-dmabuf-egl -d /dev/dri/card0)

start_compositor() {
	start "$@"
	eventually refresh --output HDMI-A-1
	eventually cuse-drm exec "${user[@]}" -- sh -c "test -S \$XDG_RUNTIME_DIR/wayland-1"
}

# plays_on TYPE PROGRAM
plays_on() {
	cuse-drm assert --wait --timeout 100 --plane "type=$1,program=$2"
	cuse-drm mark playing
	cuse-drm wait --frames 10 --timeout 100
	cuse-drm assert --since playing --plane "type=$1,program=$2"
	kill "$client" "$program"
}

test_kmscube_atomic() {
	png fill grey.png $mode 808080
	start kmscube -A
	eventually shows HDMI-A-1 grey.png --tolerance 1 --region 100x100+0+0
	if shows HDMI-A-1 grey.png --tolerance 1 --region 20x20+310+230; then
		fail "there is no cube"
	fi
	kill "$program"
}

test_weston_with_explicit_sync() {
	start_compositor weston --renderer=gl
	start_client "${gl_client[@]}" -e 1
	plays_on overlay weston-simple-d
	assert_lacks client.log 'not use explicit'
}

test_weston_with_a_udmabuf() {
	start_compositor weston --renderer=gl
	start_client env WAYLAND_DISPLAY=wayland-1 gst-launch-1.0 videotestsrc ! \
		video/x-raw,width=320,height=240,format=BGRx ! waylandsink
	plays_on overlay gst-launch-1.0
}

test_the_manuals_example() {
	require_program weston gst-launch-1.0
	sed -n '/^cuse-drm run --udmabuf/,/assert/p' "$source_dir/docs/programs.md" >commands.sh
	assert_contains commands.sh assert
	as_user sh commands.sh
}

shows_video_in() {
	cuse-drm screenshot shown.png && (($(png count shown.png "$1" 1) > 70000))
}

# weston blends in linear light, and the CRTC's gamma encodes that. Without the plane's curve the video would be pale.
test_weston_with_a_colour_pipeline() {
	printf '[core]\ncolor-management=true\noffload-blend-to-output=true\n' >weston.ini
	start_compositor weston --renderer=gl --config="$PWD/weston.ini"
	start_client env WAYLAND_DISPLAY=wayland-1 gst-launch-1.0 videotestsrc pattern=solid-color \
		foreground-color=0xffc08060 ! video/x-raw,width=320,height=240,format=BGRx ! waylandsink
	cuse-drm assert --wait --timeout 100 --plane type=overlay,program=gst-launch-1.0,pipeline=yes
	eventually shows_video_in c08060
	kill "$client" "$program"
}

test_weston_on_vulkan() {
	printf '[shell]\nbackground-color=0xff%s\npanel-position=none\n' $background >weston.ini
	start weston --renderer=vulkan --config="$PWD/weston.ini"
	check_a_window
	kill "$program"
}

# Mesa's EGL devices fall back to software only for the drivers vgem and virtio_gpu.
test_sway_on_a_render_node() {
	echo 'for_window [title=".*"] fullscreen enable' >sway.conf
	device+=(--render-node --driver-name vgem)
	start_compositor env WLR_RENDERER=gles2 sway -c sway.conf
	start_client "${gl_client[@]}" -s 640
	plays_on primary weston-simple-d
}

run_case "$@"
