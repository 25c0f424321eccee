add_library(regression_harness OBJECT regression/harness.cpp)
target_link_libraries(regression_harness PUBLIC bifikin tomlplusplus::tomlplusplus)
target_include_directories(regression_harness PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(regression_harness PRIVATE BIFIKIN_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
bifikin_compile_options(regression_harness)
target_link_libraries(test_regression PRIVATE regression_harness)

# Run by `make references`, and never by a test.
add_executable(update_references regression/update_references.cpp)
set_target_properties(update_references PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)
target_link_libraries(update_references PRIVATE regression_harness)
bifikin_compile_options(update_references)
