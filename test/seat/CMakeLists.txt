pkg_check_modules(SEAT IMPORTED_TARGET libseat)
if(SEAT_FOUND)
	# A client of the device, in the conformance suite's harness.
	file(GLOB sources CONFIGURE_DEPENDS client/*.c ../conformance/harness/*.c)
	add_executable(seat-client ${sources})
	target_link_libraries(seat-client PRIVATE Threads::Threads PkgConfig::SEAT)
endif()

foreach(script seat seatd)
	set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script}.sh)
	file(STRINGS ${script}.sh cases REGEX "^test_")
	list(TRANSFORM cases REPLACE "^test_([a-z_]+).*" "\\1")
	foreach(case ${cases})
		add_test(NAME seat.${case} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script}.sh ${case})
		set_tests_properties(seat.${case} PROPERTIES LABELS sanitize SKIP_RETURN_CODE 77 TIMEOUT 180
			ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
	endforeach()
endforeach()
