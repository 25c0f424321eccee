find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(OpenBLAS REQUIRED IMPORTED_TARGET openblas)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_check_modules(muParser REQUIRED IMPORTED_TARGET muparser)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)

set(bifikin_private_libraries
    PkgConfig::LAPACKE PkgConfig::OpenBLAS PkgConfig::muParser PkgConfig::FFTW
    HDF5::HDF5 tomlplusplus::tomlplusplus nlohmann_json::nlohmann_json)
