# Settings that all of geesim's own code shares.
add_library(geesim_settings INTERFACE)
target_include_directories(geesim_settings INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_options(geesim_settings INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
  -fno-math-errno -fno-semantic-interposition
  $<$<BOOL:${GEESIM_WERROR}>:-Werror>)
target_compile_definitions(geesim_settings INTERFACE EIGEN_DONT_PARALLELIZE)
target_link_libraries(geesim_settings INTERFACE fmt::fmt)
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC does not align the stack of Windows for AVX (its bug 54412).
  target_compile_options(geesim_settings INTERFACE -Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
endif()

# Most of a file's compile time goes on its headers, so the files of a folder share one unit. Their
# private names must therefore differ.
function(geesim_unite target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${GEESIM_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH parent)
    cmake_path(GET parent FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

function(geesim_library name sources)
  cmake_parse_arguments(PARSE_ARGV 2 layer "" "OPTIMISE" "USES;NEEDS")
  list(TRANSFORM layer_USES PREPEND geesim_)
  add_library(geesim_${name} STATIC ${sources})
  geesim_unite(geesim_${name} ${sources})
  target_link_libraries(geesim_${name} PUBLIC geesim_settings ${layer_USES} PRIVATE ${layer_NEEDS})
  target_compile_options(geesim_${name} PRIVATE $<$<CONFIG:Release>:-O${layer_OPTIMISE}>)
  set_property(GLOBAL APPEND PROPERTY GEESIM_LAYERS geesim_${name})
endfunction()

# geesim_layer(FOLDER OPTIMISE LEVEL [USES FOLDER...] [NEEDS TARGET...])
#
# Makes the static library geesim_FOLDER from the folder's sources. Layers that no replicate passes
# through are optimised less, which keeps a clean build short.
function(geesim_layer folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(cli/main|numerics/kernels/isa)/[^/]*$")
  geesim_library(${folder} "${sources}" ${ARGN})
endfunction()

# support/ serves both halves. What needs POSIX is geesim_support, for the harness alone, and the
# rest is geesim_portable.
function(geesim_support_layers)
  set(needs_posix "/support/(system/[^/]*|duration|entropy|files|isolation|process|signals)\\.cpp$")
  file(GLOB_RECURSE portable CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/support/*.cpp)
  set(system ${portable})
  list(FILTER portable EXCLUDE REGEX ${needs_posix})
  list(FILTER system INCLUDE REGEX ${needs_posix})
  geesim_library(portable "${portable}" OPTIMISE 1 NEEDS $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
  if(NOT GEESIM_CORE_ONLY)
    geesim_library(support "${system}" OPTIMISE 1 USES portable)
  endif()
endfunction()
