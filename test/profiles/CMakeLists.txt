add_executable(test-profile-read read.c)
target_link_libraries(test-profile-read PRIVATE daemon PkgConfig::CMOCKA)
target_compile_definitions(test-profile-read PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_test(NAME profiles.read COMMAND test-profile-read)
set_tests_properties(profiles.read PROPERTIES LABELS sanitize)

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS profiles.sh)
file(STRINGS profiles.sh cases REGEX "^test_")
list(TRANSFORM cases REPLACE "^test_([a-z_]+).*" "\\1")
foreach(case ${cases})
	add_test(NAME profiles.${case} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/profiles.sh ${case})
	set_tests_properties(profiles.${case} PROPERTIES LABELS sanitize SKIP_RETURN_CODE 77 TIMEOUT 180
		ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
endforeach()
