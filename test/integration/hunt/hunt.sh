#!/bin/bash
# `hunt`, on a program with planted bugs. HUNT_LONG=1 adds the two long cases.
# shellcheck source=test/harness/lib.sh
. "$(dirname "$0")/../../harness/lib.sh"

PATH=$build_dir/test/integration/hunt:$PATH
require_program planted jq

summary() {
	jq -rc "$1" findings/summary.json
}

test_finds_and_shrinks() {
	assert_status 1 cuse-drm hunt --seed 1 --jobs 4 --trials 24 -- planted away no-memory "it's a word"
	assert_equal "$(summary '[.findings[] | [.kind, .acts]] | sort')" '[["crash",1],["exit",1]]'
	assert_contains stdout '^2 findings in [0-9]+ trials'
	local file
	for file in $(summary '.findings[] | .output, .recording, .trace'); do
		[ -f "findings/$file" ] || fail "there is no $file"
	done
	assert_status 134 findings/*-crash.sh
	assert_status 1 findings/*-exit.sh --explain
	assert_contains stderr 'PAGE_FLIP refused \(EACCES\)'
	assert_status 2 cuse-drm hunt -- planted
	assert_contains stderr 'findings is not empty'
}

test_knows_a_sanitizer_and_a_check() {
	require_program cc
	echo 'int main(int argc, char **argv) { return (argc << 30) * 4 + !argv; }' >overflow.c
	cc -fsanitize=undefined overflow.c -o overflow
	assert_status 2 cuse-drm hunt --out undisturbed -- ./overflow
	assert_contains stderr 'fails undisturbed: signed integer overflow'
	assert_status 1 cuse-drm hunt --jobs 2 --trials 2 --check '! cuse-drm status | grep "DP-1.*, lit"' -- planted
	assert_equal "$(summary '[.findings[] | [.kind, .acts]]')" '[["check",1]]'
}

test_stops_if_the_program_fails_undisturbed() {
	assert_status 2 cuse-drm hunt -- sh -c 'echo broken; exit 3'
	assert_contains stderr "'sh' fails undisturbed: .*status 3"
	assert_contains findings/undisturbed.log broken
	assert_status 2 cuse-drm hunt --out dark -- true
	assert_contains stderr 'without showing a picture'
}

test_a_wrong_file_is_not_the_programs_fault() {
	local option
	echo '{ "version": 1, "crtc_cuont": 1 }' >typo.json
	assert_status 2 cuse-drm hunt --profile typo.json -- planted
	assert_contains stderr 'typo.json: unknown key "crtc_cuont"'
	assert_lacks stderr 'undisturbed'
	assert_status 2 cuse-drm hunt --user no-such-user -- planted
	assert_contains stderr "no user 'no-such-user'"
	mkfifo pipe
	for option in --profile=pipe --output=DP-1:edid=pipe --input=keyboard,pipe; do
		assert_status 2 cuse-drm hunt "$option" -- planted
		assert_contains stderr 'pipe is a pipe, but each trial reads it again'
	done
}

test_ends_on_a_signal() {
	cuse-drm hunt --jobs 2 -- sh -c 'echo $$ >>pids; exec planted' >stdout 2>stderr &
	local hunt=$! pid
	wait_until awk 'END { exit NR < 6 }' pids
	kill -TERM $hunt
	wait $hunt || fail "the status is $?"
	assert_equal "$(summary '[.interrupted, .findings]')" '[true,[]]'
	assert_equal "$(ls -A findings)" summary.json
	while read -r pid; do
		! kill -0 "$pid" 2>/dev/null || fail "process $pid is left"
	done <pids
}

test_all_eight() {
	[ "${HUNT_LONG:-}" ] || skip "it takes minutes; set HUNT_LONG=1"
	local bug script failures shown=''
	assert_status 1 cuse-drm hunt --seed "${SEED:-1}" --jobs 4 --time 240 -- planted all
	cat stdout
	assert_equal "$(summary '[.findings[] | select(.acts > 3)]')" '[]'
	for script in findings/*.sh; do
		failures=$(seq 10 | xargs -P 5 -I {} sh -c "$script >/dev/null 2>&1 || echo" | wc -l)
		echo "$script fails in $failures of 10 runs"
		[ "$failures" -ge 9 ] || fail "that is too seldom"
	done
	# A bug has been found if it alone makes a script fail.
	for bug in away busy edid headless link no-memory replug vanished; do
		shown=$(for script in findings/*.sh; do
			sed "s/planted all/planted $bug/" "$script" | sh >/dev/null 2>&1 || echo "$script"
		done)
		echo "$bug: ${shown//$'\n'/ }"
		[ "$shown" ] || fail "no script shows $bug"
	done
}

test_none_when_mended() {
	[ "${HUNT_LONG:-}" ] || skip "it takes 20 minutes; set HUNT_LONG=1"
	assert_status 0 cuse-drm hunt --time 1200 -- planted
}

run_case "$@"
