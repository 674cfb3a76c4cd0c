set(test_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
                     OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1 OPENBLAS_NUM_THREADS=1
                     PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none)
# On a machine with no network, Open MPI 5 complains of TCP on the stream that the tests read.
list(APPEND test_environment OMPI_MCA_btl=self,vader)
# Only to end a hang. Sanitized programs are several times slower.
set(timeout 900)
if(LSWEEPS_SANITIZE)
  set(timeout 2700)
  # MPI and PETSc keep memory until the process ends.
  list(APPEND test_environment ASAN_OPTIONS=detect_leaks=0)
endif()
add_custom_target(test_programs)
add_custom_target(quick_test_programs)

# Together these take under two minutes, also in a debug build.
set(quick_tests api/general_preconditioner.mpirun=3 api/interface.mpirun=2 equations/elements equations/vector_kernels
                equations/new_equation.mpirun=2 equations/reference_matrix.mpirun=2
                medium/formula_bounds patch_solvers/condensation sweeps/paper_salt.mpirun=2
                sweeps/schedule program/test_conventions program/test_delays program/test_formats program/test_gathers
                program/test_stages program/test_tables program/test_titles)

function(add_test_program folder name)
  add_executable(${name} EXCLUDE_FROM_ALL ${folder}/${name}.cc ${ARGN})
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1> -Wall -Wextra -Wno-psabi)
  add_dependencies(test_programs ${name})
endfunction()

# FOLDER/NAME[.mpirun=N].output is what NAME.cc must write, or compare_with_direct for NAME.prm.in, or the example NAME.
find_program(LSWEEPS_MPIEXEC NAMES ${DEAL_II_MPIEXEC} mpiexec mpirun REQUIRED)
file(GLOB expected_outputs CONFIGURE_DEPENDS */*.output)
foreach(expected ${expected_outputs})
  get_filename_component(test ${expected} NAME_WLE)
  get_filename_component(program ${expected} NAME_WE)
  get_filename_component(folder ${expected} DIRECTORY)
  file(RELATIVE_PATH test ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/${test})
  set(arguments "")
  # Errors are printed with three digits. The solves stop at a residual of 1e-6, which leaves four digits of a field.
  set(tolerance 3e-2)
  if(EXISTS ${folder}/${program}.prm.in)
    set(arguments ${CMAKE_CURRENT_BINARY_DIR}/${program}.prm)
    configure_file(${folder}/${program}.prm.in ${arguments} @ONLY)
    set(program compare_with_direct)
    set(tolerance 1e-3)
  endif()
  if(NOT TARGET ${program})
    add_test_program(${folder} ${program})
    target_link_libraries(${program} PRIVATE lsweeps)
  endif()
  add_dependencies(test_programs ${program})
  if(test IN_LIST quick_tests)
    add_dependencies(quick_test_programs ${program})
  endif()
  set(launcher "")
  if(test MATCHES "mpirun=([0-9]+)$")
    set(launcher ${LSWEEPS_MPIEXEC} -n ${CMAKE_MATCH_1})
  endif()
  add_test(NAME ${test} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run_diff_test ${NUMDIFF_EXECUTABLE} ${tolerance} ${expected}
                                ${CMAKE_CURRENT_BINARY_DIR}/runs/${test} ${launcher} $<TARGET_FILE:${program}> ${arguments})
endforeach()

add_dependencies(test_programs time_stepping)

foreach(helper array_figures read_inputs)
  add_test_program(formats ${helper})
  target_link_libraries(${helper} PRIVATE lsweeps)
endforeach()
add_dependencies(quick_test_programs read_inputs)

# The readers always run under the sanitizers, so they are compiled again. scripts/fuzz takes the same list.
file(GLOB reader_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/formats/*.cc)
foreach(name base/assert base/boundary_ids base/values mesh/boundary_condition base/limits base/shared_library base/strings base/voxels medium/even_axis medium/formula_text medium/grid_axes
             medium/grid_file mesh/cell_map mesh/coarse_mesh mesh/conditions mesh/mesh_file mesh/round_faces
             mesh/tensor_mesh)
  list(APPEND reader_sources ${PROJECT_SOURCE_DIR}/source/${name}.cc)
endforeach()
list(JOIN reader_sources "\n" lines)
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/reader_sources.txt "${lines}\n")
add_test_program(formats reader_properties ${reader_sources})
set_target_properties(reader_properties PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(reader_properties PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(reader_properties PRIVATE -O0 -g1 -D_GLIBCXX_ASSERTIONS -Wno-subobject-linkage ${LSWEEPS_SANITIZERS})
target_link_options(reader_properties PRIVATE ${LSWEEPS_SANITIZERS})
target_link_libraries(reader_properties PRIVATE LSweeps::deal_ii ${LSWEEPS_PRIVATE_LIBRARIES})
add_test(NAME formats/reader_properties COMMAND reader_properties ${PROJECT_SOURCE_DIR})

# The program as users call it.
if(NOT Python_EXECUTABLE)
  message(FATAL_ERROR "The tests need Python: set Python_EXECUTABLE")
endif()
file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(file ${program_tests})
  get_filename_component(name ${file} NAME_WE)
  add_test(NAME program/${name} COMMAND ${Python_EXECUTABLE} -B -m pytest -q -rs -p no:cacheprovider ${file})
  set_tests_properties(program/${name} PROPERTIES SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in")
endforeach()

get_directory_property(all_tests TESTS)
set_tests_properties(${all_tests} PROPERTIES ENVIRONMENT "${test_environment};LSWEEPS_SOURCE=${PROJECT_SOURCE_DIR};LSWEEPS_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python"
                                             TIMEOUT ${timeout})
set_property(TEST formats/reader_properties APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=detect_leaks=0)
set_tests_properties(${quick_tests} PROPERTIES LABELS quick)
set_tests_properties(equations/green_3d.mpirun=2 sweeps/long_classic.mpirun=2 PROPERTIES LABELS long)
# The longest start first, so that none runs alone at the end.
foreach(name accuracy acoustics install inversion meshes outputs released shared_data)
  set_tests_properties(program/test_${name} PROPERTIES COST 100)
endforeach()
