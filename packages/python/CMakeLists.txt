# geesim._core, the extension of the Python package. backend.py builds it, and makes the wheel.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin DOC "The Python that the extension is for")
find_package(Python3 3.9 COMPONENTS Interpreter Development.Module)
set(PYBIND11_NOPYTHON ON)
find_package(pybind11 2.9 CONFIG QUIET)
# The option stays in the cache, so a failure here would stop every later build in this folder.
if(NOT Python3_FOUND OR NOT pybind11_FOUND)
  message(WARNING "The Python package is left out: it needs pybind11 2.9 or later, and the headers of "
    "Python 3.9 or later. On Debian they are pybind11-dev and python3-dev.")
  return()
endif()

Python3_add_library(geesim_python MODULE WITH_SOABI extension.cpp)
set_target_properties(geesim_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
  BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_options(geesim_python PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(geesim_python PRIVATE geesim_core pybind11::headers)
target_link_options(geesim_python PRIVATE
  $<$<CONFIG:Release>:-s> LINKER:--as-needed LINKER:--exclude-libs,ALL LINKER:--gc-sections)

# With fmt inside it, as in the static program, it needs only the compiler's own libraries.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(fmt_functions ${PROJECT_BINARY_DIR}/generated/fmt_functions.cpp)
  get_source_file_property(options ${fmt_functions} DIRECTORY ${PROJECT_SOURCE_DIR} COMPILE_OPTIONS)
  set_source_files_properties(${fmt_functions} PROPERTIES COMPILE_OPTIONS "${options}")
  target_sources(geesim_python PRIVATE ${fmt_functions})
endif()
