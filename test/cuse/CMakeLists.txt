# The CUSE door's retries, against a kernel that is only simulated. test/vm has the real one.
add_library(cuse-rig STATIC kernel.c rig.c)
target_link_libraries(cuse-rig PUBLIC daemon PkgConfig::CMOCKA)

add_unit_tests(cuse exchange twins LIBRARIES cuse-rig)
