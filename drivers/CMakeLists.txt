include(GNUInstallDirs)
find_package(CLI11 REQUIRED)

# Nothing calls this code, so a static library would leave it out.
add_library(program_startup OBJECT startup/blas_loading.cpp)
target_link_libraries(program_startup PRIVATE bifikin)
bifikin_compile_options(program_startup)

file(GLOB command_sources CONFIGURE_DEPENDS bifikin/*.cpp)
add_executable(bifikin_command ${command_sources})
set_target_properties(bifikin_command PROPERTIES OUTPUT_NAME bifikin)
target_link_libraries(bifikin_command PRIVATE program_startup bifikin CLI11::CLI11)
bifikin_compile_options(bifikin_command)
# The command spends its time in the library, so a quick compilation matters more.
target_compile_options(bifikin_command PRIVATE -O1)

file(RELATIVE_PATH data_from_bin "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/bifikin")
set_property(SOURCE bifikin/resources.cpp PROPERTY COMPILE_DEFINITIONS
             BIFIKIN_DATA_FROM_BIN="${data_from_bin}")
set(data_links ${PROJECT_BINARY_DIR}/bifikin-data)
file(MAKE_DIRECTORY ${data_links})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/experiments ${data_links}/examples SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/tools/plot ${data_links}/plot SYMBOLIC)

# Each source beside this file is the driver of one experiment.
add_subdirectory(paper)
file(GLOB driver_sources CONFIGURE_DEPENDS *.cpp)
add_custom_target(paper_drivers)
foreach(source ${driver_sources})
  get_filename_component(driver ${source} NAME_WE)
  add_executable(${driver} ${source})
  target_link_libraries(${driver} PRIVATE program_startup paper_experiment)
  bifikin_compile_options(${driver})
  add_dependencies(paper_drivers ${driver})
endforeach()
