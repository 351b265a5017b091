#!/bin/bash
# Recordings of `libinput record` and evemu. Runs the case that its argument names.
# shellcheck source=test/integration/input/common.sh
. "$(dirname "$0")/common.sh"

cp "$source_dir"/test/integration/input/{pad.yml,mouse.evemu} .

# plays FILE: prints its devices' names, and its packets.
plays() {
	cuse-drm run --input "$1" --trace trace.jsonl -- sh -ec "cuse-drm input replay --no-wait $1; cuse-drm status --json" |
		jq -r '.inputs[].name'
	packets | cut -d ' ' -f 2-
}

test_recordings_play_in_their_time() {
	assert_equal "$(plays mouse.evemu | paste -sd '|')" 'Test Mouse #2|REL_X=-10|BTN_LEFT=1'
	assert_equal "$(plays pad.yml | paste -sd '|')" \
		'Test Pad #1|Test Switch|ABS_X=600 ABS_Y=-4 BTN_TOUCH=1|SW_LID=1|BTN_TOUCH=0'
	jq -es 'map(select(.call == "input").time_ns) | .[2] - .[0] >= 78e6' trace.jsonl
	cuse-drm run --input pad.yml -- cat /run/udev/data/c13:64 >properties
	assert_contains properties '^E:LIBINPUT_FUZZ_00=8$'
}

test_pasted_recordings_read_the_same() {
	local file pasted wanted
	for file in pad.yml mouse.evemu; do
		wanted=$(plays $file)
		{ printf '\xef\xbb\xbf' && sed 's/$/\r/' $file; } >windows
		{ printf 'It jumps:\n\n```yaml\n$ sudo record\n' && cat $file && printf '```\nThanks!\n'; } >fenced
		sed 's/^/    /' $file >indented
		sed 's/^/> /' $file >quoted
		iconv -t UTF-16 $file >wide
		for pasted in windows fenced indented quoted wide; do
			assert_equal "$(plays $pasted)" "$wanted" "what $pasted plays"
		done
	done
}

# is_refused FILE SED-SCRIPT PATTERN
is_refused() {
	sed "$2" "$1" >bad
	assert_status 125 cuse-drm run --input bad -- true
	assert_contains stderr "^cuse-drm: --input: bad: $3"
}

test_bad_recordings_name_the_line_and_the_cause() {
	is_refused pad.yml 's/,     600\]/]/' 'line 29: expected \[seconds, microseconds, type, code, value\]'
	is_refused pad.yml 's/-4\]/far]/' "line 30: expected a whole number, not 'far'"
	is_refused pad.yml 's/\[0, 1200/[1300, 1200/' "line 17: the axis's minimum 1300 is above its maximum 1200"
	is_refused pad.yml 's/, 330\]/]/' "line 31: the event has type 1 and code 330, which the device's description lacks"
	is_refused pad.yml 's/^version: 1/version: 2/' "line 2: the format has version '2'"
	is_refused pad.yml 's/256\]/256/' 'line 1[12]: this is not valid YAML'
	is_refused mouse.evemu 's/0110 0001.*/01/' "line 18: expected a time such as 0.008000, .*, not '0.020001 0001 01'"
	is_refused mouse.evemu '/^N:/d' 'line 3: the line .N: NAME. must come before this one'
	is_refused mouse.evemu '/^[BE]:/d' "the device 'Test Mouse #2' has no event codes"
	is_refused mouse.evemu 's/^[A-Z]:/x/' 'this is not what .libinput record. or .evemu-record. writes'
	sed 's/Test/&\x00/' mouse.evemu >bad
	assert_status 2 cuse-drm run -- cuse-drm input plug bad
	assert_contains stderr 'bad: the file is not text'
}

test_replay_finds_its_device() {
	serve_device --input relative-mouse --trace trace.jsonl
	refuses 1 "the device 'Test Mouse #2' is not plugged in" replay mouse.evemu
	grep '^E:' mouse.evemu >events
	refuses 1 'events describes no device; choose one with --device' replay events
	refuses 1 'relative-mouse has no event of type 3 and code 0' replay pad.yml --device relative-mouse
	send replay events --device relative-mouse
	cuse-drm input plug mouse.evemu
	cuse-drm input unplug mouse.evemu
	cuse-drm input plug mouse.evemu
	send replay - <mouse.evemu
	assert_packets {relative-mouse,mouse.evemu}\ {REL_X=-10,BTN_LEFT=1}
}

# What the real tool writes of our devices makes the same devices.
test_libinput_record_goes_round() {
	require_program libinput
	serve_device --input touchscreen,keyboard --trace trace.jsonl
	cuse-drm exec -- libinput record --show-keycodes -o both.yml /dev/input/event{0,1} &
	cuse-drm input swipe 1,1 8,8 --fingers 2 --desktop 10x10 --duration 30
	cuse-drm input key a
	kill -INT $!
	wait $!
	stop_device
	packets | cut -d ' ' -f 2- >first
	assert_contains first KEY_A=0
	plays both.yml | tail -n +3 | diff first -
}

run_case "$@"
