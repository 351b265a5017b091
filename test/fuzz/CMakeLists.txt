# Each file in targets/ is a fuzz target. fuzz-NAME runs given inputs in any build; libfuzzer-NAME needs the
# build that tools/fuzz makes. The inputs in findings/NAME once found a bug.
option(CUSE_DRM_FUZZ "Build the fuzz targets with libFuzzer too" OFF)

file(GLOB sources CONFIGURE_DEPENDS player/*.c)
add_library(fuzz-player STATIC ${sources})
target_link_libraries(fuzz-player PUBLIC ioctl)

file(GLOB sources CONFIGURE_DEPENDS inside/*.c)
add_library(fuzz-inside STATIC ${sources})
target_link_libraries(fuzz-inside PUBLIC fuzz-player backend)
target_link_options(fuzz-inside INTERFACE LINKER:--wrap=malloc,--wrap=calloc,--wrap=reallocarray,--wrap=strcmp)

add_library(fuzz-parsers STATIC parsers/target.c ../unit/cuse/kernel.c)
target_link_libraries(fuzz-parsers PUBLIC daemon)
target_compile_definitions(fuzz-parsers INTERFACE SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# The supervisor, but for its processes and its tracing. The daemon has functions of the same names.
file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tools/supervisor/*.c ${PROJECT_SOURCE_DIR}/tools/client/*.c)
list(FILTER sources EXCLUDE REGEX "/(main|parent|remote).c$")
add_library(fuzz-trapped STATIC ${sources})
target_link_libraries(fuzz-trapped PUBLIC daemon)
target_compile_definitions(fuzz-trapped PRIVATE serve_ioctl=serve_trapped_ioctl)
target_link_options(fuzz-trapped INTERFACE LINKER:--wrap=caller_await,--wrap=call_uid,--wrap=resolve_path)

if(CUSE_DRM_FUZZ)
	# Following the harness would take most of the time and teach nothing. So would the model's comparisons:
	# its input is a list of choices, in which the numbers that it compares do not occur.
	target_compile_options(fuzz-player PRIVATE -fno-sanitize=all -O2)
	target_compile_options(fuzz-inside PRIVATE -fno-sanitize=fuzzer-no-link,undefined)
	set_source_files_properties(inside/invariants.c PROPERTIES COMPILE_OPTIONS "-fno-sanitize=all;-O3")
	foreach(part backend objects ioctl)
		target_compile_options(${part} PRIVATE -fno-sanitize-coverage=trace-cmp,stack-depth,indirect-calls)
	endforeach()
endif()

file(GLOB targets CONFIGURE_DEPENDS targets/*.c)
foreach(source ${targets})
	get_filename_component(name ${source} NAME_WE)
	add_library(fuzz-target-${name} OBJECT ${source})
	if(name STREQUAL ioctl)
		target_link_libraries(fuzz-target-${name} PUBLIC fuzz-inside)
	else()
		target_link_libraries(fuzz-target-${name} PUBLIC fuzz-parsers)
		add_test(NAME fuzz.seeds_${name} COMMAND fuzz-${name} --seeds)
		set_tests_properties(fuzz.seeds_${name} PROPERTIES LABELS sanitize SKIP_RETURN_CODE 77)
	endif()

	add_executable(fuzz-${name} replay.c)
	target_link_libraries(fuzz-${name} PRIVATE fuzz-target-${name})
	if(CUSE_DRM_FUZZ)
		add_executable(libfuzzer-${name} $<TARGET_OBJECTS:fuzz-target-${name}>)
		target_link_libraries(libfuzzer-${name} PRIVATE fuzz-target-${name} -fsanitize=fuzzer)
	endif()

	file(GLOB findings CONFIGURE_DEPENDS findings/${name}/*)
	if(findings)
		add_test(NAME fuzz.findings_${name} COMMAND fuzz-${name} ${findings})
		set_tests_properties(fuzz.findings_${name} PROPERTIES LABELS sanitize SKIP_RETURN_CODE 77)
	endif()
endforeach()

target_link_libraries(fuzz-target-png PUBLIC ${PNG_LDFLAGS} ${DEFLATE_LDFLAGS})
target_link_libraries(fuzz-target-logind PUBLIC ${DBUS_LDFLAGS})
target_sources(fuzz-target-supervisor PRIVATE supervisor/seeds.c)
target_link_libraries(fuzz-target-supervisor PUBLIC fuzz-trapped)

add_test(NAME fuzz.random_sequences COMMAND fuzz-ioctl --random 500)
set_tests_properties(fuzz.random_sequences PROPERTIES LABELS sanitize)
add_shell_cases(fuzz fuzz.sh TIMEOUT 600)
set_tests_properties(fuzz.seeded_run PROPERTIES COST 80)

add_executable(compare-calls compare/calls.c)
target_link_libraries(compare-calls PRIVATE fuzz-player)
