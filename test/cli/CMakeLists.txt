add_unit_tests(cli options request text LIBRARIES daemon)

# Programs for `run` to start.
add_executable(cli-static nothing.c)
target_link_options(cli-static PRIVATE -static)
add_executable(cli-asan nothing.c)
target_link_options(cli-asan PRIVATE -fsanitize=address)
add_executable(cli-unread unread.c)
foreach(name greedy noisy refused)
	add_executable(cli-${name} ${name}.c)
	target_link_libraries(cli-${name} PRIVATE PkgConfig::DRM)
endforeach()

foreach(script usage run ending environment scripts)
	add_shell_cases(cli.${script} ${script}.sh)
endforeach()
foreach(script serve pictures control limits stderr)
	add_shell_cases(cli.${script} ${script}.sh LABELS sanitize)
endforeach()
