find_package(doctest REQUIRED)
find_program(GEESIM_PYTHON python3 HINTS /usr/bin DOC "A Python with pytest and h5py")

add_library(geesim_test_main OBJECT main.cpp)
target_link_libraries(geesim_test_main PUBLIC doctest::doctest)
target_compile_definitions(geesim_test_main PUBLIC
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS GEESIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(geesim_test_main PUBLIC $<$<CONFIG:Release>:-O0>)

# tests/LAYER/**/*.cpp: one doctest program for each layer.
add_custom_target(cpp_tests)
get_property(layers GLOBAL PROPERTY GEESIM_LAYERS)
foreach(layer IN LISTS layers)
  string(REPLACE geesim_ "" folder ${layer})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(test_${folder} ${sources})
    geesim_unite(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE geesim_test_main ${layer} Eigen3::Eigen)
    add_dependencies(cpp_tests test_${folder})
    add_test(NAME ${folder} COMMAND test_${folder})
    set_tests_properties(${folder} PROPERTIES LABELS cpp)
  endif()
endforeach()

# scripts/test-sanitized optimises only what the tests' simulations pass through. Eigen is too slow
# unless its calls are inlined.
foreach(layer IN ITEMS numerics estimators)
  target_compile_options(geesim_${layer} PRIVATE $<$<CONFIG:Sanitized>:-O1>)
endforeach()
foreach(layer IN ITEMS kernels_baseline kernels_avx2 kernels_avx512 families scenarios)
  if(TARGET geesim_${layer})
    target_compile_options(geesim_${layer} PRIVATE $<$<CONFIG:Sanitized>:-Og>)
  endif()
endforeach()

# tests/**/test_*.py: the built program, used as people use it.
set(program $<TARGET_FILE:geesim>)
if(CMAKE_CROSSCOMPILING_EMULATOR)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
  file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/geesim-emulated
    CONTENT "#!/bin/sh\nexec '${emulator}' '${program}' \"$@\"\n"
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  set(program ${PROJECT_BINARY_DIR}/geesim-emulated)
endif()

function(geesim_python_test name script)
  add_test(NAME ${name}
    COMMAND ${GEESIM_PYTHON} -B -m pytest -q -p no:cacheprovider ${script} ${ARGN}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT GEESIM=${program} TIMEOUT 900)
endfunction()

# The label `heavy` keeps a test for `scripts/test --all`. A script has it by its folder or by its
# `pytestmark`. One that marks only some of its tests becomes two.
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "test_([^/]*)\\.py$" "\\1" name ${script})
  file(READ ${script} text)
  if(script MATCHES "^(slurm|install|packages)/" OR text MATCHES "\npytestmark = [^\n]*mark\\.heavy")
    geesim_python_test(${name} ${script})
  elseif(text MATCHES "mark\\.heavy")
    geesim_python_test(${name} ${script} -m "not heavy")
    set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 5)  # It has no other tests.
    string(APPEND name /heavy)
    geesim_python_test(${name} ${script} -m heavy)
  else()
    geesim_python_test(${name} ${script})
    continue()
  endif()
  set_tests_properties(${name} PROPERTIES LABELS heavy TIMEOUT 3600)
  if(script MATCHES "^install/" OR text MATCHES "scripts/package")
    set_tests_properties(${name} PROPERTIES RESOURCE_LOCK build_folder)
  endif()
endforeach()
