cmake_minimum_required(VERSION 3.20)
project(LSweepsExamples LANGUAGES C CXX)

if(NOT TARGET LSweeps::lsweeps)
  find_package(LSweeps 1.0 REQUIRED)
endif()

foreach(example many_sources own_matrix whole_field gradient variable_medium maxwell)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE LSweeps::lsweeps)
endforeach()

# It makes the data of the examples of inversion, and does not use the library.
add_executable(time_stepping time_stepping.cc)
target_compile_features(time_stepping PRIVATE cxx_std_17)
target_compile_options(time_stepping PRIVATE -O3 -fopenmp-simd $<$<STREQUAL:${CMAKE_SYSTEM_PROCESSOR},x86_64>:-march=native>)
