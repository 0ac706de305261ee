cmake_minimum_required(VERSION 3.16)
project(deadlock C)

find_package(txgraph 0.1 REQUIRED)
add_executable(deadlock deadlock.c)
target_link_libraries(deadlock PRIVATE txgraph::txgraph)
