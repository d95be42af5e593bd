# Sources that the build writes for the program: the bundled files and the version.

file(GLOB_RECURSE bundled CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  scenarios/*.yaml scenarios/*.csv adapters/*.R adapters/*.py plots/*.css)
list(TRANSFORM bundled PREPEND ${PROJECT_SOURCE_DIR}/ OUTPUT_VARIABLE bundled_paths)
add_custom_command(OUTPUT generated/bundled_files.cpp
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} "-DFILES=${bundled}"
          -DOUTPUT=generated/bundled_files.cpp -P ${CMAKE_CURRENT_LIST_DIR}/write_bundled_files.cmake
  DEPENDS ${bundled_paths} ${CMAKE_CURRENT_LIST_DIR}/write_bundled_files.cmake
  VERBATIM)

add_custom_target(geesim_version
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=generated/version.cpp -P ${CMAKE_CURRENT_LIST_DIR}/write_version.cmake
  BYPRODUCTS generated/version.cpp
  VERBATIM)

target_sources(geesim_support PRIVATE generated/bundled_files.cpp generated/version.cpp)
add_dependencies(geesim_support geesim_version)
