# LSweeps::deal_ii: deal.II's headers, definitions and libraries (MPI, PETSc, p4est and HDF5 among them) as one
# target. LSWEEPS_DEAL_II_BUILD picks its DEBUG or RELEASE library; the two cannot share a process.
if(NOT TARGET LSweeps::deal_ii)
  add_library(LSweeps::deal_ii INTERFACE IMPORTED)
  target_compile_definitions(LSweeps::deal_ii INTERFACE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  if(TARGET dealii::dealii)
    # Not that target itself, which would impose the flags and the linker that deal.II was built with.
    target_link_libraries(LSweeps::deal_ii INTERFACE ${DEAL_II_TARGET_${LSWEEPS_DEAL_II_BUILD}})
  else()
    target_include_directories(LSweeps::deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
    target_compile_definitions(LSweeps::deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS}
                               ${DEAL_II_USER_DEFINITIONS_${LSWEEPS_DEAL_II_BUILD}})
    target_link_libraries(LSweeps::deal_ii INTERFACE ${DEAL_II_LIBRARIES_${LSWEEPS_DEAL_II_BUILD}})
  endif()
endif()
