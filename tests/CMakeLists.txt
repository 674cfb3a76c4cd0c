set(test_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
                     OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OPENBLAS_NUM_THREADS=1)
# Only to end a hang. Sanitized programs are several times slower.
set(timeout 900)
if(LSWEEPS_SANITIZE)
  set(timeout 2700)
  # MPI and PETSc keep memory until the process ends.
  list(APPEND test_environment ASAN_OPTIONS=detect_leaks=0)
endif()
add_custom_target(test_programs)

# Output diff tests. A .prm is run by compare_with_direct.
add_executable(compare_with_direct EXCLUDE_FROM_ALL compare_with_direct.cc)
target_link_libraries(compare_with_direct PRIVATE lsweeps)
set(TEST_TARGET compare_with_direct)
set(TEST_LIBRARIES lsweeps)
deal_ii_pickup_tests()
get_directory_property(diff_tests TESTS)
# Each calls the build tool, which must not run twice at once.
set_tests_properties(${diff_tests} PROPERTIES RESOURCE_LOCK build_tool)

add_executable(array_figures EXCLUDE_FROM_ALL array_figures.cc)
target_link_libraries(array_figures PRIVATE lsweeps)

# The readers always run under the sanitizers, so they are compiled again.
file(GLOB reader_sources ${PROJECT_SOURCE_DIR}/source/formats/*.cc)
add_executable(reader_properties EXCLUDE_FROM_ALL reader_properties.cc ${reader_sources} ../source/base/strings.cc
                                                  ../source/medium/grid.cc)
target_include_directories(reader_properties PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(reader_properties PRIVATE -O0 -g1 ${LSWEEPS_SANITIZERS})
target_link_options(reader_properties PRIVATE ${LSWEEPS_SANITIZERS})
target_link_libraries(reader_properties PRIVATE LSweeps::deal_ii ${LSWEEPS_PRIVATE_LIBRARIES})
add_test(NAME reader_properties COMMAND reader_properties ${PROJECT_SOURCE_DIR}/meshes)

get_directory_property(targets BUILDSYSTEM_TARGETS)
foreach(target ${targets})
  get_target_property(type ${target} TYPE)
  if(type STREQUAL "EXECUTABLE")
    add_dependencies(test_programs ${target})
    # deal.II adds its own flags, with debug information and a warning against plain std::array initialisers.
    target_compile_options(${target} PRIVATE -g1 -Wno-missing-braces -Wno-psabi)
  endif()
endforeach()

# The program as users call it.
find_program(LSWEEPS_PYTHON python3 HINTS /usr/bin NO_SYSTEM_ENVIRONMENT_PATH)
file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(file ${program_tests})
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME program/${name} COMMAND ${LSWEEPS_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${file})
  set_tests_properties(program/${name} PROPERTIES SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in")
endforeach()

get_directory_property(all_tests TESTS)
set_tests_properties(${all_tests} PROPERTIES ENVIRONMENT "${test_environment};LSWEEPS_BUILD=${PROJECT_BINARY_DIR}"
                                             TIMEOUT ${timeout})
set_property(TEST reader_properties APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
