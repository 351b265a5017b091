#!/bin/bash
# --lit and --fbdev. Runs the case that its argument names.
# shellcheck source=test/harness/lib.sh
. "$(dirname "$0")/../../harness/lib.sh"

flipper=$build_dir/test/integration/console/console-flipper
run=(cuse-drm run --timeout 100 --output DP-1:640x480)
require_program jq drm_info

# lit_modes: of each CRTC, as a client sees them.
lit_modes() {
	cuse-drm exec -- drm_info -j | jq -c '[.[].crtcs[].mode.name]'
}

# paint BYTES COUNT: writes so many pixels.
paint() {
	perl -e "print \"$1\" x $2"
}

test_a_program_that_takes_the_current_crtc() {
	local clock
	assert_status 1 "${run[@]}" -- "$flipper"
	assert_contains stderr 'lit none; .* give --lit'
	for clock in real manual; do
		"${run[@]}" --lit --clock $clock --screenshot shot.png -- \
			sh -c "$flipper && cuse-drm assert --max-modesets 0 --output DP-1"
		assert_pixel shot.png 320 240 3366CC
	done
	"${run[@]}" -- "$flipper" mended
	"${run[@]}" --lit -- "$flipper" mended
	assert_status 0 "${run[@]}" -- drm_info
	assert_lacks stderr .
}

test_the_empty_console_is_no_picture() {
	local option
	for option in --lit --fbdev; do
		assert_status 125 "${run[@]}" $option --screenshot shot.png -- drm_info
		assert_contains stderr 'nothing was shown'
		assert_status 125 "${run[@]}" $option --stop-after 2 -- sleep 0.1
		assert_status 124 "${run[@]}" $option -- cuse-drm wait --frames 1 --timeout 0.1
	done
	assert_status 125 "${run[@]}" --fbdev --screenshot shot.png -- dd if=/dev/zero of=/dev/fb0 count=9
	assert_contains stderr "only black"
	[ ! -e shot.png ] || fail "the empty console was saved"
}

test_it_follows_hotplug_and_returns() {
	require_program modetest
	serve_device --lit --output DP-1:800x600 --output DP-2:640x480 --output DP-3:off
	assert_equal "$(lit_modes)" '["800x600","640x480",null]'
	cuse-drm plug DP-3 --mode 1024x768
	cuse-drm unplug DP-2
	assert_equal "$(lit_modes)" '["800x600","800x600",null]'
	cuse-drm exec -- modetest -M cuse-drm -s DP-1:640x480 </dev/null
	assert_equal "$(lit_modes)" '["800x600","800x600",null]'
	stop_device
}

test_every_profile_starts_lit() {
	local profile
	for profile in $(cuse-drm profiles | cut -d' ' -f1); do
		cuse-drm run --profile "$profile" --fbdev -- drm_info -j >card.json
		jq -e 'any(.[].crtcs[]; .mode)' card.json >/dev/null || fail "$profile is dark"
	done
}

test_what_is_drawn_on_fb0_is_shown() {
	local intercept
	paint '\xcc\x66\x33\x00' $((640 * 240)) >half.raw
	for intercept in library syscalls; do
		"${run[@]}" --fbdev --intercept $intercept --screenshot shot.png -- sh -c 'cat half.raw >/dev/fb0'
		assert_pixel shot.png 639 239 3366CC
		assert_pixel shot.png 0 240 000000
	done
	"${run[@]}" --fbdev --stop-after 3 --screenshot shot.png -- sh -c 'exec 3>/dev/fb0; sleep 0.2; cat half.raw >&3; sleep 100'
	assert_pixel shot.png 0 0 3366CC
	assert_status 2 "${run[@]}" --screenshot shot.png -- sh -c 'cat half.raw >/dev/fb0'
	assert_contains stderr 'tried /dev/fb0.*--fbdev'
}

test_a_panel_of_16_bits() {
	require_program fbset
	echo '{ "version": 1, "fbdev": true, "capabilities": { "preferred_depth": 16 } }' >panel.json
	paint '\x00\xf8' 640 >row.raw
	# shellcheck disable=SC2016 # for the inner shell
	"${run[@]}" --profile panel.json --screenshot shot.png -- \
		sh -c 'fbset; cd /sys/class/graphics/fb0; cat bits_per_pixel stride virtual_size; cat "$OLDPWD/row.raw" >/dev/fb0' >stdout
	assert_contains stdout 'geometry 640 480 640 960 16'
	assert_equal "$(tail -3 stdout | xargs)" '16 1280 640,960'
	assert_pixel shot.png 639 0 FF0000
}

# The tree is made when a program first looks, which may be before the removal or after it.
test_fb0_goes_with_its_card() {
	local look
	for look in true 'test /sys/class/graphics/fb0/device -ef /sys/class/drm/card0/device'; do
		"${run[@]}" --fbdev -- sh -ec "$look; cuse-drm remove-card
			test ! -e /dev/fb0; test ! -e /sys/class/graphics/fb0; test ! -e /sys/dev/char/29:0"
	done
}

test_the_vt() {
	# shellcheck disable=SC2016 # for perl
	local get_state='my $state = "\0" x 6; ioctl(STDIN, 0x5603, $state) or die "$!\n"; print unpack("S", $state)'
	assert_equal "$("${run[@]}" --fbdev -- perl -e "$get_state" </dev/null)" 1 "the active VT"
	assert_status 25 "${run[@]}" -- perl -e "$get_state" </dev/null
	"${run[@]}" --fbdev -- sh -ec 'stty -F /dev/tty1 raw; head -c 1000000 /dev/zero >/dev/tty0; test ! -e /dev/tty2'
}

test_qt() {
	local clock
	[ "${TEST_DESKTOPS:-}" = 1 ] || skip "Qt is large, and tested only with TEST_DESKTOPS=1"
	clock=$(echo /usr/lib/*/qt5/examples/gui/analogclock/analogclock)
	require_program "$clock"
	"${run[@]}" --fbdev --stop-after 10 --screenshot shot.png -- "$clock" -platform linuxfb
	(($(png count shot.png 7f007f) > 500)) || fail "the clock has no hour hand"
}

run_case "$@"
