pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)

add_library(test-scenes STATIC scene.c scene_formats.c reference.c)
target_link_libraries(test-scenes PUBLIC backend PkgConfig::CMOCKA PkgConfig::PNG)
add_unit_tests(backend compose png LIBRARIES test-scenes)

add_executable(painter painter.c)
target_link_libraries(painter PRIVATE PkgConfig::DRM)

add_test(NAME backend.threads COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/threads.sh)
set_tests_properties(backend.threads PROPERTIES SKIP_RETURN_CODE 77 TIMEOUT 600 PROCESSORS 2
	ENVIRONMENT CUSE_DRM_BUILD=${PROJECT_BINARY_DIR})
add_shell_cases(backend capture.sh LABELS sanitize)
