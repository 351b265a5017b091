# The page's files become one string in the daemon. Scripts share one scope, in this order.
set(scripts dom model findings film lanes timeline stage panels main)
list(TRANSFORM scripts REPLACE ".+" "${CMAKE_CURRENT_SOURCE_DIR}/page/\\0.js")
set(page ${CMAKE_CURRENT_SOURCE_DIR}/page)

add_custom_command(OUTPUT page.c DEPENDS embed.cmake page/index.html page/style.css ${scripts} VERBATIM
	COMMAND ${CMAKE_COMMAND} -DPAGE=${page} "-DSCRIPTS=${scripts}" -DOUTPUT=page.c
		-P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)
add_library(recording-page STATIC ${CMAKE_CURRENT_BINARY_DIR}/page.c)
target_link_libraries(daemon PUBLIC recording-page)
