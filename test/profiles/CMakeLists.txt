add_executable(test-profile-read read.c)
target_link_libraries(test-profile-read PRIVATE daemon PkgConfig::CMOCKA)
target_compile_definitions(test-profile-read PRIVATE SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_test(NAME profiles.read COMMAND test-profile-read)
set_tests_properties(profiles.read PROPERTIES LABELS sanitize)

add_shell_cases(profiles profiles.sh LABELS sanitize TIMEOUT 180)
