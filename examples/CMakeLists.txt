cmake_minimum_required(VERSION 3.20)
project(LSweepsExamples LANGUAGES C CXX)

if(NOT TARGET LSweeps::lsweeps)
  find_package(LSweeps 1.0 REQUIRED)
endif()

foreach(example many_sources own_matrix whole_field gradient variable_medium maxwell)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE LSweeps::lsweeps)
endforeach()
