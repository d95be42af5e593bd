# A project of its own, built against an installed geesim:
#
#     cmake -S . -B build && cmake --build build
#     build/geesim-lasso run study.yaml
cmake_minimum_required(VERSION 3.21)
project(geesim_lasso LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(geesim 1.0 REQUIRED)

add_executable(geesim-lasso lasso.cpp)
target_link_libraries(geesim-lasso PRIVATE geesim::geesim)
