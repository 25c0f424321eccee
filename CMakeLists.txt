cmake_minimum_required(VERSION 3.22)
project(bifikin VERSION 0.1.2 LANGUAGES C CXX
        DESCRIPTION "Bi-fidelity solver for Boltzmann equations")

option(BIFIKIN_PORTABLE "Build for any processor of this architecture, not just this one" OFF)
option(BIFIKIN_WERROR "Treat warnings as errors" OFF)
option(BIFIKIN_SANITIZE "Build with AddressSanitizer, UBSan and assertions" OFF)
option(BIFIKIN_UNITY "Compile each folder of the library as one file" OFF)
option(BIFIKIN_PROGRAMS "Build the bifikin command and the drivers" ${PROJECT_IS_TOP_LEVEL})
option(BIFIKIN_MODULE "Build the Python module" ${BIFIKIN_PROGRAMS})
option(BIFIKIN_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_CXX_EXTENSIONS OFF)

include(cmake/Dependencies.cmake)
include(cmake/CheckOpenBLAS.cmake)
include(cmake/CompileOptions.cmake)

# Header-only, so users of the installed library do without them.
find_package(nlohmann_json REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
# Eigen's inline functions depend on compiler flags. Under a name of its own, this copy cannot be
# mixed up with that of a program that links bifikin. Its matrices are too small for threads or SIMD.
add_library(bifikin_eigen INTERFACE)
target_link_libraries(bifikin_eigen INTERFACE Eigen3::Eigen)
target_compile_definitions(bifikin_eigen INTERFACE
                           Eigen=BifikinEigen EIGEN_DONT_PARALLELIZE EIGEN_DONT_VECTORIZE)
list(APPEND bifikin_private_libraries $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>
                                      $<BUILD_INTERFACE:bifikin_eigen>)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS lib/bifikin/*.cpp)
add_library(bifikin STATIC ${library_sources})
add_library(bifikin::bifikin ALIAS bifikin)
# The Python module holds the same compiled code as the command, and so gives the same bits.
set_target_properties(bifikin PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(bifikin PUBLIC cxx_std_20)
target_include_directories(bifikin PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib>)
target_link_libraries(bifikin PUBLIC OpenMP::OpenMP_CXX fmt::fmt PRIVATE ${bifikin_private_libraries})
bifikin_compile_options(bifikin)

# A build that is made only once compiles each folder as one file, in a third of the time.
if(BIFIKIN_UNITY OR BIFIKIN_SANITIZE OR BIFIKIN_PORTABLE OR SKBUILD OR NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(bifikin PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
                        UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  foreach(source ${library_sources})
    string(REGEX REPLACE ".*/lib/bifikin/([a-z]+)/.*" "\\1" folder ${source})
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
  endforeach()
  # These would be about the private names of other files. The usual build still has them.
  target_compile_options(bifikin PRIVATE -Wno-shadow $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endif()

include(cmake/BuildInfo.cmake)

if(BIFIKIN_PROGRAMS)
  add_subdirectory(drivers)
endif()
if(BIFIKIN_MODULE)
  add_subdirectory(python)
endif()
if(BIFIKIN_PROGRAMS AND BIFIKIN_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(tools/bench)
endif()

if(NOT SKBUILD)
  include(cmake/Install.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL AND BIFIKIN_PROGRAMS AND BIFIKIN_PORTABLE)
  include(cmake/Package.cmake)
endif()
