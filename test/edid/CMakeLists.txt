foreach(name mode parse)
	add_executable(test-edid-${name} ${name}.c)
	target_link_libraries(test-edid-${name} PRIVATE objects PkgConfig::CMOCKA)
	add_test(NAME edid.${name} COMMAND test-edid-${name})
	set_tests_properties(edid.${name} PROPERTIES LABELS sanitize)
endforeach()

add_executable(edid-tool edid_tool.c)
target_link_libraries(edid-tool PRIVATE daemon)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS edid.sh)
file(STRINGS edid.sh cases REGEX "^test_")
list(TRANSFORM cases REPLACE "^test_([a-z_]+).*" "\\1")
foreach(case ${cases})
	add_test(NAME edid.${case} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/edid.sh ${case})
	set_tests_properties(edid.${case} PROPERTIES LABELS sanitize SKIP_RETURN_CODE 77 TIMEOUT 180
		ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
endforeach()
