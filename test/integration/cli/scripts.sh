#!/bin/bash
# test/run and test/lint can fail. Each is tried in a small project of its own.
# shellcheck disable=SC2016,SC2119 # CMD expands its own variables, and helpers need no arguments
# shellcheck source=test/integration/cli/common.sh
. "$(dirname "$0")/common.sh"

project() {
	mkdir -p project/{test,objects,ioctl}
	cp "$source_dir"/test/{run,lint} project/test
	cp "$source_dir"/.clang-{format,tidy} project
	cd project
	unset CUSE_DRM_BUILD
	printf 'int main(void)\n{\n\treturn 0;\n}\n' >objects/a.c
	cat >CMakeLists.txt <<-'EOF'
		cmake_minimum_required(VERSION 3.18)
		project(sample C)
		set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
		include_directories(.)
		add_executable(a objects/a.c)
		enable_testing()
		add_test(NAME t.passes COMMAND a)
		add_test(NAME t.skips COMMAND sh -c "exit 77")
		add_test(NAME u.fails COMMAND false)
		add_test(NAME u.absent COMMAND ./absent)
		set_tests_properties(t.skips PROPERTIES SKIP_RETURN_CODE 77)
		set_tests_properties(t.passes PROPERTIES LABELS sanitize)
	EOF
}

# assert_totals STATUS LINE FILTER
assert_totals() {
	assert_status "$1" test/run --no-install "$3"
	assert_equal "$(tail -n 1 "$scratch/stdout")" "$2"
}

test_totals() {
	project
	assert_totals 0 "2 passed, 0 failed, 1 skipped" '^t\.'
	assert_totals 1 "0 passed, 2 failed, 0 skipped" '^u\.'
	assert_totals 1 "0 passed, 1 failed, 0 skipped" nothing
	echo broken >objects/a.c
	assert_totals 1 "0 passed, 1 failed, 0 skipped" '^t\.'
}

test_lint() {
	require_program clang-format clang-tidy shellcheck jq
	project
	cmake -B build >/dev/null
	test/lint objects
	touch ioctl/b.h
	printf '#include "ioctl/b.h"\nint main(void) { int *p = 0; return *p; }\n' >objects/a.c
	printf '#!/bin/sh\nrm $1\n' >objects/script
	assert_status 1 test/lint objects
	assert_equal "$(grep -Ec '^lint: (.*: FAILED$|clang-format: skipped)' "$scratch/stdout")" 4 "the number of failed checks"
}

run_case "$@"
