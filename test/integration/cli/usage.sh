#!/bin/bash
# Help, and wrong usage.
# shellcheck disable=SC2016,SC2119 # CMD expands its own variables, and helpers need no arguments
# shellcheck source=test/integration/cli/common.sh
. "$(dirname "$0")/common.sh"

test_help() {
	local command
	cuse-drm --help >overview
	sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\) .*/\1/p' overview >commands
	assert_contains commands '^run$'
	for command in $(<commands); do
		cuse-drm "$command" --help >page
		assert_contains page "^Usage: cuse-drm $command"
		sed -n '/^Examples:/,$p' page >examples
		assert_contains examples "cuse-drm $command"
		assert_lacks page '.{101}'
		cuse-drm help "$command" | cmp - page
	done
	assert_status 2 cuse-drm
	cmp stderr overview
	cuse-drm --version >version
	assert_contains version '^cuse-drm [0-9]+\.[0-9]+\.[0-9]+$'
}

test_profiles() {
	local name count=0
	for name in $(cuse-drm profiles | awk '/^[a-z]/ { print $1 }'); do
		cuse-drm run --profile "$name" -- true
		count=$((count + 1))
	done
	assert_equal "$count" "$(find "$source_dir/cuse-drm/config/profiles" -name '*.json' | wc -l)" "the number of profiles"
}

test_wrong_words() {
	assert_error 2 "no command 'frob'" cuse-drm frob
	assert_error 2 "no command 'frob'" cuse-drm help frob
	assert_error 125 "needs a program" cuse-drm run
	assert_error 125 "needs a program" cuse-drm exec --
	assert_error 125 "did you mean --screenshot" cuse-drm run --screnshot a.png -- true
	assert_error 125 "--cuse is an option of .serve." cuse-drm run --cuse -- true
	assert_error 125 "--screenshot needs a value" cuse-drm run --screenshot -- true
	assert_error 2 "does not expect 'weston'" cuse-drm serve -- weston
	assert_error 2 "needs a connector's name" cuse-drm plug
	assert_error 2 'a\\x0a\\x1b' cuse-drm seat $'a\n\e[2J'
}

# Each is one line, before the program starts.
test_wrong_device() {
	touch file
	assert_error 125 "DQ-1" cuse-drm run --output DQ-1:640x480 -- touch ran
	assert_error 125 "wide" cuse-drm run --output DP-1:wide -- touch ran
	assert_error 125 "absent.edid" cuse-drm run --output DP-1:edid=absent.edid -- touch ran
	assert_error 125 "absent" cuse-drm run --profile absent -- touch ran
	assert_error 125 "absent/a.png" cuse-drm run --screenshot absent/a.png -- touch ran
	assert_error 125 "file" cuse-drm run --frames file -- touch ran
	assert_error 125 "absent/trace" cuse-drm run --trace absent/trace -- touch ran
	assert_error 125 "frob" cuse-drm run --fault frob -- touch ran
	assert_error 125 "file: it exists, and is no socket" cuse-drm run --socket file -- touch ran
	assert_error 125 "no user 'no-such-user'" cuse-drm run --user no-such-user -- touch ran
	assert_error 125 "absent.*TMPDIR" env TMPDIR=absent cuse-drm run -- touch ran
	[ ! -e ran ] || fail "the program was started"
	assert_nothing_left
}

test_no_device() {
	assert_error 2 "no device is served on absent" cuse-drm status --socket absent
	assert_error 125 "no device is served on absent" cuse-drm exec --socket absent -- true
	assert_error 2 "absent, which CUSE_DRM_SOCKET names" env CUSE_DRM_SOCKET=absent cuse-drm wait
}

test_incomplete_installation() {
	mkdir -p prefix/bin
	cp "$build_dir/bin/cuse-drm" prefix/bin
	assert_error 125 "cannot start the daemon .*/prefix/libexec" prefix/bin/cuse-drm run -- true
	cp -R "$build_dir/libexec" prefix
	assert_error 125 "cannot find the preload library .*/prefix/lib" prefix/bin/cuse-drm run -- true
	assert_nothing_left
}

run_case "$@"
