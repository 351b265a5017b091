# What is installed beside the programs, and the Debian package.
set(docs ${PROJECT_SOURCE_DIR}/docs)
install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME cuse-drm)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/cuse-drm RENAME copyright)
install(DIRECTORY ${docs}/ DESTINATION share/doc/cuse-drm)

# The man pages are made from docs/, so that nothing is written twice.
set(topics applications bug-reports compositors cuse device environment faults input monitors pictures preload
	profiles programs tracing)
find_program(SCDOC scdoc)
find_program(AWK awk)

function(add_man_page name section summary source)
	set(page ${CMAKE_CURRENT_BINARY_DIR}/${name}.${section})
	string(JOIN " " others ${topics})
	add_custom_command(OUTPUT ${page} DEPENDS man.awk ${source} VERBATIM COMMENT "Making ${name}(${section})"
		COMMAND ${AWK} -v name=${name} -v section=${section} -v "summary=${summary}" -v "topics=${others}"
			-v version=${PROJECT_VERSION} -f ${CMAKE_CURRENT_SOURCE_DIR}/man.awk ${source} > ${page}.scd
		# The man macros undo scdoc's .nh, and would hyphenate options and paths.
		COMMAND echo ".nr HY 0" > ${page}
		COMMAND ${SCDOC} < ${page}.scd >> ${page})
	install(FILES ${page} DESTINATION share/man/man${section})
	set(pages ${pages} ${page} PARENT_SCOPE)
endfunction()

if(SCDOC AND AWK)
	add_man_page(cuse-drm 1 "a virtual DRM/KMS display device" ${docs}/commands.md)
	foreach(topic ${topics})
		add_man_page(cuse-drm-${topic} 7 "" ${docs}/${topic}.md)
	endforeach()
	add_custom_target(man ALL DEPENDS ${pages})
	# The target cuse-drm builds all that is installed.
	add_dependencies(cuse-drm man)
else()
	message(STATUS "There is no scdoc, so no man pages are made")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The cuse-drm maintainers <maintainers@users.noreply.cusedrm.example>"
	CACHE STRING "The Debian package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "virtual DRM/KMS display device in userspace")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Runs unmodified compositors and other KMS programs without a GPU, root or a
kernel module, and saves what they show. Test scripts can plug monitors,
imitate real hardware and inject faults.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# These are started or loaded on use.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "dbus-daemon, libfuse3-4 | libfuse3-3, libisal2, libxkbcommon0, libyaml-0-2")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libsdl2-2.0-0, libdrm-tests, python3, python3-pytest")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_SOURCE_DIR}/debian/*)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
# Everything is in this component. Naming it keeps CPack from overwriting the install_manifest.txt of a prefix.
set(CPACK_INSTALL_CMAKE_PROJECTS ${PROJECT_BINARY_DIR} ${PROJECT_NAME} Unspecified /)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_SOURCE_DIR}/finish.cmake)
set(CPACK_STRIP_FILES ON)
include(CPack)
