# add_shell_cases(PREFIX SCRIPT [LABELS LABEL...] [TIMEOUT SECONDS] [UNLABELLED REGEX])
#
# Makes each function test_CASE of SCRIPT, which ends in `run_case "$@"`, the test PREFIX.CASE. The cases that
# match UNLABELLED get no labels.
function(add_shell_cases prefix script)
	cmake_parse_arguments(PARSE_ARGV 2 option "" "TIMEOUT;UNLABELLED" LABELS)
	if(NOT option_TIMEOUT)
		set(option_TIMEOUT 120)
	endif()
	set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})
	file(STRINGS ${script} cases REGEX "^test_[a-z0-9_]+\\(\\)")
	list(TRANSFORM cases REPLACE "^test_([a-z0-9_]+).*" "\\1")
	foreach(case ${cases})
		add_test(NAME ${prefix}.${case} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${case})
		set_tests_properties(${prefix}.${case} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT ${option_TIMEOUT}
			ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
		if(NOT option_UNLABELLED OR NOT case MATCHES "${option_UNLABELLED}")
			set_tests_properties(${prefix}.${case} PROPERTIES LABELS "${option_LABELS}")
		endif()
	endforeach()
endfunction()
