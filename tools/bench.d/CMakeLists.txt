# The programs of tools/bench, which are built with the tests.
if(NOT CUSE_DRM_TESTS)
	return()
endif()
pkg_check_modules(PIXMAN REQUIRED IMPORTED_TARGET pixman-1)
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)

add_library(bench-common STATIC programs/measure.c programs/client.c)
target_link_libraries(bench-common PUBLIC strict PkgConfig::DRM m)
foreach(name compose growth pace race)
	add_executable(bench-${name} programs/${name}.c)
	target_link_libraries(bench-${name} PRIVATE bench-common)
endforeach()
target_link_libraries(bench-compose PRIVATE daemon PkgConfig::PIXMAN PkgConfig::PNG)
