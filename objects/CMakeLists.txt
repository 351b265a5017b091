file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(objects STATIC ${sources})
target_link_libraries(objects PRIVATE strict PUBLIC sanitized m)
