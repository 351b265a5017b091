foreach(name mode parse)
	add_executable(test-edid-${name} ${name}.c)
	target_link_libraries(test-edid-${name} PRIVATE objects PkgConfig::CMOCKA)
	add_test(NAME edid.${name} COMMAND test-edid-${name})
	set_tests_properties(edid.${name} PROPERTIES LABELS sanitize)
endforeach()

add_executable(edid-tool edid_tool.c)
target_link_libraries(edid-tool PRIVATE daemon)

add_shell_cases(edid edid.sh LABELS sanitize TIMEOUT 180)
