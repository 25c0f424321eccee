# Gives one source file the version and the commit, so that a new commit rebuilds nothing else.
set(commit "")
find_package(Git QUIET)
if(GIT_FOUND AND EXISTS ${PROJECT_SOURCE_DIR}/.git)
  execute_process(COMMAND ${GIT_EXECUTABLE} describe --always --dirty --abbrev=12 --exclude=*
                  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
                  OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(EXISTS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/.git/logs/HEAD)
  endif()
endif()
if(commit STREQUAL "")
  set(commit unknown)
endif()
set_property(SOURCE lib/bifikin/io/detail/build_info.cpp PROPERTY COMPILE_DEFINITIONS
             BIFIKIN_VERSION="${PROJECT_VERSION}" BIFIKIN_COMMIT="${commit}")
