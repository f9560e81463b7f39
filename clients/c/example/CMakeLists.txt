# Built against an installed copy: cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.16)
project(walk C)
find_package(kinemesh 0.1 REQUIRED)

add_executable(walk walk.c)
target_link_libraries(walk PRIVATE kinemesh::socket)

add_executable(walk-static walk.c)
target_link_libraries(walk-static PRIVATE kinemesh::socket_static)
