#!/bin/bash
# Runs the examples, and asserts what the device did. Where a compositor must live through a situation for
# the device to show anything, it is sway.
# shellcheck source=test/harness/lib.sh
. "$(dirname "$0")/../../harness/lib.sh"

require_program cc jq pkg-config sway weston weston-smoke

# Long enough for a busy machine. The cases in which the compositor is known to hang shorten it.
export PATIENCE=60

# example NAME [COMPOSITOR]: leaves its output in `stdout` and `stderr`, and its calls in `trace`.
example() {
	LOG=$scratch/log assert_status 0 "$source_dir/examples/$1" "${2:-sway}" --trace trace
}

# assert_calls FILTER WANTED: the filter gets the list of all calls.
assert_calls() {
	assert_equal "$(jq -sc "$1" trace)" "$2" "$1"
}

# The outputs that the example listed under this title, without their ids.
outputs_at() {
	sed -n "/^$1/,/^[^ ]/s/^  \([^,]*\), id [0-9]*/\1/p" stdout | paste -sd';'
}

test_a_flip_is_busy_once() {
	local compositor
	for compositor in weston sway; do
		PATIENCE=0 example flip-busy $compositor
		assert_calls 'map(select(.reason // "" | test("fault fail")) | [.program, .call, .result, .in.flags])' \
			"[[\"$compositor\",\"ATOMIC\",\"EBUSY\",\"0x201\"]]"
	done
}

# A compositor flips again only after the event, so the device's silence shows as the compositor's.
test_a_flip_event_never_comes() {
	PATIENCE=1 example lost-flip-event weston
	assert_contains stdout '^after the lost event: weston draws nothing'
	assert_equal "$(outputs_at 'after the lost event')" "DP-1: connected, lit at 800x600@60"
	assert_calls 'map(select(.call == "ATOMIC" and .result != "OK"))' '[]'
}

test_a_monitor_goes_while_away() {
	example unplug-while-away
	assert_equal "$(outputs_at away)" "eDP-1: connected, lit at 800x600@60;DP-1: disconnected, lit at 1024x768@60"
	assert_equal "$(outputs_at back)" "eDP-1: connected, lit at 800x600@60"
}

test_a_dock_comes_back_under_a_new_id() {
	local both="eDP-1: connected, lit at 800x600@60;DP-2: connected, lit at 1024x768@60"
	example dock-vanishes
	assert_equal "$(outputs_at docked:)" "$both"
	assert_equal "$(outputs_at undocked)" "${both%;*}"
	assert_equal "$(outputs_at 'docked again')" "$both"
	assert_equal "$(grep -o 'DP-2, id [0-9]*' stdout | sort -u | wc -l)" 2 "the number of ids that DP-2 had"
}

test_a_dock_carries_a_second_monitor_only_slower() {
	example dock-bandwidth
	assert_calls 'map(select(.result == "ENOSPC").reason)[0]' \
		'"dock 1: 2 streams need 28.51 Gbit/s, but its link carries 25.92"'
	assert_contains <(outputs_at 'with one that prefers 30') 'DP-2: [^;]*3840x2160@60;DP-3: [^;]*3840x2160@30'
}

test_a_third_output_needs_cheaper_modifiers() {
	example costly-modifier
	assert_calls 'map(select(.call == "SETCRTC").result)' '["OK","OK","EINVAL","OK","OK","OK"]'
	assert_contains stderr "3 planes would fetch 8515 MB/s, but the card's memory gives 8000"
}

test_a_modifier_fails_when_wide() {
	example wide-modifier
	assert_calls 'map(select(.call == "ADDFB2").result)' '["OK","OK","OK"]'
	assert_calls 'map(select(.call == "SETCRTC").result)' '["OK","EINVAL","OK"]'
	assert_contains stderr 'is 5120 wide, but modifier 0x100000000000002 works only up to 4096'
}

test_link_training_fails() {
	example link-training weston
	assert_equal "$(outputs_at after)" "DP-1: connected, lit at 1280x720@60, link bad"
	example link-training sway
	assert_equal "$(outputs_at after)" "DP-1: connected, lit at 800x600@60"
}

test_the_cursor_plane_is_hidden() {
	require_program modetest
	example hidden-cursor weston
	assert_contains stdout '^a legacy client sees 4 planes'
	assert_contains stdout '^an atomic client sees 2 planes'
	assert_calls 'map(select(.program == "weston" and .call == "GETPLANERESOURCES"))[0].out.count_planes' 2
}

test_colour_state_is_left_behind() {
	local times=1
	example stale-colour weston
	# Later versions reset some of it.
	[[ $(weston --version) != 'weston 10.'* ]] || times=2
	assert_equal "$(grep -c '^  gamma table: true, HDR: true, Colorspace: BT2020_RGB$' stdout)" $times \
		"how often the state was found, before and under weston"
}

# Whether the compositor survives is its own affair.
test_the_device_outlasts_chaos() {
	local compositor
	for compositor in weston sway; do
		SEED=2 DURATION=5 example chaos $compositor
		assert_contains stdout "^after [0-9]+ s and [0-9]+ flips: $compositor"
		assert_contains stderr '^cuse-drm: chaos: cuse-drm (un)?plug'
		assert_contains stderr '^cuse-drm: report: '
		assert_lacks stderr 'that had no effect'
		assert_calls 'map(select(.result != "OK" and .reason == null))' '[]'
	done
}

# Most of these need other versions of their compositors, so stand-ins show that `run` accepts each script.
test_hunted_scripts_start() {
	local script
	mkdir bin
	printf '#!/bin/sh\ntouch started\n' | tee bin/sway >bin/weston
	chmod +x bin/*
	for script in "$source_dir"/examples/hunted/*; do
		PATH=$scratch/bin:$PATH "$script" 2>stderr || true
		rm started || fail "$script: $(cat stderr)"
	done
	PATH=$scratch/bin:$PATH assert_status 125 "$script" --fault 'at COMMIT:1 plug DP-1 --frob'
	[ ! -e started ] || fail "a wrong step does not keep the program from starting"
}

run_case "$@"
