# Builds the example against the bifikin at the git URL in REPOSITORY.
cmake_minimum_required(VERSION 3.22)
project(fetching LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(bifikin GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
FetchContent_MakeAvailable(bifikin)

add_executable(own_operator ${bifikin_SOURCE_DIR}/examples/own_operator/own_operator.cpp)
target_link_libraries(own_operator PRIVATE bifikin::bifikin)
