# The compiler and the libraries, each with the oldest version that will do. docs/install.md lists
# them.

if(POLICY CMP0167)
  cmake_policy(SET CMP0167 OLD)  # FindBoost also finds headers that come with no CMake package.
endif()

function(geesim_check_floor name found floor)
  if(NOT found VERSION_GREATER_EQUAL floor)
    if(found STREQUAL "")
      set(found "one that states no version")
    endif()
    message(FATAL_ERROR "geesim needs ${name} ${floor} or later, and found ${found}. ${ARGN}")
  endif()
endfunction()

# geesim_require(PACKAGE FLOOR [OPTION...])
#
# The floor is not given to find_package, since to Eigen 5 a request for 3.4 means "3.x only".
macro(geesim_require package floor)
  find_package(${package} REQUIRED ${ARGN})
  geesim_check_floor(${package} "${${package}_VERSION}" ${floor}
    "Load a newer one or name its folder in CMAKE_PREFIX_PATH, and use a new build folder.")
endmacro()

set(compiler_advice "Load a newer one or name it in CXX, and use a new build folder.")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  geesim_check_floor(GCC "${CMAKE_CXX_COMPILER_VERSION}" 11 "${compiler_advice}")
elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  geesim_check_floor(Clang "${CMAKE_CXX_COMPILER_VERSION}" 14 "${compiler_advice}")
endif()

geesim_require(Boost 1.74)
geesim_require(Eigen3 3.4 NO_MODULE)
if(GEESIM_FMT_HEADERS)
  find_path(GEESIM_FMT_FOLDER fmt/format.h REQUIRED)
  add_library(fmt::fmt INTERFACE IMPORTED)
  target_include_directories(fmt::fmt INTERFACE ${GEESIM_FMT_FOLDER})
  target_compile_definitions(fmt::fmt INTERFACE FMT_HEADER_ONLY FMT_DEPRECATED_HEAVY_CORE)
else()
  geesim_require(fmt 8.0)
endif()

# From 12.2 on, <fmt/core.h> declares fmt::format only on request. Before 11 it is the light header.
if(fmt_VERSION VERSION_GREATER_EQUAL 12)
  set_property(TARGET fmt::fmt APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS FMT_DEPRECATED_HEAVY_CORE)
endif()

if(GEESIM_CORE_ONLY)
  find_package(OpenMP COMPONENTS CXX)
  return()
endif()

# The rest is for the harness.
enable_language(C)  # FindHDF5 needs it.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles([[
  #include <features.h>
  #if defined(__GLIBC__) && __GLIBC__ == 2 && __GLIBC_MINOR__ < 28
  #error
  #endif
  int main() {}]] GEESIM_GLIBC_IS_RECENT)
if(NOT GEESIM_GLIBC_IS_RECENT)
  message(FATAL_ERROR "geesim needs glibc 2.28 or later. The tarball of scripts/package needs none.")
endif()

geesim_require(CLI11 2.0)
geesim_require(HDF5 1.10.1 COMPONENTS C)
geesim_require(nlohmann_json 3.9)
geesim_require(yaml-cpp 0.6.3)
find_package(ZLIB 1.2.9 REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

# Before 0.8 the target has no namespace.
if(NOT TARGET yaml-cpp::yaml-cpp)
  add_library(yaml-cpp::yaml-cpp INTERFACE IMPORTED)
  target_link_libraries(yaml-cpp::yaml-cpp INTERFACE yaml-cpp)
endif()
