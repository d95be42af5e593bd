# The program is plain x86-64, so it runs on any node. Only the vector kernels are built once per
# instruction set, and numerics/kernels/dispatch.cpp picks among them at run time.
function(geesim_kernels name)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/numerics/kernels/isa/*.cpp)
  add_library(geesim_kernels_${name} OBJECT ${sources})
  target_link_libraries(geesim_kernels_${name} PRIVATE geesim_settings)
  target_compile_definitions(geesim_kernels_${name} PRIVATE GEESIM_ISA=${name})
  target_compile_options(geesim_kernels_${name} PRIVATE -ffp-contract=fast ${ARGN})
  target_sources(geesim_numerics PRIVATE $<TARGET_OBJECTS:geesim_kernels_${name}>)
endfunction()

geesim_kernels(baseline)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  geesim_kernels(avx2 -mavx2 -mfma -mpopcnt)
  geesim_kernels(avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mpopcnt)
endif()

# These let the compiler vectorise row-wise loops that hold a condition. No result is reassociated.
foreach(layer numerics families estimators)
  target_compile_options(geesim_${layer} PUBLIC -fopenmp-simd
    PRIVATE -fno-trapping-math -ffp-contract=fast)
endforeach()
