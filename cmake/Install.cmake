include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bifikin)
# The command finds this folder from its own.
set(shared_folder ${CMAKE_INSTALL_DATADIR}/bifikin)

install(TARGETS bifikin EXPORT bifikinTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY lib/bifikin TYPE INCLUDE FILES_MATCHING PATTERN *.hpp PATTERN detail EXCLUDE)
install(EXPORT bifikinTargets NAMESPACE bifikin:: DESTINATION ${package_folder})
write_basic_package_version_file(bifikinConfigVersion.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/bifikinConfig.cmake cmake/Dependencies.cmake
              ${PROJECT_BINARY_DIR}/bifikinConfigVersion.cmake
        DESTINATION ${package_folder})

if(BIFIKIN_PROGRAMS)
  # The path keeps the command on the OpenMP build of OpenBLAS, whichever the system prefers.
  set_target_properties(bifikin_command PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS bifikin_command)
  install(DIRECTORY tools/plot DESTINATION ${shared_folder}
          FILES_MATCHING PATTERN *.py PATTERN __pycache__ EXCLUDE)
  install(DIRECTORY experiments/ examples/ DESTINATION ${shared_folder}/examples)
  install(DIRECTORY docs TYPE DOC)
  install(FILES README.md CITATION.cff TYPE DOC OPTIONAL)
endif()
