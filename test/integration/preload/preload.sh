#!/bin/bash
# The socket transport and the preload library, as programs meet them. Runs the case that its argument names.
# shellcheck source=test/harness/lib.sh
. "$(dirname "$0")/../../harness/lib.sh"

programs=$build_dir/test/integration/preload
client=$programs/preload-client

# paints COMMAND...: COMMAND runs preload-painter.
paints() {
	rm -f shot.png
	cuse-drm run --output DP-1:640x480 --screenshot shot.png -- "$@"
	assert_pixel shot.png 320 240 3366CC
}

test_library_as_guest() {
	cuse-drm run -- "$client" guest
}

test_descriptors() {
	cuse-drm run -- "$client" descriptor
}

test_library_for_an_ordinary_user() {
	require_root "to become another user"
	as_user cuse-drm run -- "$(stage "$client")" descriptor 'guest.*pointers*'
}

test_unruly_clients() {
	cuse-drm run -- "$client" unruly linger
}

test_killed_clients() {
	cuse-drm run -- "$client" killed --exclude killed.leave_no_memory
}

test_memory_after_killed_clients() {
	cuse-drm run -- "$client" killed.leave_no_memory
}

test_limits() {
	assert_status 0 cuse-drm run --explain --limit open-files=32 --limit message-bytes=128K -- "$client" limit
	assert_contains stderr 'open refused \(ENOMEM\): process [0-9]+ has reached the limit of 32 open files'
	assert_contains stderr 'ATOMIC refused \(ENOMEM\): process [0-9]+ has reached the limit'
	assert_contains stderr 'larger than the limit of 131072 bytes'
	assert_contains stderr 'refused \(ENFILE\): the daemon cannot'
}

test_daemon_ends() {
	local signal
	for signal in KILL TERM; do
		TMPDIR=$scratch cuse-drm serve --socket "$scratch/$signal" &
		wait_until cuse-drm status --socket "$scratch/$signal" >/dev/null 2>&1
		cuse-drm exec --socket "$scratch/$signal" -- "$programs/preload-orphan" $! "$(kill -l $signal)"
	done
}

# A trace has the daemon answer every call.
test_properties_need_no_round_trip() {
	local listing=(--profile hybrid -- strace -qq -e trace=sendmsg -o sent drm_info -j) asked
	cuse-drm run --trace trace "${listing[@]}" >daemon.json
	asked=$(($(wc -l <sent) - $(grep -c '"call":"GETPROPERTY"' trace)))
	cuse-drm run "${listing[@]}" >library.json
	assert_contains library.json '"Overlay"'
	cmp daemon.json library.json
	assert_equal "$(wc -l <sent)" "$asked"
}

# after_a_property COMMAND: prints what becomes of GETPROPERTY on a file that has made it before COMMAND.
after_a_property() {
	cuse-drm run -- /usr/bin/python3 -c '
import errno, fcntl, os, struct, sys
card = os.open("/dev/dri/card0", os.O_RDWR)
def get(id):
    try:
        return fcntl.ioctl(card, 0xc04064aa, struct.pack("16xI44x", id)) and "OK"
    except OSError as error:
        return errno.errorcode[error.errno]
id = next(id for id in range(100) if get(id) == "OK")
assert os.system(sys.argv[1]) == 0
print(get(id))' "$1"
}

test_properties_can_fail() {
	assert_equal "$(after_a_property 'cuse-drm mark here')" OK
	assert_equal "$(after_a_property 'cuse-drm fault fail GETPROPERTY EIO')" EIO
	assert_equal "$(after_a_property 'cuse-drm remove-card --card 0')" ENODEV
}

test_long_directory() {
	local directory
	directory=$scratch/$(printf 'long %.0s' {1..40})
	mkdir "$directory"
	TMPDIR=$directory paints "$programs/preload-painter"
}

test_children_that_drop_root() {
	require_root "to become another user"
	stage_product
	paints setpriv --reuid "$ordinary_user" --regid "$(id -g "$ordinary_user")" --clear-groups \
		"$(stage "$programs/preload-painter")"
}

# The name of the socket's directory is the key, so nothing that all users can read may show it.
test_other_users_cannot_find_the_socket() {
	require_root "to become another user"
	mkfifo stdin
	exec 3<>stdin
	# shellcheck disable=SC2016 # for the inner shell
	TMPDIR=$scratch cuse-drm run -- sh -c 'exec 4<>/dev/dri/card0; echo "$CUSE_DRM_DIR" >dir; read -r _' <&3 &
	wait_until test -s dir
	local directory
	directory=$(cat dir)
	as_user test -S "$directory/device" || fail "the name does not lead to the socket"
	as_user find "$scratch" -path "$scratch/.*" -prune -o -print >seen 2>/dev/null || true
	assert_contains seen "^$(dirname "$directory")\$"
	as_user cat /proc/net/unix "/proc/$!/cmdline" "/proc/$!/environ" >>seen 2>/dev/null || true
	assert_lacks seen "$(basename "$directory")"
	echo >&3
	wait $!
}

test_under_asan() {
	paints "$programs/preload-painter-asan"
	paints env ASAN_OPTIONS=detect_stack_use_after_return=1 "$programs/preload-painter-asan"
}

test_under_valgrind() {
	require_program valgrind
	paints valgrind -q --error-exitcode=1 --leak-check=full "$programs/preload-painter"
}

test_under_gdb() {
	require_program gdb
	paints gdb -nx -batch -return-child-result -iex 'set debuginfod enabled off' -ex 'break paint' -ex run \
		-ex continue "$programs/preload-painter" >log
	assert_contains log 'Breakpoint 1.* paint'
}

test_under_strace() {
	require_program strace
	paints strace -f -o calls "$programs/preload-painter"
	assert_contains calls 'sendmsg'
	assert_lacks calls 'clone|rt_sigaction'
}

# While another process holds the device, as a compositor does.
test_library_adds_no_system_call_to_a_read() {
	require_program strace
	cuse-drm run -- sh -c 'exec 3<>/dev/dri/card0
		(exec 3>&-; strace -o calls dd if=/dev/zero of=/dev/null bs=7 count=1000 status=none); true'
	assert_equal "$(grep -c '^read(0' calls)" 1000 "the number of reads"
	[ "$(grep -c stat calls)" -lt 100 ] || fail "the reads come with $(grep -c stat calls) calls of stat"
}

test_library_needs_only_libc() {
	local library=$build_dir/lib/cuse-drm/libcuse-drm-preload.so
	assert_equal "$(readelf -d "$library" | sed -n 's/.*NEEDED.*\[\(.*\)\]/\1/p')" libc.so.6
	nm -D --defined-only "$library" >exported
	assert_contains exported ' ioctl$'
	assert_lacks exported ' (preload|guest|link|memory|gate|wire|ioctl|tree|place)_'
}

test_library_knows_newer_spellings() {
	cuse-drm run -- "$build_dir/test/integration/preload/preload-spellings"
}

test_library_with_a_64_bit_time_in_32_bits() {
	"$build_dir/test/conformance/conformance32" --list >/dev/null 2>&1 ||
		skip "this machine cannot build or run 32-bit programs"
	cuse-drm run -- "$build_dir/test/integration/preload/preload-spellings32"
}

test_library_without_a_daemon_does_nothing() {
	LD_PRELOAD=$build_dir/lib/cuse-drm/libcuse-drm-preload.so bash -c 'read -r line <<<text; echo "$line"' >out 2>&1
	assert_equal "$(cat out)" text
}

run_case "$@"
