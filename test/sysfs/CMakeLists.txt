pkg_check_modules(UDEV IMPORTED_TARGET libudev)
if(UDEV_FOUND)
	# A client of the device, in the conformance suite's harness.
	file(GLOB sources CONFIGURE_DEPENDS client/*.c ../conformance/harness/*.c)
	add_executable(sysfs-client ${sources})
	target_link_libraries(sysfs-client PRIVATE Threads::Threads PkgConfig::UDEV)
endif()

foreach(script sysfs host)
	set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script}.sh)
	file(STRINGS ${script}.sh cases REGEX "^test_")
	list(TRANSFORM cases REPLACE "^test_([a-z_]+).*" "\\1")
	foreach(case ${cases})
		add_test(NAME sysfs.${case} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh ${case})
		set_tests_properties(sysfs.${case} PROPERTIES LABELS sanitize SKIP_RETURN_CODE 77 TIMEOUT 180
			ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
	endforeach()
endforeach()
