file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(ioctl STATIC ${sources})
target_link_libraries(ioctl PRIVATE strict PUBLIC objects)
