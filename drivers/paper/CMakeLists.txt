# What the drivers of the paper's experiments share.
add_library(paper_experiment STATIC experiment.cpp command_line.cpp)
target_link_libraries(paper_experiment PUBLIC bifikin PRIVATE CLI11::CLI11)
target_include_directories(paper_experiment PUBLIC ..)
target_compile_definitions(paper_experiment PRIVATE BIFIKIN_EXPERIMENTS_DIR="${PROJECT_SOURCE_DIR}/experiments")
bifikin_compile_options(paper_experiment)
# CLI11 compiles slowly when optimised, and reading a command line needs no speed.
set_source_files_properties(command_line.cpp PROPERTIES COMPILE_OPTIONS -O0)
