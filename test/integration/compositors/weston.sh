#!/bin/bash
# weston, with only its looks configured. Runs the case that its argument names.
# shellcheck source=test/integration/compositors/common.sh
. "$(dirname "$0")/common.sh"

start_weston() {
	cat >weston.ini <<-EOF
		[shell]
		background-color=0xff$background
		panel-position=none
		startup-animation=none
		close-animation=none
	EOF
	start weston --config="$scratch/weston.ini" --logger-scopes=log,timeline "$@"
}

# weston 10 stalls or aborts on a hotplug while it repaints (see docs/programs.md). Its timeline tells
# when every output has left the repaint loop.
can_hotplug() {
	awk -F '"wo":' '/Disabling output/ { split("", busy) }
		/core_repaint_enter_loop/ { busy[$2 + 0]; seen = 1 }
		/core_repaint_exit_loop/ { delete busy[$2 + 0] }
		END { for (output in busy) exit 1; exit !seen }' program.log && return
	refresh
	return 1
}

test_weston_pixman() {
	start_weston --use-pixman
	check_a_window
	stop 0
}

test_weston_gl() {
	start_weston
	check_a_window
	cycle 1
	assert_contains program.log 'GL renderer: llvmpipe'
	stop 0
}

test_weston_plug_cycles() {
	start_weston --use-pixman
	check_plug_cycles
	stop 0
}

test_weston_dock() {
	start_weston --use-pixman
	check_a_dock
	stop 0
}

test_weston_seat() {
	start_weston --use-pixman
	check_the_seat
	stop 0
}

test_weston_fast_clock() {
	device+=(--clock fast)
	start_weston --use-pixman
	check_a_window
	cycle 1
	stop 0
}

test_weston_manual_clock() {
	device+=(--clock manual)
	start_weston --use-pixman
	check_the_manual_clock
	stop 0
}

test_weston_render_node() {
	device+=(--render-node)
	start_weston
	check_a_window
	stop 0
}

run_case "$@"
