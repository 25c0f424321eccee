cmake_minimum_required(VERSION 3.22)
project(own_operator LANGUAGES CXX)

if(NOT TARGET bifikin::bifikin)
  find_package(bifikin 0.1 REQUIRED)
endif()

add_executable(own_operator own_operator.cpp)
target_link_libraries(own_operator PRIVATE bifikin::bifikin)
