include(CheckCXXSourceRuns)
include(CMakePushCheckState)

if(NOT CMAKE_CROSSCOMPILING)
  cmake_push_check_state(RESET)
  set(CMAKE_REQUIRED_LIBRARIES PkgConfig::OpenBLAS)
  check_cxx_source_runs("#include <cblas.h>
                         int main() { return openblas_get_parallel() != OPENBLAS_OPENMP; }"
                        bifikin_openblas_uses_openmp)
  cmake_pop_check_state()
  if(NOT bifikin_openblas_uses_openmp)
    message(WARNING "${OpenBLAS_LINK_LIBRARIES} is not the OpenMP build of OpenBLAS, so threaded "
                    "runs are slower. Install that build (libopenblas-openmp-dev) or name its "
                    "folder in PKG_CONFIG_PATH, then configure a new build folder.")
  endif()
endif()
