#!/bin/bash
# Compositors under --chaos. Runs the case that its argument names.
# CHAOS_SEED picks the seed, and CHAOS_ACTS how many acts to sit through; a minute has about 120.
# shellcheck source=test/lib.sh
. "$(dirname "$0")/../lib.sh"

colour=336699

count_acts() {
	grep -c 'chaos: cuse-drm' log || true
}

has_acts() {
	kill -0 "$compositor" 2>/dev/null || fail "the compositor has ended: $(tail -n 20 output log)"
	[ "$(count_acts)" -ge "$1" ]
}

# Whether a monitor that was plugged after line $1 of the log shows the background.
lights_new_monitor() {
	local name
	while read -r name; do
		cuse-drm screenshot --output "$name" shown.png 2>/dev/null &&
			[ "$(png pixel shown.png 400 300)" = $colour ] && return
	done < <(tail -n "+$(($1 + 1))" log | sed -n 's/.*chaos: cuse-drm plug \([^ ]*\).*/\1/p' | sort -u)
	return 1
}

survive() {
	export CUSE_DRM_SOCKET=$scratch/socket
	local user=() act
	[ "$(id -u)" != 0 ] || user=(--user "$ordinary_user")
	stage_product
	cuse-drm serve --socket "$CUSE_DRM_SOCKET" --chaos "${CHAOS_SEED:-1}" --explain --report --trace trace 2>log &
	wait_until cuse-drm status >/dev/null 2>&1
	cuse-drm exec "${user[@]}" -- "$@" >output 2>&1 &
	compositor=$!

	for act in $(seq "${CHAOS_ACTS:-12}"); do
		wait_until has_acts "$act"
	done
	wait_until lights_new_monitor "$(wc -l <log)"
	assert_lacks log 'no effect'
}

test_weston() {
	require_program weston
	printf '[shell]\nbackground-color=0xff%s\nstartup-animation=none\n' $colour >weston.ini
	survive weston --use-pixman --config="$scratch/weston.ini"
}

test_sway() {
	require_program sway swaybg
	printf 'xwayland disable\noutput * bg #%s solid_color\n' $colour >sway.conf
	survive sway --config sway.conf
}

run_case "$@"
