#!/bin/bash
# The examples of the guides, as they stand there, and the pytest plugin. ROUNDS repeats each example.
# shellcheck source=test/harness/lib.sh
. "$(dirname "$0")/../../harness/lib.sh"
# shellcheck source=test/integration/manual/pages.sh
. "$source_dir/test/integration/manual/pages.sh"

PATH=$build_dir/test/integration/assertions:$PATH
export PYTEST_ADDOPTS="-p no:cacheprovider"
export PYTHONPATH=$build_dir/lib/python3/dist-packages PYTHONDONTWRITEBYTECODE=1
cp "$source_dir"/examples/kiosk/{departures.png,test_kiosk.py} .

# repeat CMD...
repeat() {
	local round
	for ((round = 1; round <= ${ROUNDS:-1}; round++)); do
		assert_status 0 "$@"
		echo "round $round has passed"
	done
}

# The plugin is for the system's Python, which need not be the first on the PATH.
mkdir bin
ln -s /usr/bin/python3 bin/
PATH=$scratch/bin:$PATH

require_pytest() {
	python3 -c 'import pytest, xdist' 2>/dev/null || require_program python3-pytest-xdist
}

# A project whose `compositor` is sway in one colour, with the guide's test in DIRECTORY.
make_project() {
	require_program sway swaybg
	mkdir -p "$1"
	example compositors.md '^#!/bin/sh' >"$1/hotplug.sh"
	png fill "$1/two.png" 800x600 336699
	echo 'output * bg #336699 solid_color' >sway.conf
	printf '#!/bin/sh\nexec sway -c %s/sway.conf\n' "$PWD" >compositor
	chmod a+rx "$1/hotplug.sh" compositor
}

test_desktop() {
	require_program weston
	example compositors.md desktop.png >commands.sh
	sh -e commands.sh
	assert_size desktop.png 1920x1080
}

test_compositor() {
	make_project .
	mv two.png right.png
	rm sway.conf
	example compositors.md sway.conf >commands.sh
	as_user sh -ec "$(head -n -1 commands.sh)"
	assert_size two.png 800x600
	# On a busy machine, that picture may be from before the background was drawn.
	mv -f right.png two.png
	repeat as_user sh -ec "$(tail -n 1 commands.sh)"
}

test_readme() {
	require_program sway swaybg modetest weston
	{ example ../README.md sway.conf && example ../README.md bars.png; } >commands.sh
	stage_product
	ln -s .product build
	as_user env PATH=/usr/bin:/bin sh -e commands.sh
	[ -s test.html ] || fail "there is no recording"
	assert_size bars.png 1920x1080
	assert_size typed.png 1920x1080
}

test_bug_report() {
	require_program drm_info weston
	example bug-reports.md report.json | sh -e >status
	assert_contains status 'DP-3'
	example bug-reports.md '^#!/bin/sh' >steps.sh
	example bug-reports.md dock.html >commands.sh
	chmod +x steps.sh
	assert_status 124 sh commands.sh
	assert_contains stderr 'ENOSPC.*dock'
	[ -s dock.html ] || fail "there is no recording"
}

test_build_systems() {
	require_program meson ctest
	make_project .
	{ echo "project('p')" && echo "compositor = files('compositor')" && example compositors.md '^test[(]'; } >meson.build
	{
		echo 'cmake_minimum_required(VERSION 3.13)'
		printf '%s\n' 'project(p NONE)' 'enable_testing()' 'add_executable(compositor IMPORTED)' \
			"set_target_properties(compositor PROPERTIES IMPORTED_LOCATION $PWD/compositor)"
		example compositors.md add_test
	} >CMakeLists.txt
	as_user sh -ec 'meson setup m && meson test -C m && cmake -G Ninja -B c && ctest --test-dir c --no-tests=error'
}

# run_job COMMANDS ARTIFACT: runs the job on stdin, in a checkout. Both are Python expressions of `job`.
run_job() {
	require_root "a CI job starts as root"
	require_program meson
	python3 -c 'import yaml' 2>/dev/null || require_program python3-yaml
	python3 -c "import sys, yaml; job = yaml.safe_load(sys.stdin); print(*$1, 'test -s ' + $2, sep='\n')" >job.sh
	mkdir checkout
	cd checkout
	make_project test
	printf '%s\n' "project('p')" "configure_file(input: 'compositor', output: 'compositor', copy: true)" >meson.build
	sh -ex ../job.sh
}

test_gitlab() {
	example compositors.md CI_REGISTRY_IMAGE >job.yml
	run_job 'job["drm"]["script"]' 'job["drm"]["artifacts"]["paths"][0]' <job.yml
}

test_github() {
	example compositors.md runs-on >job.yml
	run_job '[step["run"] for step in job["jobs"]["drm"]["steps"] if "run" in step]' \
		'job["jobs"]["drm"]["steps"][-1]["with"]["path"]' <job.yml
}

test_shell() {
	require_program cc pkg-config
	cp "$source_dir"/examples/kiosk/*.[ch] .
	eval "$(example applications.md pkg-config)"
	assert_equal "$(command -v kiosk)" "$scratch/kiosk"
	example applications.md 'cuse-drm run' >commands.sh
	repeat sh -e commands.sh
	[ ! -e kiosk.html ] || fail "the recording of a pass is kept"
	KIOSK_BUG=black assert_status 1 sh -e commands.sh
	[ -s kiosk.html ] || fail "the failure has no recording"
}

test_pytest() {
	require_pytest
	example applications.md pytestmark >excerpt
	assert_equal "$(grep -vxFf test_kiosk.py excerpt || true)" "" "what the guide has and the suite lacks"
	example applications.md '^python3' >commands.sh
	repeat sh -e commands.sh
	assert_contains stdout ' 6 passed'
	assert_equal "$(ls -A drm-results)" "" "what a pass leaves"
}

test_each_bug_fails_one_test() {
	require_pytest
	local pair
	example applications.md KIOSK_BUG=freeze >commands.sh
	for pair in modeset:sets_the_mode_once stall:misses_no_vblank freeze:never_freezes black:never_flashes \
		overlay:video_stays_on_its_overlay; do
		rm -rf drm-results
		assert_status 1 sh -ec "$(sed "s/=freeze/=${pair%:*}/" commands.sh)"
		assert_contains stdout ' 1 failed, 5 passed'
		assert_equal "$(echo drm-results/*/*)" "drm-results/test_kiosk.py-test_${pair#*:}/recording.html"
	done
}

test_plugin() {
	require_pytest
	cat >test_plugin.py <<-'EOF'
		import pytest
		from pytest_cuse_drm import CommandError
		pytestmark = pytest.mark.drm(output=["HDMI-A-1:800x480", "DP-1:off"], clock="manual", input="keyboard")

		def test_golden(drm):
		    drm.start("kiosk")
		    drm.expect("golden/new.png", idle=20)

		@pytest.mark.parametrize("mode", ["640x480", "320x200"])
		def test_commands(drm, mode):
		    drm.plug("DP-1", mode=mode)
		    drm.fault("fail", "ATOMIC", "EBUSY", count="all")
		    card = drm.status()["cards"][0]
		    assert "{width}x{height}".format(**card["outputs"][1]["modes"][0]) == mode and card["faults"]
		    assert drm.start("kiosk").wait() == 1
		    with pytest.raises(CommandError, match="no option"):
		        drm.wait(frobs=1)
		    with pytest.raises(AssertionError, match="timed out"):
		        drm.input("type", "--a", timeout=0.01)

		def test_crash(drm):
		    import os
		    os.waitid(os.P_PID, drm.start("sh", "-c", "kill -SEGV $$").pid, os.WEXITED | os.WNOWAIT)

		@pytest.mark.drm(profile="absent")
		def test_no_device(drm):
		    pass
	EOF
	assert_status 1 python3 -m pytest -n 2 --drm-update test_plugin.py
	assert_contains stdout ' 4 passed, 2 errors'
	assert_contains stdout 'sh ended with status 139'
	assert_contains stdout 'cuse-drm: .*absent'
	assert_same_picture golden/new.png departures.png
	assert_equal "$(echo drm-results/*/*)" drm-results/test_plugin.py-test_crash/recording.html
}

run_case "$@"
