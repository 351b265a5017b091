#!/bin/bash
# What users install works away from the checkout, for an ordinary user.
# shellcheck source=test/harness/lib.sh
. "$(dirname "$0")/../../harness/lib.sh"
# shellcheck source=test/integration/manual/pages.sh
. "$source_dir/test/integration/manual/pages.sh"

# assert_works PREFIX
assert_works() {
	local command=$scratch/$1/bin/cuse-drm
	require_program modetest
	as_user "$command" run --profile desktop --output DP-1:640x480 --stop-after 2 --screenshot bars.png -- \
		modetest -M cuse-drm -s DP-1:640x480
	assert_pixel bars.png 620 20 0000c0
	# shellcheck disable=SC2016 # CMD expands it
	as_user env PATH=/usr/bin:/bin "$command" run -- sh -c 'command -v cuse-drm; echo "$LD_PRELOAD"' >paths
	assert_equal "$(grep -c "^$scratch/$1/" paths)" 2 "the number of files that are found in the prefix"
}

test_prefix() {
	cmake --install "$build_dir" --prefix first >/dev/null
	mv first moved
	assert_works moved
	diff <(ls "$build_dir/lib/cuse-drm") <(ls moved/lib/cuse-drm)
	[ -s moved/share/man/man1/cuse-drm.1 ] || fail "there is no man page"
}

test_32_bit_program() {
	local client=$build_dir/test/conformance/conformance32
	"$client" --list >/dev/null 2>&1 || skip "this machine cannot build or run 32-bit programs"
	cmake --install "$build_dir" --prefix prefix >/dev/null
	as_user prefix/bin/cuse-drm run -- "$(stage "$client")" version
}

test_package() {
	require_program dpkg-deb dpkg-shlibdeps file
	cmake --install "$build_dir" --prefix prefix >/dev/null
	(umask 077 && cpack --config "$build_dir/CPackConfig.cmake" -B "$scratch")
	assert_lacks "$build_dir/install_manifest.txt" '^/usr/'
	dpkg-deb --field cuse-drm_*.deb >fields
	assert_contains fields "^Version: $(cuse-drm --version | cut -d ' ' -f 2)$"
	assert_contains fields '^Depends: .*libevent-core.*libjson-c'
	assert_lacks fields '^Depends: .*(sdl|fuse)'
	dpkg-deb --contents cuse-drm_*.deb >contents
	assert_equal "$(grep -Evc '^(drwxr-xr-x|-rwxr-xr-x|-rw-r--r--|lrwxrwxrwx) root/root ' contents)" 0 \
		"the number of files with an odd owner or mode"
	dpkg-deb --extract cuse-drm_*.deb root
	assert_contains root/usr/lib/systemd/system/cuse-drm.service '^ExecStart=/usr/bin/cuse-drm '
	assert_contains <(zcat root/usr/share/man/man1/cuse-drm.1.gz) '^\.TH "cuse-drm" "1"'
	assert_equal "$(dpkg-deb --ctrl-tarfile cuse-drm_*.deb | tar -tv | awk '/^-rwxr-xr-x/ { print $NF }' | sort | xargs)" \
		"./postinst ./postrm ./prerm" "the list of the package's scripts"
	assert_equal "$(find root/usr ! -type d ! -name changelog.gz | wc -l)" "$(find prefix ! -type d | wc -l)" "the number of files"
	assert_works root/usr
}

test_hardened_package() {
	[ "${TEST_PORTS:-}" = 1 ] || skip "another build takes long, and is made only with TEST_PORTS=1"
	require_program lintian
	"$source_dir/tools/ship/package" built >log || fail "$(cat log)"
	lintian --display-info --fail-on error built/cuse-drm_*.deb | tee tags
	# The library defines the functions that _FORTIFY_SOURCE would rename.
	grep -v 'fortify.*preload' tags >others || true
	assert_lacks others hardening-no
	dpkg-deb --extract built/cuse-drm_*.deb root
	assert_works root/usr
}

# asks SCRIPT WORD...: what that script of the package asks of a systemd that seems to run.
asks() {
	# shellcheck disable=SC2016 # the inner shell expands it
	PATH=$scratch:$PATH unshare -rm sh -c 'mount -t tmpfs run /run && mkdir -p /run/systemd/system && sh -s "$@"' \
		sh "${@:2}" <"$source_dir/tools/ship/debian/$1" | xargs
}

test_package_scripts() {
	unshare -rm mount -t tmpfs run /run 2>/dev/null || skip "this machine allows no mount namespace"
	local link=root/etc/systemd/system/multi-user.target.wants/cuse-drm.service
	printf '#!/bin/sh\necho "$@"\n' | tee systemctl >deb-systemd-invoke
	chmod +x systemctl deb-systemd-invoke
	assert_equal "$(asks postinst configure '')" "daemon-reload"
	assert_equal "$(asks postinst configure 0.1.0)" "daemon-reload try-restart cuse-drm.service"
	assert_equal "$(asks prerm upgrade 0.2.0)" ""
	assert_equal "$(asks prerm remove)" "stop cuse-drm.service"
	assert_equal "$(asks postrm remove)" "daemon-reload"

	# dpkg works on another root, so this machine's service is none of its business.
	export DPKG_ROOT=$scratch/root
	install -D /dev/null "$link"
	assert_equal "$(asks postinst configure 0.1.0)$(asks prerm remove)$(asks postrm purge)" ""
	[ ! -e "$link" ] || fail "the service is still enabled"
}

# This builds what has been committed, so it finds a file that was never added.
test_clone() {
	require_program git kmscube
	[ -e "$source_dir/.git" ] || skip "the source is no git checkout"
	export GIT_CONFIG_GLOBAL=$scratch/gitconfig
	git config --global safe.directory '*'
	git clone -q --depth 1 "file://$source_dir" "a clone"
	# Unoptimised and with one library, it builds in a fraction of the time.
	cmake -S "a clone" -B "a clone/build" -G Ninja -DCMAKE_BUILD_TYPE=None -DCUSE_DRM_32_BIT=OFF >/dev/null
	# A test installs no packages, and the README's other command is what runs this one.
	ln -sf /bin/true "a clone/tools/install-packages"
	example ../README.md tools/demo | grep -v '^test/run ' >commands.sh
	(cd "a clone" && sh -e ../commands.sh) >log || fail "$(cat log)"
	(($(png colours "a clone/build/demo.png") > 1000)) || fail "the picture has no cube"
	cmake --install "a clone/build" --prefix prefix >/dev/null
	rm -rf "a clone"
	assert_works prefix
}

test_man_pages() {
	require_program man scdoc
	local page
	for page in "$build_dir"/tools/ship/*.[17]; do
		MANWIDTH=200 LC_ALL=C.UTF-8 man --warnings -l "$page" >"$(basename "$page").txt" 2>warnings
		assert_equal "$(cat warnings)" "" "what man says of $page"
		assert_lacks "$(basename "$page").txt" '\]\(|```|\|---|‐$'
	done
	assert_contains cuse-drm.1.txt '^ +--clock real\|fast\|manual$'
	assert_contains cuse-drm-environment.7.txt '^ +WLR_RENDERER_ALLOW_SOFTWARE$'
	assert_contains cuse-drm.1.txt '^ +Form / Returns once$'
	assert_contains cuse-drm.1.txt ' \\xNN'
	assert_contains cuse-drm.1.txt 'cuse-drm-faults\(7\)'
	assert_lacks cuse-drm-compositors.7.txt 'weston with two windows'
	assert_contains cuse-drm-device.7.txt '^ +Default: 8G$'
}

# offers WORD...: what is offered for the last one.
offers() {
	local COMP_WORDS=(cuse-drm "$@") COMP_CWORD=$# COMPREPLY
	set +e
	_cuse_drm cuse-drm "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
	echo "${COMPREPLY[*]}"
}

test_completion() {
	# shellcheck source=tools/ship/completion.bash
	. "$source_dir/tools/ship/completion.bash"
	touch golden.png
	assert_equal "$(offers s)" "serve status screenshot suspend seat step"
	assert_equal "$(offers run --s)" "--screenshot --stop-after --survive --socket"
	assert_equal "$(offers run --clock '')" "real fast manual"
	assert_equal "$(offers run --clock = f)" fast
	assert_equal "$(offers run --profile lap)" laptop
	assert_equal "$(offers run --stop-after '')" ""
	assert_equal "$(offers run --explain -- cuse-dr | xargs -n 1 | sort -u)" cuse-drm
	assert_equal "$(offers expect --update go)" golden.png
	assert_equal "$(offers fault d)" "drop-event delay-event"
	assert_equal "$(offers hunt --seed 1 -- cuse-dr | xargs -n 1 | sort -u)" cuse-drm
	assert_equal "$(offers input plug touch)" "touchscreen touchpad"
	serve_device
	assert_equal "$(offers unplug H)" HDMI-A-1
	assert_equal "$(offers wait --output D)" DP-1
}

# rows KIND... FILE: the names in those rows of one of the parser's tables.
rows() {
	local kinds=${*:1:$#-1}
	sed -nE "s/^(${kinds// /|})\([^\"]*\"([^\"]*)\".*/\2/p" "$source_dir/cuse-drm/options/${*: -1}" | sort -u | grep .
}

# assert_knows FILE WORDS
assert_knows() {
	assert_equal "$(for word in $2; do grep -qE -- "(^|[^a-z-])$word([^a-z-]|$)" "$1" || echo "$word"; done | xargs)" "" \
		"what $1 lacks"
}

test_help_man_pages_and_completion_know_everything() {
	require_program man scdoc
	# shellcheck source=tools/ship/completion.bash
	. "$source_dir/tools/ship/completion.bash"
	local commands options faults actions command page
	commands=$(rows LOCAL CONTROL commands.def)
	options=$(rows OPTION ALIAS commands.def | sed 's/^/--/')
	faults=$(rows FAULT commands.def)
	actions=$(rows ACTION input_actions.def)
	for page in cuse-drm.1 cuse-drm-faults.7 cuse-drm-input.7; do
		MANWIDTH=200 LC_ALL=C man -l "$build_dir/tools/ship/$page" >"$page"
	done

	assert_equal "$(cuse-drm --help | sed -n '/^Commands:/,/^$/s/^  \([^ ]*\) .*/\1/p' | sort)" "$commands" "--help's list"
	assert_equal "$(offers '' | tr ' ' '\n' | grep -v '^-' | sort)" "$commands" "what completion offers"
	sed -n '/^DESCRIPTION/,/^[A-Z]/p' cuse-drm.1 >overview
	assert_knows overview "$commands"

	for command in $commands; do
		cuse-drm "$command" --help | sed '/^Examples:/,$d' | tee -a help >"$command.help"
		offers "$command" -- | tee -a offered >"$command.offered"
		assert_knows "$command.offered" "$(sed -n 's/^  \(--[^ ]*\) .*/\1/p' "$command.help")"
	done
	for page in help offered cuse-drm.1; do
		assert_knows $page "$options"
	done

	offers fault '' >faults.offered
	offers input '' >actions.offered
	for page in fault.help faults.offered cuse-drm-faults.7; do
		assert_knows $page "$faults"
	done
	for page in input.help actions.offered cuse-drm-input.7; do
		assert_knows $page "$actions"
	done
}

run_case "$@"
