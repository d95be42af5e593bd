# Installation of the program, and the Debian package. core.cmake installs the headers.

# The library for estimators written in C++. It is shared, so that its users need none of geesim's
# own dependencies to build, and it exports only what include/geesim declares.
set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)
add_library(geesim_library SHARED $<TARGET_OBJECTS:geesim_cli>)
add_library(geesim::geesim ALIAS geesim_library)
target_link_libraries(geesim_library PRIVATE geesim_cli)
target_link_options(geesim_library PRIVATE "-Wl,--version-script=${exports}" -Wl,--no-undefined)
target_compile_features(geesim_library PUBLIC cxx_std_20)
target_include_directories(geesim_library INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(geesim_library PROPERTIES
  OUTPUT_NAME geesim EXPORT_NAME geesim LINK_DEPENDS ${exports}
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# Dependencies outside the system's folders, as on a cluster, are still found after installing.
set_target_properties(geesim geesim_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS geesim)
install(TARGETS geesim_library EXPORT geesim INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

# The program holds its studies and adapters itself. These copies are for people to read.
install(DIRECTORY adapters examples DESTINATION ${CMAKE_INSTALL_DATADIR}/geesim COMPONENT documents
  REGEX "/(__pycache__|build|results)$" EXCLUDE)
install(DIRECTORY scenarios/paper scenarios/examples
  DESTINATION ${CMAKE_INSTALL_DATADIR}/geesim/studies COMPONENT documents)
install(DIRECTORY docs TYPE DOC COMPONENT documents)
install(FILES CITATION.cff README.md TYPE DOC COMPONENT documents)
install(FILES LICENSE TYPE DOC RENAME copyright COMPONENT documents)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The geesim developers" CACHE STRING "The package's maintainer")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Runs simulation studies of penalised and robust generalised estimating
equations, fits them to data, and makes tables, figures and reports.")
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "r-base-core, python3-numpy, slurm-client")
  include(CPack)
endif()
