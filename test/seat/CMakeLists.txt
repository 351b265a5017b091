pkg_check_modules(SEAT IMPORTED_TARGET libseat)
if(SEAT_FOUND)
	add_device_client(seat-client PkgConfig::SEAT)
endif()

add_shell_cases(seat seat.sh LABELS sanitize)
add_shell_cases(seat seatd.sh LABELS sanitize)
