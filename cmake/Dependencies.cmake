# What the library links to. The installed CMake package reads this file too.
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_check_modules(muParser REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)
# It holds the lock on FFTW's planner, and has no pkg-config file.
find_library(FFTW_THREADS_LIBRARY fftw3_threads HINTS ${FFTW_LIBDIR} REQUIRED)

# Debian keeps each build of OpenBLAS in its own folder and prefers the pthread build, which does
# not know when it is called from an OpenMP region. The user's PKG_CONFIG_PATH still comes first.
set(bifikin_pkg_config_path "$ENV{PKG_CONFIG_PATH}")
set(ENV{PKG_CONFIG_PATH}
    "${bifikin_pkg_config_path}:/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-openmp/pkgconfig")
pkg_check_modules(OpenBLAS REQUIRED IMPORTED_TARGET openblas)
set(ENV{PKG_CONFIG_PATH} "${bifikin_pkg_config_path}")

set(bifikin_private_libraries
    PkgConfig::LAPACKE PkgConfig::OpenBLAS PkgConfig::muParser ${FFTW_THREADS_LIBRARY}
    PkgConfig::FFTW hdf5::hdf5_hl HDF5::HDF5 tomlplusplus::tomlplusplus)
