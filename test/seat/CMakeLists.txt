pkg_check_modules(SEAT IMPORTED_TARGET libseat)
if(SEAT_FOUND)
	# A client of the device, in the conformance suite's harness.
	file(GLOB sources CONFIGURE_DEPENDS client/*.c ../conformance/harness/*.c)
	add_executable(seat-client ${sources})
	target_link_libraries(seat-client PRIVATE Threads::Threads PkgConfig::SEAT)
endif()

add_shell_cases(seat seat.sh LABELS sanitize)
add_shell_cases(seat seatd.sh LABELS sanitize)
