add_executable(test-trace-parts parts.c)
target_link_libraries(test-trace-parts PRIVATE daemon PkgConfig::CMOCKA)
add_test(NAME trace.parts COMMAND test-trace-parts)
set_tests_properties(trace.parts PROPERTIES LABELS sanitize)

# A client of the device, in the conformance suite's harness.
file(GLOB sources CONFIGURE_DEPENDS client/*.c ../conformance/harness/*.c)
add_executable(trace-client ${sources})

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS trace.sh)
file(STRINGS trace.sh cases REGEX "^test_")
list(TRANSFORM cases REPLACE "^test_([a-z_]+).*" "\\1")
foreach(case ${cases})
	add_test(NAME trace.${case} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/trace.sh ${case})
	set_tests_properties(trace.${case} PROPERTIES LABELS sanitize SKIP_RETURN_CODE 77
		ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
endforeach()
