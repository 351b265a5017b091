pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
include(support/cases.cmake)

# Each suite is a folder with its own CMakeLists.txt.
file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
	get_filename_component(folder ${suite} DIRECTORY)
	add_subdirectory(${folder})
endforeach()
