# The CUSE door's retries, against a kernel that is only simulated. test/vm has the real one.
add_library(cuse-rig STATIC kernel.c rig.c)
target_link_libraries(cuse-rig PUBLIC daemon PkgConfig::CMOCKA)

foreach(name exchange twins)
	add_executable(test-cuse-${name} ${name}.c)
	target_link_libraries(test-cuse-${name} PRIVATE cuse-rig)
	add_test(NAME cuse.${name} COMMAND test-cuse-${name})
	set_tests_properties(cuse.${name} PROPERTIES LABELS sanitize)
endforeach()
