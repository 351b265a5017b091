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

add_shell_cases(faults faults.sh LABELS sanitize TIMEOUT 180)
