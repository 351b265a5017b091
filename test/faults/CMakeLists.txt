foreach(name words plan)
	add_executable(test-fault-${name} ${name}.c)
	target_link_libraries(test-fault-${name} PRIVATE daemon PkgConfig::CMOCKA)
	add_test(NAME faults.${name} COMMAND test-fault-${name})
	set_tests_properties(faults.${name} PROPERTIES LABELS sanitize)
endforeach()

# A client of the device, in the conformance suite's harness.
file(GLOB sources CONFIGURE_DEPENDS client/*.c ../conformance/harness/*.c)
add_executable(fault-client ${sources})
target_link_libraries(fault-client PRIVATE Threads::Threads)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS faults.sh)
file(STRINGS faults.sh cases REGEX "^test_")
list(TRANSFORM cases REPLACE "^test_([a-z_]+).*" "\\1")
foreach(case ${cases})
	add_test(NAME faults.${case} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/faults.sh ${case})
	set_tests_properties(faults.${case} PROPERTIES LABELS sanitize SKIP_RETURN_CODE 77 TIMEOUT 180
		ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
endforeach()
