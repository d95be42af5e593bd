# A project of its own, built against an installed geesim or its core alone:
#
#     cmake -S . -B build && cmake --build build
#     build/fit-trial
cmake_minimum_required(VERSION 3.21)
project(fit_trial LANGUAGES CXX)

find_package(geesim 1.1 REQUIRED)

add_executable(fit-trial fit_trial.cpp)
target_link_libraries(fit-trial PRIVATE geesim::core)
