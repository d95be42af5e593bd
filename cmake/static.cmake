# geesim_static: the program with every library inside it, for the tarball of scripts/package. It is
# linked from the same objects as the ordinary one, and so gives the same bits.

# Distributions ship no archive of fmt, so its functions come from its headers.
file(CONFIGURE OUTPUT generated/fmt_functions.cpp CONTENT [[#define FMT_HEADER_ONLY
#include <fmt/format.h>
]])
set_source_files_properties(${PROJECT_BINARY_DIR}/generated/fmt_functions.cpp PROPERTIES
  COMPILE_OPTIONS "-fkeep-inline-functions;-ffunction-sections;-O1;-fno-inline")

add_executable(geesim_static EXCLUDE_FROM_ALL cli/main/main.cpp
  ${PROJECT_BINARY_DIR}/generated/fmt_functions.cpp)
target_include_directories(geesim_static PRIVATE ${PROJECT_SOURCE_DIR}/include
  $<TARGET_PROPERTY:fmt::fmt,INTERFACE_INCLUDE_DIRECTORIES>)

# By their files, since the layers' targets would bring the shared libraries along.
get_property(layers GLOBAL PROPERTY GEESIM_LAYERS)
add_dependencies(geesim_static ${layers})
list(REVERSE layers)
foreach(layer IN LISTS layers)
  target_link_libraries(geesim_static PRIVATE $<TARGET_FILE:${layer}>)
endforeach()

set(library_folders "")
foreach(library IN LISTS HDF5_C_LIBRARIES ZLIB_LIBRARIES)
  cmake_path(GET library PARENT_PATH folder)
  list(APPEND library_folders ${folder})
endforeach()
# HDF5 needs the last two only if it was built with them. The linker names any other that is missing.
foreach(name hdf5 yaml-cpp z sz aec)
  find_library(GEESIM_ARCHIVE_${name} lib${name}.a HINTS ${library_folders})
  mark_as_advanced(GEESIM_ARCHIVE_${name})
  if(GEESIM_ARCHIVE_${name})
    list(APPEND archives ${GEESIM_ARCHIVE_${name}})
  elseif(NOT name MATCHES "sz|aec")
    list(APPEND archives -l:lib${name}.a)
  endif()
endforeach()
target_link_libraries(geesim_static PRIVATE ${archives} ${CMAKE_DL_LIBS})
target_link_options(geesim_static PRIVATE -static -s ${OpenMP_CXX_FLAGS} LINKER:--gc-sections
  LINKER:-Map=${PROJECT_BINARY_DIR}/geesim_static.map)

install(PROGRAMS $<TARGET_FILE:geesim_static> TYPE BIN RENAME geesim COMPONENT static EXCLUDE_FROM_ALL)
