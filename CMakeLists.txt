cmake_minimum_required(VERSION 3.20)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug or Release")
endif()
project(LSweeps VERSION 3.0.0 DESCRIPTION "Acoustic and elastic waves in the frequency domain" LANGUAGES C CXX)

option(LSWEEPS_WERROR "Treat compiler warnings in the source as errors" OFF)
option(LSWEEPS_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(LSWEEPS_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# A debug build checks the indices of the standard containers, and of ours.
set(CMAKE_CXX_FLAGS_DEBUG "-Og -g1 -D_GLIBCXX_ASSERTIONS")
include(GNUInstallDirs)
include(cmake/dependencies.cmake)

set(LSWEEPS_SANITIZERS -fsanitize=address,undefined -fno-sanitize-recover=undefined)
if(LSWEEPS_SANITIZE)
  add_compile_options(${LSWEEPS_SANITIZERS})
  add_link_options(${LSWEEPS_SANITIZERS})
endif()
if(LSWEEPS_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread -O1 -g1)
  add_link_options(-fsanitize=thread)
  # TBB is not instrumented, so the one file that calls it states the order of events itself.
  set_source_files_properties(source/base/threads.cc PROPERTIES COMPILE_OPTIONS
                              "-fno-sanitize=thread;-DLSWEEPS_SANITIZE_THREADS")
endif()

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS source/*.cc)
list(FILTER library_sources EXCLUDE REGEX "/source/main.cc$")
add_library(lsweeps SHARED ${library_sources})
add_library(LSweeps::lsweeps ALIAS lsweeps)
include(cmake/unity.cmake)
# A wheel cannot hold links.
if(NOT SKBUILD)
  set_target_properties(lsweeps PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()
target_include_directories(lsweeps PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                          $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(lsweeps SYSTEM PRIVATE ${LSWEEPS_MUMPS_INCLUDE})
target_compile_definitions(lsweeps PUBLIC $<BUILD_INTERFACE:LSWEEPS_USES_INTERNALS>)
target_compile_features(lsweeps PUBLIC cxx_std_17)
target_link_libraries(lsweeps PUBLIC LSweeps::deal_ii PRIVATE ${LSWEEPS_PRIVATE_LIBRARIES})
target_link_options(lsweeps PRIVATE LINKER:--no-undefined LINKER:-Bsymbolic-functions)
# A program must load the sanitizers' runtime before a library that uses it.
target_link_options(lsweeps INTERFACE $<$<BOOL:${LSWEEPS_SANITIZE}>:-fsanitize=address>)
target_compile_options(lsweeps PRIVATE -ffp-contract=fast -fno-math-errno -fno-semantic-interposition
                                       $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
set_source_files_properties(source/base/version.cc PROPERTIES COMPILE_DEFINITIONS
                            LSWEEPS_VERSION="${PROJECT_VERSION}")

add_executable(lsweeps_program source/main.cc)
set_target_properties(lsweeps_program PROPERTIES OUTPUT_NAME lsweeps)
target_link_libraries(lsweeps_program PRIVATE lsweeps)

foreach(target lsweeps lsweeps_program)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-psabi $<$<BOOL:${LSWEEPS_WERROR}>:-Werror>)
endforeach()

add_subdirectory(python)
# A wheel holds the Python package alone.
if(SKBUILD)
  return()
endif()
include(cmake/install.cmake)
add_subdirectory(examples EXCLUDE_FROM_ALL)
add_subdirectory(benchmarks EXCLUDE_FROM_ALL)

find_program(NUMDIFF_EXECUTABLE numdiff HINTS ${NUMDIFF_DIR} PATH_SUFFIXES bin)
if(NUMDIFF_EXECUTABLE)
  enable_testing()
  add_subdirectory(tests)
else()
  message(STATUS "The tests are left out, since numdiff is not installed")
endif()
