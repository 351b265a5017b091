file(GLOB sources CONFIGURE_DEPENDS *.c harness/*.c)

function(add_conformance_binary name)
	add_executable(${name} ${sources})
	target_compile_definitions(${name} PRIVATE _FILE_OFFSET_BITS=64)
	target_compile_options(${name} PRIVATE -Wall -Wextra -Wno-missing-field-initializers -O1 ${ARGN})
	target_link_options(${name} PRIVATE ${ARGN})
	target_link_libraries(${name} PRIVATE Threads::Threads)
endfunction()

add_conformance_binary(conformance)
