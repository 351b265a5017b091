add_executable(vm-init init.c)
target_link_libraries(vm-init PRIVATE strict -static)
