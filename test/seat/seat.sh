#!/bin/bash
# The daemon's own seat. Runs the case that its argument names.
# shellcheck source=test/lib.sh
. "$(dirname "$0")/../lib.sh"

client=$build_dir/test/seat/seat-client

test_libseat() {
	require_program "$client"
	as_user cuse-drm run -- "$(stage "$client")" libseat
}

test_protocols() {
	require_program "$client"
	cuse-drm run -- "$client" protocol
}

run_case "$@"
