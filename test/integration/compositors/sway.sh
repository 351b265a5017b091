#!/bin/bash
# sway, with only its looks configured. Runs the case that its argument names.
# shellcheck source=test/integration/compositors/common.sh
. "$(dirname "$0")/common.sh"

start_sway() {
	require_program sway swaybg
	cat >sway.conf <<-EOF
		xwayland disable
		output * bg #$background solid_color
	EOF
	start "$@" sway --config sway.conf
}

test_sway() {
	start_sway
	check_a_window
	stop 0
}

test_sway_gl() {
	start_sway env WLR_RENDERER=gles2
	check_a_window
	stop 0
}

test_sway_plug_cycles() {
	start_sway
	check_plug_cycles
	stop 0
}

test_sway_dock() {
	start_sway
	check_a_dock
	stop 0
}

test_sway_seat() {
	start_sway
	check_the_seat
	stop 0
}

test_sway_fast_clock() {
	device+=(--clock fast)
	start_sway
	check_a_window
	cycle 1
	stop 0
}

test_sway_manual_clock() {
	device+=(--clock manual)
	start_sway
	check_the_manual_clock
	stop 0
}

test_sway_render_node() {
	device+=(--render-node)
	start_sway
	check_a_window
	stop 0
}

test_sway_second_card() {
	device+=(--cards 2)
	start_sway env WLR_DRM_DEVICES=/dev/dri/card1
	eventually shows HDMI-A-1 background.png --card 1
	cuse-drm wait --dark --card 0
	stop 0
}

# GL draws on the first card, and copies to the other's buffers.
test_sway_lights_a_card_that_comes_and_goes() {
	local path
	[[ $(dpkg-query -Wf '${Version}' libgbm1) != 25.0.* ]] ||
		skip "Mesa 25.0 gives software buffers no modifier, and wlroots copies no such buffer to another card"
	echo '{ "version": 1, "traits": { "maps_imported": true, "pitch_align": 4096 } }' >egpu.json
	start_sway env LP_NUM_THREADS=0 WLR_RENDERER=gles2
	eventually shows HDMI-A-1 background.png
	for _ in 1 2; do
		path=$(cuse-drm add-card --profile egpu.json --output "DP-2:$mode")
		eventually shows DP-2 background.png --card "${path#*card}"
		cuse-drm remove-card --card "${path#*card}"
	done
	cuse-drm suspend
	cuse-drm plug DP-1 --mode $mode
	cuse-drm resume
	eventually shows DP-1 background.png
	stop 0
}

run_case "$@"
