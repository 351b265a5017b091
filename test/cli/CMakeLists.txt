foreach(name options request text)
	add_executable(test-cli-${name} ${name}.c)
	target_link_libraries(test-cli-${name} PRIVATE daemon PkgConfig::CMOCKA)
	add_test(NAME cli.${name} COMMAND test-cli-${name})
	set_tests_properties(cli.${name} PROPERTIES LABELS sanitize)
endforeach()

# Programs for `run` to start.
add_executable(cli-static nothing.c)
target_link_options(cli-static PRIVATE -static)
add_executable(cli-asan nothing.c)
target_link_options(cli-asan PRIVATE -fsanitize=address)
add_executable(cli-refused refused.c)
target_link_libraries(cli-refused PRIVATE PkgConfig::DRM)

# Each function test_CASE of SCRIPT.sh is the test cli.SCRIPT.CASE.
foreach(script usage run ending environment serve pictures control scripts)
	set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script}.sh)
	file(STRINGS ${script}.sh cases REGEX "^test_")
	list(TRANSFORM cases REPLACE "^test_([a-z0-9_]+).*" "\\1")
	foreach(case ${cases})
		add_test(NAME cli.${script}.${case} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh ${case})
		set_tests_properties(cli.${script}.${case} PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 120
			ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
		if(script MATCHES "^(serve|pictures|control)$")
			set_tests_properties(cli.${script}.${case} PROPERTIES LABELS sanitize)
		endif()
	endforeach()
endforeach()
