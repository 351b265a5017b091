pkg_check_modules(PROBE_PNG REQUIRED IMPORTED_TARGET libpng)
add_executable(png-probe png_probe.c)
target_link_libraries(png-probe PRIVATE PkgConfig::PROBE_PNG)
