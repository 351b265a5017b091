add_library(test-objects-bench STATIC bench.c)
target_link_libraries(test-objects-bench PUBLIC objects PkgConfig::CMOCKA)

foreach(name commit connector lifetime vblank)
	add_executable(test-objects-${name} ${name}.c)
	target_link_libraries(test-objects-${name} PRIVATE test-objects-bench)
	add_test(NAME objects.${name} COMMAND test-objects-${name})
	set_tests_properties(objects.${name} PROPERTIES LABELS sanitize)
endforeach()
