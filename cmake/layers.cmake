# Settings that all of geesim's own code shares.
add_library(geesim_settings INTERFACE)
target_include_directories(geesim_settings INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_options(geesim_settings INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
  -fno-math-errno -fno-semantic-interposition
  $<$<BOOL:${GEESIM_WERROR}>:-Werror>)
target_compile_definitions(geesim_settings INTERFACE EIGEN_DONT_PARALLELIZE)
target_link_libraries(geesim_settings INTERFACE fmt::fmt)

# geesim_layer(FOLDER OPTIMISE LEVEL [USES FOLDER...] [NEEDS TARGET...])
#
# Makes the static library geesim_FOLDER from the folder's sources. Layers that no replicate passes
# through are optimised less, which keeps a clean build short.
function(geesim_layer folder)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "OPTIMISE" "USES;NEEDS")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/(cli/main|estimators/kernels/isa)/[^/]*$")
  list(TRANSFORM layer_USES PREPEND geesim_)
  add_library(geesim_${folder} STATIC ${sources})
  target_link_libraries(geesim_${folder} PUBLIC geesim_settings ${layer_USES} PRIVATE ${layer_NEEDS})
  target_compile_options(geesim_${folder} PRIVATE $<$<CONFIG:Release>:-O${layer_OPTIMISE}>)
  set_property(GLOBAL APPEND PROPERTY GEESIM_LAYERS geesim_${folder})
endfunction()
