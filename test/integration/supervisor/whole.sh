#!/bin/bash
# The suites of other parts, through the supervisor.
# shellcheck source=test/harness/lib.sh
. "$(dirname "$0")/../../harness/lib.sh"

tests=$build_dir/test

# conform [SANDBOX...], as an ordinary user. docs/preload.md says why one test is left out.
conform() {
	stage "$source_dir/test/conformance/television.edid" >/dev/null
	as_user "$@" cuse-drm run --udmabuf --profile "$(stage "$source_dir/test/conformance/device.json")" -- \
		"$(stage "$tests/conformance/conformance-static")" --exclude process.a_signal_handler_may_call \
		--exclude heap.udmabuf_mapped_across_items | tee report
	grep -v '# SKIP .*root' report >others
	assert_lacks others '# SKIP'
	as_user "$@" cuse-drm run --input keyboard -- "$(stage "$tests/integration/supervisor/supervisor-client")"
}

test_conformance() {
	conform
}

test_conformance_as_in_docker() {
	conform "$(stage "$tests/integration/supervisor/supervisor-sandbox")" docker
}

test_sysfs_and_udev() {
	local client=$tests/integration/sysfs/sysfs-client
	require_program "$client"
	cuse-drm run --intercept syscalls -- "$client"
}

test_seat() {
	local client=$tests/integration/seat/seat-client
	require_program "$client" dbus-daemon
	cuse-drm run --intercept syscalls -- "$client" libseat --exclude 'libseat.logind_*'
	cuse-drm run --intercept syscalls -- "$client" libseat.logind_takes_master_away_and_gives_it_back
}

run_case "$@"
