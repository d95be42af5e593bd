# geesim::core, and the CMake package that it is installed in.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

target_compile_definitions(geesim_core PRIVATE GEESIM_VERSION="${PROJECT_VERSION}")

# It is shared, so that its users need none of geesim's own dependencies to build.
add_library(geesim_core_library SHARED $<TARGET_OBJECTS:geesim_core>)
add_library(geesim::core ALIAS geesim_core_library)
target_link_libraries(geesim_core_library PRIVATE geesim_inference)
target_compile_features(geesim_core_library PUBLIC cxx_std_20)
target_include_directories(geesim_core_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(geesim_core_library PROPERTIES
  OUTPUT_NAME geesim_core EXPORT_NAME core INSTALL_RPATH_USE_LINK_PATH ON
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(exports ${CMAKE_CURRENT_LIST_DIR}/core_exports.map)
  target_link_options(geesim_core_library PRIVATE "-Wl,--version-script=${exports}" -Wl,--no-undefined)
  set_target_properties(geesim_core_library PROPERTIES LINK_DEPENDS ${exports})
endif()

install(TARGETS geesim_core_library EXPORT geesim INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/geesim TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/geesim)
write_basic_package_version_file(geesim-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT geesim NAMESPACE geesim:: FILE geesim-config.cmake DESTINATION ${package_folder})
install(FILES ${PROJECT_BINARY_DIR}/geesim-config-version.cmake DESTINATION ${package_folder})

# What a build that is not CMake's, as R's is not, must link to hold the core within itself.
get_property(archives GLOBAL PROPERTY GEESIM_LAYERS)
list(REMOVE_ITEM archives geesim_support)
list(REVERSE archives)
get_target_property(fmt_type fmt::fmt TYPE)
if(NOT GEESIM_FMT_HEADERS AND NOT fmt_type STREQUAL INTERFACE_LIBRARY)
  list(APPEND archives fmt::fmt)
endif()
list(TRANSFORM archives REPLACE ".+" "'$<TARGET_LINKER_FILE:\\0>'")
list(JOIN archives " " link_line)
file(GENERATE OUTPUT core-link-line.txt CONTENT "${link_line} ${OpenMP_CXX_FLAGS}\n")
unset(archives)
