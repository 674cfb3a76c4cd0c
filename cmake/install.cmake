include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/LSweeps)
set(data_dir ${CMAKE_INSTALL_DATADIR}/lsweeps)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(lsweeps_program PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
# Libraries from Spack or candi lie outside the loader's paths.
set_target_properties(lsweeps lsweeps_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS lsweeps EXPORT LSweepsTargets)
install(TARGETS lsweeps_program)

# The public headers, and no others.
install(DIRECTORY include/lsweeps/api DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lsweeps)
foreach(header choices domain_settings errors gathers geometry internal job medium_settings property_settings settings solver_settings survey version voxels)
  install(FILES include/lsweeps/base/${header}.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lsweeps/base)
endforeach()
install(DIRECTORY prm meshes examples doc DESTINATION ${data_dir})
install(FILES README.md LICENSE CITATION.cff DESTINATION ${data_dir})
install(FILES cmake/copyright DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/lsweeps)

install(EXPORT LSweepsTargets NAMESPACE LSweeps:: DESTINATION ${package_dir})
configure_package_config_file(cmake/LSweepsConfig.cmake.in LSweepsConfig.cmake INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(LSweepsConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/deal_ii.cmake ${PROJECT_BINARY_DIR}/LSweepsConfig.cmake
              ${PROJECT_BINARY_DIR}/LSweepsConfigVersion.cmake DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME lsweeps)
set(CPACK_PACKAGE_CONTACT "The LSweeps developers")
set(CPACK_PACKAGE_DESCRIPTION "Finite elements with the L-sweeps preconditioner, on deal.II, PETSc and MPI.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, fonts-dejavu-core")
if(TARGET lsweeps_python)
  math(EXPR next_minor "${LSWEEPS_PYTHON_MINOR} + 1")
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
         ", python3 (>= 3.${LSWEEPS_PYTHON_MINOR}), python3 (<< 3.${next_minor}), python3-numpy, python3-scipy")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-matplotlib, python3-mpi4py, python3-torch")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libdeal.ii-dev, libmatio-dev, libnetcdf-dev, libnifti2-dev, libzip-dev")
include(CPack)
