pkg_check_modules(UDEV IMPORTED_TARGET libudev)
if(UDEV_FOUND)
	# A client of the device, in the conformance suite's harness.
	file(GLOB sources CONFIGURE_DEPENDS client/*.c ../conformance/harness/*.c)
	add_executable(sysfs-client ${sources})
	target_link_libraries(sysfs-client PRIVATE Threads::Threads PkgConfig::UDEV)
endif()

add_shell_cases(sysfs sysfs.sh LABELS sanitize)
add_shell_cases(sysfs host.sh LABELS sanitize)
