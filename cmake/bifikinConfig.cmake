enable_language(C)  # FindHDF5 compiles a C program.

# A function keeps the variables of these searches out of the user's project.
function(bifikin_find_dependencies)
  include(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/Dependencies.cmake)
endfunction()
bifikin_find_dependencies()

include(${CMAKE_CURRENT_LIST_DIR}/bifikinTargets.cmake)
